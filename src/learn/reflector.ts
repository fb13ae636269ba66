import { threadById } from '../archive/threads.js';
import {
  addObservation,
  deleteObservations,
  observationsOf,
  observationUuid,
  type NewObservation,
  type Observation,
} from '../graph/observations.js';
import { enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { formatDay } from '../time.js';
import { takeTokens, totalTokens } from './slices.js';

export const REFLECT_PAST_TOKENS = 40_000;
const OLDEST_TOKENS = REFLECT_PAST_TOKENS / 2;
const KEPT_SHARE = 1 / 3;
const LONGEST_CONDENSED = 600;

/** The `reflect` job: condenses a thread's oldest observations. The messages themselves stay. */
export function reflectOnThread(store: Store, threadId: number): void {
  const thread = threadById(store, threadId);
  const observations = observationsOf(store, threadId);
  if (!thread || totalTokens(observations) <= REFLECT_PAST_TOKENS) return;
  const oldest = takeTokens(observations, OLDEST_TOKENS);
  deleteObservations(store, oldest);
  for (const observation of condense(oldest))
    addObservation(store, { threadId }, observationUuid(thread.name, observation), observation);
  enqueue(store, { kind: 'reflect', subject: threadId });
}

/** Keeps what matters most, once, and joins what shares a day and a category. */
function condense(observations: readonly Observation[]): NewObservation[] {
  const distinct = [
    ...new Map(
      observations.toReversed().map((observation) => [observation.summary, observation]),
    ).values(),
  ].reverse();
  // What was decided or changed outlasts what was asked along the way.
  const rank = (observation: Observation, at: number): number =>
    at === 0
      ? 0
      : observation.priority -
        (['decided', 'changed', 'fixed'].includes(observation.category) ? 0.5 : 0);
  const ranked = distinct
    .map((observation, at) => ({ ...observation, at, rank: rank(observation, at) }))
    .sort((a, b) => a.rank - b.rank);
  const kept = takeTokens(ranked, totalTokens(observations) * KEPT_SHARE).sort(
    (a, b) => a.at - b.at,
  );

  const condensed: NewObservation[] = [];
  for (const observation of kept) {
    const at = condensed.findLastIndex(
      ({ category, saidAt }) =>
        category === observation.category && formatDay(saidAt) === formatDay(observation.saidAt),
    );
    const group = condensed[at];
    if (!group || group.summary.length + observation.summary.length > LONGEST_CONDENSED) {
      condensed.push(observation);
      continue;
    }
    condensed[at] = {
      ...group,
      priority: Math.min(group.priority, observation.priority),
      episodeIds: [...new Set([...group.episodeIds, ...observation.episodeIds])],
      summary: `${group.summary} ${observation.summary}`,
    };
  }
  return condensed;
}
