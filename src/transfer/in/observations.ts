import { positionOf, threadIdOf } from '../../archive/addresses.js';
import { episodeSizes } from '../../archive/episodes.js';
import { dropContexts } from '../../archive/pieces.js';
import { redact } from '../../archive/redact.js';
import { studyStates } from '../../archive/studies.js';
import { markObserved, type Thread } from '../../archive/threads.js';
import { anyForgotten } from '../../archive/tombstones.js';
import {
  addObservation,
  observationsOf,
  observationTombstones,
  type NewObservation,
} from '../../graph/observations.js';
import { isModels, reobserveThread } from '../../learn/observer.js';
import { totalTokens } from '../../learn/slices.js';
import { list } from '../../store/store.js';
import type { RecordOf } from '../records.js';
import type { Restoring, ThreadState } from './state.js';
import { localThread } from './threads.js';

type Given = RecordOf<'observations'>;
type Resolved = NewObservation & { readonly uuid: string };

/**
 * A thread that is just as it was in the file gets its observations as they were. Any other gets
 * those that a model made, and is observed again around them.
 */
export function restoreObservations(state: Restoring, given: Given): void {
  const { store } = state;
  const thread = state.threads.get(given.thread);
  const here = thread && localThread(state, thread);
  if (!thread || !here || thread.hasLoss) return;
  const observations = given.observations.flatMap((each) => resolved(state, each) ?? []);
  const byModel = (state.episodeIds(given.byModel) ?? []).filter(
    (id) => threadIdOf(id) === here.id,
  );
  const own = observationsOf(store, here.id);
  const isUntouched =
    own.length === 0 && episodeSizes(store, here.id).length === thread.record.episodes;
  const isPaidForHere =
    own.some((each) => each.byModel) ||
    [...studyStates(store, byModel).values()].includes('observed');
  const isPaidForThere = byModel.length > 0 || observations.some((each) => each.byModel);
  if (!isUntouched && (!isPaidForThere || isPaidForHere)) return;

  store.run(
    "UPDATE studies SET state = 'observed' WHERE id IN (SELECT value FROM json_each(?))",
    list(byModel),
  );
  for (const observation of observations)
    if (isUntouched || isModels(store, observation))
      addObservation(store, { threadId: here.id }, observation.uuid, observation);
  if (isUntouched) markAsFarAs(state, here, given.observed);
  else reobserveThread(store, here.id, state.observeThreshold);
}

function markAsFarAs({ store }: Restoring, thread: Thread, count: number): void {
  const waiting = episodeSizes(store, thread.id).slice(count);
  const position = waiting[0] ? positionOf(waiting[0].id) : thread.nextPosition;
  markObserved(store, thread.id, position, totalTokens(waiting));
}

export function restorePattern(state: Restoring, given: RecordOf<'pattern'>): void {
  const [project, pattern] = [state.project(given.project), resolved(state, given)];
  if (project && pattern)
    addObservation(
      state.store,
      { projectId: project.id, name: redact(given.name) },
      given.uuid,
      pattern,
    );
}

/** A line of context may repeat any part of its document. */
export function dropTaintedContexts(state: Restoring, thread: ThreadState): void {
  const here = thread.hasLoss && thread.isNew ? localThread(state, thread) : undefined;
  if (here) dropContexts(state.store, here.id);
}

/** Undefined if it, or anything that it was made from, has been forgotten here. */
function resolved(state: Restoring, given: Given['observations'][number]): Resolved | undefined {
  const { store, taintedEpisodeIds } = state;
  const episodeIds = state.episodeIds(given.episodes);
  if (!episodeIds?.length || episodeIds.some((id) => taintedEpisodeIds.has(id))) return undefined;
  const observation = { ...given, episodeIds, summary: redact(given.summary) };
  const isBarred =
    anyForgotten(store) && state.barredAt(...observationTombstones(store, observation)) > 0;
  return isBarred ? undefined : observation;
}
