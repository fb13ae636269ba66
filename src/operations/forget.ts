import type { Checked, forgetRequest } from '../api/requests.js';
import type { ForgetResult, Forgotten } from '../api/results.js';
import { threadIdOf } from '../archive/addresses.js';
import {
  episodesById,
  episodeSizes,
  episodeUuids,
  findEpisode,
  headingOf,
  type Episode,
} from '../archive/episodes.js';
import { skipItemsFor } from '../archive/batches.js';
import { eraseEpisode } from '../archive/erase.js';
import { Copies, dropInjectedInto } from '../archive/injected.js';
import { dropContexts } from '../archive/pieces.js';
import { projectById } from '../archive/projects.js';
import {
  findThreadToChange,
  noSuchThread,
  threadById,
  wasForgottenHere,
  type Thread,
} from '../archive/threads.js';
import { bury, isForgotten } from '../archive/tombstones.js';
import { quote, ThreadloreError } from '../errors.js';
import { deleteUnusedEntities, findEntity } from '../graph/entities.js';
import { evidenceOf, factIdsStatedIn, factIdsWordedFrom, hasOrigin } from '../graph/evidence.js';
import { entityIdsOf, factsById, findFact, type Fact } from '../graph/facts.js';
import { dropMentions } from '../graph/mentions.js';
import { deleteObservations, findObservation, type Observation } from '../graph/observations.js';
import { patternsCiting } from '../graph/patterns.js';
import { retractFacts, settleAfterLoss } from '../graph/record.js';
import { deleteOrphanedSummaries } from '../graph/summaries.js';
import { trimToEvidence } from '../graph/trim.js';
import { unobserveThread } from '../learn/observer.js';
import { isFromWork, WORK } from '../learn/work.js';
import { ambiguousId } from '../store/ids.js';
import { requestScrub, scrub } from '../store/scrub.js';
import type { Store } from '../store/store.js';
import { dropThread } from './drop-thread.js';
import { listMatches } from './forget-matches.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';

type Request = Checked<typeof forgetRequest>;

interface Doomed {
  readonly threads: Thread[];
  readonly episodeIds: Set<number>;
  readonly facts: Fact[];
  readonly observations: Observation[];
}

interface Stated {
  readonly fact: Fact;
  readonly episode: Episode;
  readonly entityIds: readonly number[];
}

const SOURCES_LISTED = 100;
const SOURCES_STAY =
  'The messages in sources still hold the words that these facts came from. Forget them too to remove the text.';
const NOT_SCRUBBED =
  'It can no longer be recalled. The store is large or busy, so run "threadlore observe" to clear the last traces from its files.';

/** `first` is more to delete in the same transaction. */
export async function forget(
  session: Session,
  request: Request,
  first?: () => void,
): Promise<ForgetResult> {
  const { uuids, threadId, query } = request;
  if ((uuids !== undefined || threadId !== undefined) === (query !== undefined)) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'Give uuids or threadId to delete, or else query alone to list what matches.',
    );
  }
  if (query !== undefined) return listMatches(session, { ...request, query });

  const { store } = session;
  const { project = '*' } = request;
  const searched = project === '*' ? store : store.within(readScope(session, project).projectIds);
  const { forgotten, sources } = store.write(() => {
    first?.();
    // What was derived from it goes too, wherever that is.
    return erase({ ...session, store: store.within() }, findDoomed(searched, request));
  });
  const notices = [
    ...(sources.length > 0 ? [SOURCES_STAY] : []),
    ...(scrub(store) ? [] : [NOT_SCRUBBED]),
  ];
  session.worker.nudge();
  return {
    forgotten,
    ...(sources.length > 0 && { sources }),
    ...(notices.length > 0 && { notice: notices.join(' ') }),
  };
}

/** One unknown id stops the whole call. One that was forgotten already does not: a retry is safe. */
function findDoomed(store: Store, { uuids = [], threadId }: Request): Doomed {
  const doomed: Doomed = { threads: [], episodeIds: new Set(), facts: [], observations: [] };
  if (threadId !== undefined) {
    const thread = findThreadToChange(store, threadId);
    const waiting = skipItemsFor(store, thread?.name ?? threadId);
    if (thread) doomed.threads.push(thread);
    else if (waiting === 0 && !wasForgottenHere(store, threadId)) throw noSuchThread(threadId);
  }
  for (const uuid of new Set(uuids)) {
    const [episode, fact, observation] = [
      findEpisode(store, uuid),
      findFact(store, uuid),
      findObservation(store, uuid),
    ];
    if ([episode, fact, observation].filter(Boolean).length > 1) throw ambiguousId(uuid);
    if (episode) doomed.episodeIds.add(episode.id);
    else if (fact) doomed.facts.push(fact);
    else if (observation?.kind === 'pattern')
      throw new ThreadloreError(
        'FORBIDDEN',
        `${quote(uuid)} is an observation across threads, which follows its evidence. To remove it, forget one of its episodes.`,
      );
    else if (observation) doomed.observations.push(observation);
    else if (findEntity(store, uuid)) {
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `${quote(uuid)} is an entity, which goes with the last episode that mentions it. List those by passing its name as query.`,
      );
    } else if (!isForgotten(store, ['uuid', uuid.toLowerCase()])) {
      throw new ThreadloreError(
        'NOT_FOUND',
        `No fact, message or observation has the uuid ${quote(uuid)}, so nothing was deleted. Pass query to find the right one.`,
      );
    }
  }
  return doomed;
}

function erase(
  { store, observeThreshold }: Session,
  { threads, episodeIds, facts, observations }: Doomed,
): { forgotten: Forgotten; sources: string[] } {
  for (const thread of threads)
    for (const { id } of episodeSizes(store, thread.id)) episodeIds.add(id);
  const distinct = [
    ...new Map(observations.map((observation) => [observation.id, observation])).values(),
  ];
  for (const { uuid } of distinct) bury(store, ['uuid', uuid]);
  deleteObservations(store, distinct);

  // A note is nothing but its fact, so it goes too. A message may say more, so it stays.
  const stated = statementsOf(store, facts);
  for (const { fact, episode } of stated) {
    if (hasOrigin(store, fact.id, 'wording')) bury(store, ['paraphrased', episode.uuid]);
    bury(store, ['uuid', fact.uuid]);
    bury(store, ['fact', episode.uuid, fact.key]);
    if (episode.provenance === 'tool' || headingOf(episode))
      bury(store, ['fact', projectById(store, fact.projectId)?.uuid ?? '', fact.key]);
    if (episode.provenance === 'note') episodeIds.add(episode.id);
  }
  const affected = [
    ...new Set([...facts.map(({ id }) => id), ...factIdsStatedIn(store, episodeIds)]),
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

  const weakened = factIdsStatedIn(store, episodeIds);
  // One at a time: a thread can be larger than memory.
  for (const id of episodeIds) {
    for (const episode of episodesById(store, [id])) {
      copies.of(episode.content);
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

function retract(store: Store, stated: readonly Stated[]): void {
  retractFacts(store, [...new Set(stated.map(({ fact }) => fact.id))]);
  for (const { episode, entityIds } of stated) dropMentions(store, episode.id, entityIds);
}

function removeThread(store: Store, thread: Thread): void {
  bury(store, ['thread', thread.name]);
  bury(store, ['thread-in', projectById(store, thread.projectId)?.uuid ?? '', thread.name]);
  dropInjectedInto(store, thread.name);
  dropThread(store, thread.id);
}
