import { isMemoryType, type FactKind } from '../api/vocabulary.js';
import { recentThreads } from '../archive/threads.js';
import { communitiesOf } from '../graph/communities.js';
import { pinnedFacts } from '../graph/curation.js';
import type { Entity } from '../graph/entities.js';
import { countEvidence, documentTypesOf, isAgentsFact, isUsersFact } from '../graph/evidence.js';
import {
  bestFacts,
  factsAbout,
  factsAboutUser,
  factsById,
  isValidAt,
  type Fact,
  type View,
} from '../graph/facts.js';
import { linkedFrom } from '../graph/links.js';
import { mostMentioned } from '../graph/mentions.js';
import { isOverridden } from '../graph/stances.js';
import { subjectsOf } from '../graph/subjects.js';
import { latestWork } from '../graph/tasks.js';
import { BORNE_OUT } from '../learn/lasting/belief.js';
import { briefly, requestIn } from '../learn/lasting/wording.js';
import { isFromWork } from '../learn/work.js';
import type { Store } from '../store/store.js';
import type { Checkout } from './checkout.js';
import { Repeats } from './repeats.js';

/** All that Layer 0 could say, each list in the order of its claim to the room. */
export interface Digest {
  readonly pinned: readonly Fact[];
  readonly user: readonly Fact[];
  readonly rules: readonly Fact[];
  /** What the user asks for in session after session. */
  readonly habits: readonly Fact[];
  readonly decisions: readonly Fact[];
  readonly notes: readonly Fact[];
  /** The user's preferences as another tool's memory has them. */
  readonly imported: readonly Fact[];
  /** What only the agent has said. */
  readonly findings: readonly Fact[];
  readonly hasWork: boolean;
  readonly subjects: readonly Entity[];
  readonly hasThreads: boolean;
}

/** More than 500 tokens can hold of any one kind, with room for repeats. */
const CANDIDATES = 60;
const TOPIC_ENTITIES = 30;
const LEAST_RATING_OF_A_DOCUMENT = 0.5;
const MOST_FINDINGS = 5;
/** Another tool may hold hundreds, in a model's words. */
const MOST_IMPORTED_PREFERENCES = 12;
const MOST_HABITS = 4;
const ONE_PIECE_OF_WORK = /#\d|\b\d{4}-\d\d-\d\d\b/;

