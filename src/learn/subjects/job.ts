import { episodesById } from '../../archive/episodes.js';
import { projectById } from '../../archive/projects.js';
import { forgottenIn } from '../../archive/tombstones.js';
import { firstEvidence } from '../../graph/evidence.js';
import { addEntities, bestFacts } from '../../graph/facts.js';
import { recordMention } from '../../graph/mentions.js';
import { entityKey, entityNamed } from '../../graph/names.js';
import { saveSubjects } from '../../graph/subjects.js';
import { latestWork, type Task } from '../../graph/tasks.js';
import type { Store } from '../../store/store.js';
import { phrasesIn } from './phrases.js';

// A subject is what the titles of a project's tasks keep naming: a feature, a component, a concept.

/** These keep one run short enough to fit between tool calls. */
const MOST = { tasks: 400, factsOfAKind: 100, subjects: 60 } as const;
/** A subject is in this many threads, and in the titles of two of them. */
const FEWEST_THREADS = 3;
const FEWEST_TITLES = 2;
/** A phrase that is mostly said as part of a longer one is not a subject of its own. */
const MOSTLY = 0.6;

interface Sightings {
  readonly names: string[];
  readonly threads: Set<number>;
  readonly titled: Set<number>;
  /** The episode that names it, for each task. */
  readonly episodes: Map<number, number>;
  timesLikeAName: number;
  /** A commit has had it as its scope, which names a component. */
  isScope: boolean;
}

/** Names a project's subjects, and links each to the tasks and the facts that speak of it. */
export function findSubjects(store: Store, projectId: number): void {
  const project = projectById(store, projectId);
  if (!project) return;
  const view = { projectIds: [projectId], at: Date.now() };
  const chosen = choose(sightingsIn(latestWork(store, view, MOST.tasks)))
    .map(([key, seen]) => ({ key, seen, entity: entityNamed(usualName(seen.names)) }))
    .filter(({ entity }) => entityKey(entity) !== entityKey(entityNamed(project.name)))
    .filter(({ entity }) => forgottenIn(store, project, 'entity', entityKey(entity)) === 0);

  const ids = chosen.flatMap(({ seen, entity }) =>
    episodesById(store, seen.episodes.values())
      .map((episode) => recordMention(store, entity, episode))
      .slice(0, 1),
  );
  saveSubjects(store, projectId, ids);

  if (chosen.length === 0) return;
  const facts = (['rule', 'decision', 'gotcha', 'pattern', 'fact'] as const).flatMap((kind) =>
    bestFacts(store, view.projectIds, kind, view.at, MOST.factsOfAKind),
  );
  for (const { id, text } of facts) {
    const keys = new Set(phrasesIn(text.slice(0, 400)).map(({ key }) => key));
    const named = chosen.filter(({ key }) => keys.has(key));
    if (named.length === 0) continue;
    for (const episode of episodesById(store, [firstEvidence(store, id)?.episodeId ?? 0]))
      addEntities(
        store,
        id,
        named.map(({ entity }) => recordMention(store, entity, episode)),
      );
  }
}

function sightingsIn(tasks: readonly Task[]): Map<string, Sightings> {
  const all = new Map<string, Sightings>();
  for (const { id, threadId, title, hasOwnTitle, firstId, notes } of tasks) {
    const texts = [
      ...notes,
      ...(hasOwnTitle ? [{ text: title, episodeId: firstId, kind: 'title' }] : []),
    ];
    for (const { text, episodeId, kind } of texts) {
      for (const { key, name, isNameLike, isScope = false } of phrasesIn(text)) {
        const seen: Sightings = all.get(key) ?? {
          names: [],
          threads: new Set(),
          titled: new Set(),
          episodes: new Map(),
          timesLikeAName: 0,
          isScope,
        };
        all.set(key, seen);
        seen.names.push(name);
        seen.timesLikeAName += Number(isNameLike);
        seen.isScope ||= isScope;
        seen.threads.add(threadId);
        if (kind === 'title' || kind === 'asked') seen.titled.add(threadId);
        if (!seen.episodes.has(id)) seen.episodes.set(id, episodeId);
      }
    }
  }
  return all;
}

/** The weightiest first. */
function choose(all: ReadonlyMap<string, Sightings>): [string, Sightings][] {
  const frequent = [...all].filter(
    ([, { names, timesLikeAName, isScope, threads, titled }]) =>
      (isScope || timesLikeAName > names.length / 2) &&
      threads.size >= FEWEST_THREADS &&
      titled.size >= FEWEST_TITLES,
  );
  const weigh = ({ threads, titled }: Sightings): number => threads.size + 2 * titled.size;
  return frequent
    .filter(([key, { threads }]) =>
      frequent.every(
        ([longer, other]) =>
          longer === key ||
          !` ${longer} `.includes(` ${key} `) ||
          other.threads.size < MOSTLY * threads.size,
      ),
    )
    .sort((a, b) => weigh(b[1]) - weigh(a[1]) || a[0].localeCompare(b[0]))
    .slice(0, MOST.subjects);
}

/** In small letters if it is ever written so, since a title's capitals say nothing. */
function usualName(names: readonly string[]): string {
  const small = names.filter((name) => name === name.toLowerCase());
  const among = small.length >= names.length / 4 ? small : names;
  const times = (name: string): number => among.filter((other) => other === name).length;
  return [...new Set(among)].sort((a, b) => times(b) - times(a))[0] ?? '';
}
