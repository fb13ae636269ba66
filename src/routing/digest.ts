import type { FactKind } from '../api/vocabulary.js';
import { recentThreads } from '../archive/threads.js';
import { communitiesOf } from '../graph/communities.js';
import { pinnedFacts } from '../graph/curation.js';
import type { Entity } from '../graph/entities.js';
import { countEvidence, documentsStating } from '../graph/evidence.js';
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
import { isOnlyInDocuments, mostMentioned } from '../graph/mentions.js';
import { isOverridden, stancesOf } from '../graph/stances.js';
import { latestWork } from '../graph/tasks.js';
import { isFromWork, WORK } from '../learn/work.js';
import type { Store } from '../store/store.js';
import { gistOf, saysTheSame, type Gist } from './repeats.js';

/** All that Layer 0 could say, each list in the order of its claim to the room. */
export interface Digest {
  readonly pinned: readonly Fact[];
  readonly user: readonly Fact[];
  readonly rules: readonly Fact[];
  readonly decisions: readonly Fact[];
  readonly commands: readonly Fact[];
  readonly notes: readonly Fact[];
  readonly hasWork: boolean;
  /** Communities, then entities that belong to none. */
  readonly topics: readonly (readonly Entity[])[];
  readonly hasThreads: boolean;
}

/** More than 500 tokens can hold of any one kind, with room for repeats. */
const CANDIDATES = 60;
const TOPIC_ENTITIES = 30;
const LEAST_RATING_OF_A_DOCUMENT = 0.5;
/** Of what commands have shown, only what they showed most often. */
const FROM_WORK = { commands: 4, failures: 2 } as const;

/** Read afresh each time, from indexes and in bounded time, so that it cannot go stale. */
export function gatherDigest(store: Store, { projectIds, at }: View): Digest {
  const best = (...kinds: FactKind[]): Fact[] =>
    kinds
      .flatMap((kind) => bestFacts(store, projectIds, kind, at, CANDIDATES))
      .filter((fact) => earnsItsPlace(store, fact))
      .sort((a, b) => b.rating - a.rating)
      .slice(0, CANDIDATES);
  const user = factsAboutUser(store, projectIds, at, CANDIDATES)
    .filter(({ kind }) => kind === 'fact')
    .sort((a, b) => a.id - b.id);
  const byEvidence = (facts: readonly Fact[]): Fact[] =>
    facts
      .map((fact) => ({ fact, times: countEvidence(store, fact.id) }))
      .sort((a, b) => b.fact.rating - a.fact.rating || b.times - a.times)
      .map(({ fact }) => fact);
  // What the user had to say more than once matters most.
  const rules = byEvidence(best('rule', 'preference'));
  const decisions = best('decision');
  const others = [...best('gotcha'), ...best('pattern'), ...best('fact', 'outcome')].filter(
    (fact) => !user.some(({ id }) => id === fact.id),
  );
  const fromWork = (relation: string, count: number): Fact[] =>
    byEvidence(others.filter((fact) => fact.relation === relation)).slice(0, count);
  const said = others
    .filter((fact) => !isFromWork(fact))
    .sort((a, b) => b.rating - a.rating)
    .slice(0, CANDIDATES);
  const fixes = fromWork(WORK.fix, FROM_WORK.failures);
  // A recurring failure with a known cure is told by that cure.
  const uncured = fromWork(WORK.recurring, CANDIDATES).filter(
    ({ text }) => !fixes.some((fix) => text.endsWith(fix.text.replace(/.* went away /, ''))),
  );
  const notes = [...said, ...fixes, ...uncured.slice(0, FROM_WORK.failures)];

  const pinned = pinnedFacts(store, { projectIds, at }).slice(0, CANDIDATES);
  const shown = withoutRepeats(store, [...pinned, ...user, ...rules, ...decisions, ...notes], {
    projectIds,
    at,
  });
  const once = (facts: readonly Fact[]): Fact[] =>
    facts.filter((fact) => shown.has(fact) && fact.pinnedAt === null);
  return {
    pinned,
    user: once(user),
    rules: once(rules),
    decisions: once(decisions),
    commands: fromWork(WORK.command, FROM_WORK.commands).filter(
      ({ pinnedAt }) => pinnedAt === null,
    ),
    notes: once(notes),
    hasWork: latestWork(store, { projectIds, at }, 1).length > 0,
    topics: topicsOf(store, projectIds)
      .slice(0, TOPIC_ENTITIES)
      .map((members) =>
        members
          .slice(0, 8)
          // Documents name many files that nobody has worked on.
          .filter(({ id, type }) => type !== 'File' || !isOnlyInDocuments(store, id))
          .filter((entity) => isName(entity) && !isGivenUp(store, entity, { projectIds, at })),
      ),
    hasThreads: recentThreads(store, projectIds, 1).length > 0,
  };
}

/** The model reads its client's instruction files anyway, and a document's details are for a search. */
function earnsItsPlace(store: Store, { id, rating }: Fact): boolean {
  const documents = documentsStating(store, id);
  return !documents || (!documents.isLoaded && rating >= LEAST_RATING_OF_A_DOCUMENT);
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
  return (type !== 'Concept' && type !== 'Preference') || !/^[a-z\d ]+$/.test(name);
}

/** Whether all that was known of an entity has ended. Its name alone would read as current. */
function isGivenUp(store: Store, { id }: Entity, view: View): boolean {
  return (
    factsAbout(store, [id], view, 1, 'ended').length > 0 &&
    factsAbout(store, [id], view, 1).length === 0
  );
}

/** Drops a fact that an earlier one already says, and a global one that the project overrides. */
function withoutRepeats(store: Store, facts: readonly Fact[], view: View): Set<Fact> {
  const seen: { gist: Gist; topic: string | null }[] = [];
  const shown = new Set<Fact>();
  for (const fact of facts) {
    const isToldAlready = factsById(store, linkedFrom(store, fact.id, 'repeats')).some((first) =>
      isValidAt(first, view.at),
    );
    if (isToldAlready || isOverridden(store, fact, view)) continue;
    const gist = gistOf(fact.text, stancesOf(store, fact.id));
    const isRepeat = seen.some(
      (other) =>
        (!fact.topic || !other.topic || fact.topic === other.topic) &&
        saysTheSame(gist, other.gist),
    );
    if (!isRepeat) shown.add(fact);
    seen.push({ gist, topic: fact.topic });
  }
  return shown;
}