/** Read afresh each time, from indexes and in bounded time, so that it cannot go stale. `isLoaded` if the reader has a fact anyway. */
export function gatherDigest(
  store: Store,
  view: View,
  checkout: Checkout,
  isLoaded: (fact: Fact) => boolean = () => false,
): Digest {
  const { projectIds, at } = view;
  const imported = new Set<number>();
  const earnsItsPlace = ({ id, rating }: Fact): boolean => {
    const types = documentTypesOf(store, id);
    if (types.some(isMemoryType) && !isUsersFact(store, id)) imported.add(id);
    // A document's details are for a search.
    return types.includes(null) || rating >= LEAST_RATING_OF_A_DOCUMENT;
  };
  const best = (...kinds: FactKind[]): Fact[] =>
    kinds
      .flatMap((kind) => bestFacts(store, projectIds, kind, at, CANDIDATES))
      // What commands show is told when one fails, or is asked about.
      .filter((fact) => !isFromWork(fact) && earnsItsPlace(fact))
      .sort((a, b) => b.rating - a.rating);
  const user = factsAboutUser(store, projectIds, at, CANDIDATES)
    .filter(({ kind }) => kind === 'fact')
    .sort((a, b) => a.id - b.id);
  // What the user had to say more than once matters most.
  const orders = best('rule', 'preference');
  const isImportedPreference = ({ id, kind }: Fact): boolean =>
    kind === 'preference' && imported.has(id);
  const rules = orders
    .filter((fact) => !isImportedPreference(fact))
    .slice(0, CANDIDATES)
    .map((fact) => ({ fact, times: countEvidence(store, fact.id) }))
    .sort((a, b) => b.fact.rating - a.fact.rating || b.times - a.times)
    .map(({ fact }) => fact);
  const others = best('decision', 'gotcha', 'pattern', 'fact', 'outcome').filter(
    (fact) => !user.some(({ id }) => id === fact.id),
  );
  const habits = others.filter(({ text }) => requestIn(text) !== undefined);
  const agents = new Set(others.filter(({ id }) => imported.has(id) || isAgentsFact(store, id)));
  const said = others.filter((fact) => !agents.has(fact) && !habits.includes(fact));
  const findings = [...agents].filter(
    ({ rating, text }) => rating >= BORNE_OUT && isForEverySession(text),
  );

  const pinned = pinnedFacts(store, view).slice(0, CANDIDATES);
  const repeats = new Repeats(store);
  for (const fact of pinned) repeats.isNew(fact);
  const isNews = (fact: Fact): boolean =>
    fact.pinnedAt === null &&
    !isToldByAnother(store, fact, view) &&
    repeats.isNew(fact) &&
    !isLoaded(fact) &&
    !checkout.hasLostFilesOf(fact);
  const news = (facts: readonly Fact[], most = CANDIDATES): Fact[] => {
    const kept: Fact[] = [];
    for (const fact of facts) if (kept.length < most && isNews(fact)) kept.push(fact);
    return kept;
  };
  return {
    pinned,
    user: news(user),
    rules: news(rules),
    habits: news(habits, MOST_HABITS),
    decisions: news(said.filter(({ kind }) => kind === 'decision')),
    notes: news(said.filter(({ kind }) => kind !== 'decision')),
    imported: news(
      orders.filter((fact) => isImportedPreference(fact) && briefly(fact.text) !== undefined),
      MOST_IMPORTED_PREFERENCES,
    ),
    findings: news(findings, MOST_FINDINGS),
    hasWork: latestWork(store, view, 1).length > 0,
    subjects: subjectsToAskAbout(store, view),
    hasThreads: recentThreads(store, projectIds, 1).length > 0,
  };
}

function isForEverySession(text: string): boolean {
  const line = briefly(text);
  return line !== undefined && !ONE_PIECE_OF_WORK.test(line);
}

/** Until a project's work has subjects, the names that come up most stand in. A file's name is none. */
function subjectsToAskAbout(store: Store, view: View): Entity[] {
  const subjects = subjectsOf(store, view.projectIds);
  const named =
    subjects.length > 0 ? subjects : topicsOf(store, view.projectIds).flat().filter(isName);
  return named.slice(0, TOPIC_ENTITIES).filter((entity) => !isGivenUp(store, entity, view));
}

export function topicsOf(store: Store, projectIds: readonly number[]): Entity[][] {
  const communities = communitiesOf(store, projectIds).map(({ members }) => [...members]);
  const grouped = new Set(communities.flat().map(({ id }) => id));
  const alone = mostMentioned(store, projectIds, TOPIC_ENTITIES).filter(
    ({ id }) => !grouped.has(id),
  );
  return [...communities, ...alone.map((entity) => [entity])];
}

/** A fact's object can be any phrase, but only a name is worth searching by. */
function isName({ name, type }: Entity): boolean {
  if (type === 'File') return false;
  return (type !== 'Concept' && type !== 'Preference') || !/^[a-z\d ]+$/.test(name);
}

/** Whether all that was known of an entity has ended. Its name alone would read as current. */
function isGivenUp(store: Store, { id }: Entity, view: View): boolean {
  return (
    factsAbout(store, [id], view, 1, 'ended').length > 0 &&
    factsAbout(store, [id], view, 1).length === 0
  );
}

/** Whether a model found it to repeat one that holds, or it is global and the project overrides it. */
function isToldByAnother(store: Store, fact: Fact, view: View): boolean {
  const firsts = factsById(store, linkedFrom(store, fact.id, 'repeats'));
  return firsts.some((first) => isValidAt(first, view.at)) || isOverridden(store, fact, view);
}
