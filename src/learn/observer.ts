import { positionOf } from '../archive/addresses.js';
import { episodesById, episodeSizes } from '../archive/episodes.js';
import { studyStates, unobserveStudies } from '../archive/studies.js';
import { markObserved, threadById, type Thread } from '../archive/threads.js';
import { anyForgotten, isForgotten } from '../archive/tombstones.js';
import {
  addObservation,
  deleteObservations,
  observationsOf,
  observationTokens,
  observationTombstones,
  observationUuid,
  type NewObservation,
  type Observation,
} from '../graph/observations.js';
import { dequeue, enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { MINUTE } from '../time.js';
import { compress } from './compress.js';
import { withoutForgotten } from './forgotten.js';
import { REFLECT_PAST_TOKENS } from './reflector.js';
import { takeTokens, totalTokens } from './slices.js';
import { redoTasksFrom, scheduleOutline } from './tasks/schedule.js';

const IDLE_AFTER_MS = 30 * MINUTE;
/** In a live thread the newest fifth waits: how it turns out is not known yet. */
const OBSERVED_SHARE = 0.8;
/** Bounds one round, so that a long backlog does not hold up a tool call. */
const MOST_TOKENS_A_ROUND = 40_000;

/** Sets the observer to wake now if the thread is past the threshold, or else when it goes idle. */
export function scheduleObserver(store: Store, threadId: number, threshold: number): void {
  const job = { kind: 'observe', subject: threadId } as const;
  const thread = threadById(store, threadId);
  // Tasks do not wait, since the next session may start at any moment.
  if (thread?.kind === 'conversation' && thread.outlinedPosition < thread.nextPosition)
    scheduleOutline(store, threadId);
  if (thread?.kind !== 'conversation' || thread.observedPosition === thread.nextPosition)
    dequeue(store, job);
  else
    enqueue(
      store,
      job,
      thread.unobservedTokens > threshold ? Date.now() : Math.max(idleAt(thread), Date.now()),
    );
}

/** The `observe` job: one round over what has not been observed. It never reads a message twice. */
export function observeThread(store: Store, threadId: number, threshold: number): void {
  const thread = threadById(store, threadId);
  if (!thread) return;
  const waiting = episodeSizes(store, threadId, thread.observedPosition);
  const tokens = totalTokens(waiting);
  const isLive = idleAt(thread) > Date.now() && tokens > threshold;
  const share = isLive ? tokens * OBSERVED_SHARE : tokens;
  // Rounds of even size, so that the last is not a scrap too small to compress.
  const round = takeTokens(waiting, share / Math.max(1, Math.ceil(share / MOST_TOKENS_A_ROUND)));

  const ids = round.map(({ id }) => id);
  const studied = studyStates(store, ids);
  const episodes = episodesById(
    store,
    ids.filter((id) => studied.get(id) !== 'observed'),
  );
  addToThread(store, thread, compress(episodes.map((episode) => withoutForgotten(store, episode))));
  const next = waiting[round.length];
  markObserved(
    store,
    threadId,
    next ? positionOf(next.id) : thread.nextPosition,
    tokens - totalTokens(round),
  );
  scheduleObserver(store, threadId, threshold);
  if (observationTokens(store, threadId) > REFLECT_PAST_TOKENS)
    enqueue(store, { kind: 'reflect', subject: threadId });
}

/** Stores observations, but for those that were forgotten. */
export function addToThread(
  store: Store,
  thread: Thread,
  observations: readonly NewObservation[],
): void {
  for (const observation of observations) {
    const uuid = observationUuid(thread.name, observation);
    const isBarred =
      anyForgotten(store) &&
      observationTombstones(store, { ...observation, uuid }).some((each) =>
        isForgotten(store, each),
      );
    if (!isBarred) addObservation(store, { threadId: thread.id }, uuid, observation);
  }
}

/** Drops a thread's observations, to be made again from the episodes that remain. Returns how many. */
export function unobserveThread(store: Store, threadId: number, threshold: number): number {
  unobserveStudies(store, threadId);
  return startOver(store, threadId, threshold, observationsOf(store, threadId));
}

/** The same for those that the rules made. What a model was paid for stays. */
export function reobserveThread(store: Store, threadId: number, threshold: number): void {
  const byRules = observationsOf(store, threadId).filter((each) => !isModels(store, each));
  startOver(store, threadId, threshold, byRules);
}

/** Whether a model made it, or it stands among those that a model made. */
export function isModels(store: Store, { byModel, episodeIds }: NewObservation): boolean {
  return byModel || [...studyStates(store, episodeIds).values()].includes('observed');
}

function startOver(
  store: Store,
  threadId: number,
  threshold: number,
  dropped: readonly Observation[],
): number {
  deleteObservations(store, dropped);
  redoTasksFrom(store, threadId);
  markObserved(store, threadId, 0, totalTokens(episodeSizes(store, threadId)));
  scheduleObserver(store, threadId, threshold);
  return dropped.length;
}

/** A message dated in the future must not put the observer off until then. */
export function idleAt(thread: Thread): number {
  if (thread.endedAt !== null && thread.endedAt >= thread.updatedAt) return 0;
  return Math.min(thread.updatedAt, Date.now()) + IDLE_AFTER_MS;
}
