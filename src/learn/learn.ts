import { episodeRange, positionOf, threadIdOf } from '../archive/addresses.js';
import { episodesById, episodeSizes, type Episode } from '../archive/episodes.js';
import { aliasesOf, GLOBAL_PROJECT_ID, projectById, type Project } from '../archive/projects.js';
import { markLearnt, threadById } from '../archive/threads.js';
import { isForgotten } from '../archive/tombstones.js';
import { factById, factsById, type Fact } from '../graph/facts.js';
import { lastFactStatedIn, link } from '../graph/links.js';
import { recordMention } from '../graph/mentions.js';
import { distinctEntities, fileNamed, type EntityName } from '../graph/names.js';
import { recordStatement, type Statement } from '../graph/record.js';
import { statementKey } from '../graph/wording.js';
import { noteFiles } from '../graph/files.js';
import { enqueue } from '../store/jobs.js';
import { factIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { contentTerms } from '../text/stop-words.js';
import { MINUTE } from '../time.js';
import { splitReason } from './clauses.js';
import { extract } from './extract.js';
import { proseOf } from './own-words.js';
import { recordsIn } from './records.js';
import { takeTokens } from './slices.js';
import { toStatement } from './statement.js';
import { namesIn } from './things.js';
import { learnFromCommand, type Finding } from './work.js';

// One slice takes a few tens of milliseconds, so that it cannot hold up a tool call.
const SLICE_EPISODES = 200;
const SLICE_TOKENS = 30_000;

const NAMED_IN_FIRST_CHARACTERS = 4_000;
const FEWEST_TERMS_OF_A_CAUSE = 3;
const EVERYWHERE =
  /\b(?:(?:in|for|across) (?:all(?: of)?(?: my| our| their)?|every|any) (?:project|repo|repository|repositorie)s?)\b/i;

export function projectEntity({ name }: Project): EntityName {
  return { name, type: 'Project' };
}

/** The `learn` job: takes entities and facts from the next slice of a thread. */
export function learnFromThread(store: Store, threadId: number): void {
  const thread = threadById(store, threadId);
  const project = thread && projectById(store, thread.projectId);
  if (!thread || !project) return;
  const slice = takeTokens(
    episodeSizes(store, threadId, thread.learntPosition, SLICE_EPISODES),
    SLICE_TOKENS,
  );
  const roots = aliasesOf(store, project, 'path');
  let hasLearnt = false;
  for (const episode of episodesById(
    store,
    slice.map(({ id }) => id),
  )) {
    if (!episode.learn) continue;
    const names = recordNames(store, episode, roots);
    const findings = [
      ...extract(episode).map((reading) => ({ reading, episode })),
      ...learnFromCommand(store, episode),
    ];
    for (const finding of findings) recordFinding(store, finding, project, roots);
    hasLearnt ||= names > 0 || findings.length > 0;
  }

  const last = slice.at(-1);
  const position = last ? positionOf(last.id) + 1 : thread.nextPosition;
  markLearnt(store, threadId, position);
  if (position < thread.nextPosition) enqueue(store, { kind: 'learn', subject: threadId });
  if (hasLearnt) enqueue(store, { kind: 'cluster', subject: project.id });
}

export function withFilesInProject(statement: Statement, roots: readonly string[]): Statement {
  const { source, target, mentions } = statement;
  return {
    ...statement,
    source: inProject(source, roots),
    target: inProject(target, roots),
    mentions: mentions.map((entity) => inProject(entity, roots)),
  };
}

/** A file inside the project has one name, whichever clone or worktree it was seen in. */
function inProject(entity: EntityName, roots: readonly string[]): EntityName {
  if (entity.type !== 'File') return entity;
  const root = roots
    .map((path) => `${fileNamed(path).name}/`)
    .sort((a, b) => b.length - a.length)
    .find((path) => entity.name.startsWith(path));
  return root ? fileNamed(entity.name.slice(root.length) || entity.name) : entity;
}

/** Returns how many entities the episode names. */
function recordNames(store: Store, episode: Episode, roots: readonly string[]): number {
  const { type, provenance, content, toolCall } = episode;
  const records = type === 'json' ? recordsIn(content) : [];
  for (const { entity, attributes } of records) recordMention(store, entity, episode, attributes);

  // An assistant lists many things that the project has nothing to do with.
  const isOwn = type !== 'json' && (provenance === 'user' || provenance === 'data');
  const spoken = isOwn
    ? proseOf(content.slice(0, NAMED_IN_FIRST_CHARACTERS)).flatMap((sentence) =>
        namesIn(sentence, false),
      )
    : [];
  const files = [...(toolCall?.filesChanged ?? []), ...(toolCall?.filesRead ?? [])].map(fileNamed);
  const names = distinctEntities([...spoken, ...files].map((entity) => inProject(entity, roots)));
  for (const entity of names) recordMention(store, entity, episode);
  return records.length + names.length;
}

/** A free-standing graph keeps all that is put in it; from a workplace, some facts hold everywhere. */
function recordFinding(
  store: Store,
  { reading, episode }: Finding,
  project: Project,
  roots: readonly string[],
): void {
  const key = statementKey(reading.text);
  // What commands show, they will show again, so such a fact is barred in the whole project.
  if (
    isForgotten(store, ['fact', episode.uuid, key]) ||
    (reading.isVerbatim && isForgotten(store, ['fact', project.uuid, key]))
  )
    return;
  const isGlobal =
    roots.length > 0 &&
    episode.provenance === 'user' &&
    (reading.isPersonal || EVERYWHERE.test(reading.text));
  const home = (isGlobal && projectById(store, GLOBAL_PROJECT_ID)) || project;
  const previous = lastFactStatedIn(store, episodeRange(threadIdOf(episode.id))[0], episode.id);
  const statement = withFilesInProject(toStatement(reading, projectEntity(home)), roots);
  const { fact } = recordStatement(store, statement, {
    episode: { ...episode, projectId: home.id },
    validAt: episode.saidAt,
  });
  // In an import, the file as it is now says nothing of how it was then.
  if (Date.now() - episode.saidAt < MINUTE) noteFiles(store, episode.id, roots);
  if (previous !== undefined && !reading.isVerbatim && factById(store, previous))
    link(store, fact.id, 'follows', previous);
  linkCause(store, fact);
}

/** When a fact's reason is itself a known fact, the one was caused by the other. */
export function linkCause(store: Store, fact: Fact): void {
  const terms = [...new Set(contentTerms(splitReason(fact.text.slice(0, 1_000)).reason))];
  if (terms.length < FEWEST_TERMS_OF_A_CAUSE) return;
  const cause = factsById(store, factIndex.find(store, [terms]).slice(-20)).findLast(
    (other) =>
      other.projectId === fact.projectId &&
      other.id !== fact.id &&
      !splitReason(other.text.slice(0, 1_000)).reason,
  );
  if (cause) link(store, fact.id, 'caused_by', cause.id);
}
