import type { Forgotten } from '../api/results.js';
import { threadIdOf } from '../archive/addresses.js';
import {
  episodesById,
  episodeSizes,
  episodeUuids,
  headingOf,
  type Episode,
} from '../archive/episodes.js';
import { eraseEpisode } from '../archive/erase.js';
import { Copies, dropInjectedInto } from '../archive/injected.js';
import { dropContexts } from '../archive/pieces.js';
import { projectById } from '../archive/projects.js';
import { barSummaries, summaryIdsOf } from '../archive/thread-summaries.js';
import { threadById, type Thread } from '../archive/threads.js';
import { bury } from '../archive/tombstones.js';
import { candidatesWithKey, rejectCandidates } from '../graph/candidates.js';
import { deleteUnusedEntities } from '../graph/entities.js';
import {
  deleteEvidence,
  evidenceById,
  evidenceIn,
  evidenceOf,
  factIdsStatedIn,
  factIdsWordedFrom,
  hasOrigin,
} from '../graph/evidence.js';
import { entityIdsOf, factsById, type Fact } from '../graph/facts.js';
import { dropMentions } from '../graph/mentions.js';
import {
  deleteObservations,
  observationTombstones,
  type Observation,
} from '../graph/observations.js';
import { patternsCiting } from '../graph/patterns.js';
import { retractFacts, settleAfterLoss } from '../graph/record.js';
import { deleteOrphanedSummaries } from '../graph/summaries.js';
import { trimToEvidence } from '../graph/trim.js';
import { statementKey } from '../graph/wording.js';
import { unobserveThread } from '../learn/observer.js';
import { redoTasksFrom } from '../learn/tasks/schedule.js';
import { isFromWork, WORK } from '../learn/work.js';
import { requestScrub } from '../store/scrub.js';
import type { Store } from '../store/store.js';
import { dropThread } from './drop-thread.js';
import type { Workspace } from './session.js';

export interface Doomed {
  readonly threads: Thread[];
  readonly episodeIds: Set<number>;
  readonly facts: Fact[];
  readonly observations: Observation[];
  /** Single times that a fact was stated. The fact stays if it has others. */
  readonly evidenceIds?: readonly number[];
}

interface Stated {
  readonly fact: Fact;
  readonly episode: Episode;
  readonly entityIds: readonly number[];
}

export const SOURCES_LISTED = 100;

/** Deletes what is forgotten, with all that was derived from it. Call it inside `store.write`. */
export function erase(
  { store, observeThreshold }: Workspace,
  { threads, episodeIds, facts, observations, evidenceIds = [] }: Doomed,
): { forgotten: Forgotten; sources: string[] } {
  for (const thread of threads)
    for (const { id } of episodeSizes(store, thread.id)) episodeIds.add(id);
  const distinct = [
    ...new Map(observations.map((observation) => [observation.id, observation])).values(),
  ];
  for (const observation of distinct)
    for (const tombstone of observationTombstones(store, observation)) bury(store, tombstone);
  deleteObservations(store, distinct);
  // A task may have the same sentence.
  for (const { threadId } of distinct) if (threadId !== null) redoTasksFrom(store, threadId);

  // A note is nothing but its fact, so it goes too. A message may say more, so it stays.
  const singles = evidenceIds.flatMap((id) => statementAt(store, id));
  const stated = [...statementsOf(store, facts), ...singles];
  for (const { fact, episode } of stated) {
    if (hasOrigin(store, fact.id, 'wording')) bury(store, ['paraphrased', episode.uuid]);
    bury(store, ['uuid', fact.uuid]);
    bury(store, ['retracted', episode.uuid]);
    bury(store, ['fact', episode.uuid, fact.key]);
    if (facts.includes(fact) && (episode.provenance === 'tool' || headingOf(episode)))
      bury(store, ['fact', projectById(store, fact.projectId)?.uuid ?? '', fact.key]);
    if (episode.provenance === 'note') episodeIds.add(episode.id);
  }
  // A summary of a thread may repeat any part of it.
  const summarised = [...episodeIds, ...stated.map(({ episode }) => episode.id)].map(threadIdOf);
  for (const thread of [...new Set(summarised)].flatMap((id) => threadById(store, id) ?? [])) {
    if (thread.kind !== 'conversation' || threads.some(({ id }) => id === thread.id)) continue;
    barSummaries(store, thread.name);
    for (const id of summaryIdsOf(store, thread.id)) episodeIds.add(id);
  }
  const affected = [
    ...new Set([...stated.map(({ fact }) => fact.id), ...factIdsStatedIn(store, episodeIds)]),
  ];
  const copies = new Copies(store);
  for (const { summary } of distinct) copies.of(summary);
  const texts = new Map(factsById(store, affected).map(({ id, text }) => [id, text]));
  retract(store, stated);

  const patterns = patternsCiting(store, [
    ...episodeIds,
    ...stated.map(({ episode }) => episode.id),
  ]);
  deleteObservations(store, patterns);
  retract(store, statementsOf(store, factsById(store, factIdsWordedFrom(store, episodeIds))));

  const weakened = [
    ...new Set([...factIdsStatedIn(store, episodeIds), ...singles.map(({ fact }) => fact.id)]),
  ];
  // One at a time: a thread can be larger than memory.
  for (const id of episodeIds) {
    for (const episode of episodesById(store, [id])) {
      copies.of(episode.content);
      // A note may be an accepted candidate, which would otherwise be offered again.
      if (episode.provenance === 'note')
        rejectCandidates(
          store,
          candidatesWithKey(store, episode.projectId, statementKey(episode.content)).filter(
            (each) => !evidenceIn(store, each.episodeId, each.key),
          ),
        );
      eraseEpisode(store, episode);
    }
  }
  // A fact from commands may quote any one of its sources. It is learnt again if it recurs.
  retractFacts(
    store,
    factsById(store, weakened)
      .filter((fact) => isFromWork(fact) && fact.relation !== WORK.command)
      .map(({ id }) => id),
  );
  settleAfterLoss(store, weakened);
  for (const fact of factsById(store, weakened)) trimToEvidence(store, fact);

  const touched = new Set([
    ...threads.map(({ id }) => id),
    ...[...episodeIds, ...stated.map(({ episode }) => episode.id)].map(threadIdOf),
  ]);
  let observationCount = distinct.length + patterns.length;
  for (const id of touched) {
    dropContexts(store, id);
    observationCount += unobserveThread(store, id, observeThreshold);
    const thread = threadById(store, id);
    const isEmptiedItem =
      thread?.kind !== 'conversation' && episodeSizes(store, id, 0, 1).length === 0;
    if (thread && (isEmptiedItem || threads.some((doomed) => doomed.id === id)))
      removeThread(store, thread);
  }
  for (const { id, text } of factsById(store, affected))
    if (texts.get(id) === text) texts.delete(id);
  for (const text of [...texts.values(), ...threads.map(({ name }) => name)]) copies.of(text);
  copies.remove();
  deleteOrphanedSummaries(store);
  requestScrub(store);

  const remaining = new Set(
    stated.map(({ episode }) => episode.id).filter((id) => !episodeIds.has(id)),
  );
  return {
    forgotten: {
      threads: threads.length,
      episodes: episodeIds.size,
      facts: affected.length - factsById(store, affected).length,
      entities: deleteUnusedEntities(store),
      observations: observationCount,
    },
    sources: episodeUuids(store, [...remaining].slice(0, SOURCES_LISTED)),
  };
}

/** Each episode that states one of some facts, with what that fact names. */
function statementsOf(store: Store, facts: readonly Fact[]): Stated[] {
  return facts.flatMap((fact) =>
    episodesById(store, evidenceOf(store, fact.id)).map((episode) => ({
      fact,
      episode,
      entityIds: entityIdsOf(store, fact.id),
    })),
  );
}

function statementAt(store: Store, evidenceId: number): Stated[] {
  const { factId = 0, episodeId = 0 } = evidenceById(store, evidenceId) ?? {};
  const [[fact], [episode]] = [factsById(store, [factId]), episodesById(store, [episodeId])];
  return fact && episode ? [{ fact, episode, entityIds: entityIdsOf(store, factId) }] : [];
}

function retract(store: Store, stated: readonly Stated[]): void {
  for (const { fact, episode } of stated) deleteEvidence(store, fact.id, episode.id);
  settleAfterLoss(store, [...new Set(stated.map(({ fact }) => fact.id))]);
  for (const { episode, entityIds } of stated) dropMentions(store, episode.id, entityIds);
}

function removeThread(store: Store, thread: Thread): void {
  bury(store, ['thread', thread.name]);
  bury(store, ['thread-in', projectById(store, thread.projectId)?.uuid ?? '', thread.name]);
  dropInjectedInto(store, thread.name);
  dropThread(store, thread.id);
}
