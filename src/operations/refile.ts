import { countActivity } from '../archive/activity.js';
import { episodesById, episodeSizes, type Episode } from '../archive/episodes.js';
import { moveThread, type Thread } from '../archive/threads.js';
import { deleteUnusedEntities } from '../graph/entities.js';
import { factIdsStatedIn, hasOrigin, isKeptByHand } from '../graph/evidence.js';
import { factsById, type Fact } from '../graph/facts.js';
import { deleteObservations } from '../graph/observations.js';
import { patternsCiting } from '../graph/patterns.js';
import { deleteOrphanedSummaries } from '../graph/summaries.js';
import { relearnEpisode } from '../learn/relearn-episode.js';
import { redoTasksFrom } from '../learn/tasks/schedule.js';
import { dropIndex } from '../routing/cache.js';
import { enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { allStreams } from '../sync/streams.js';
import { projectToWrite, scopeOf, type Target } from './scope.js';
import type { Workspace } from './session.js';

/**
 * Moves a thread to another project, and learns its facts again there. It stays if that would lose
 * anything: a fact that the rules cannot find again, or a team's records. Call it inside `store.write`.
 */
export function refileThread(workspace: Workspace, thread: Thread, target: Target): boolean {
  const { store } = workspace;
  if (scopeOf(workspace, target).projectIds[0] === thread.projectId) return false;
  if (allStreams(store).some(({ projectId }) => projectId === thread.projectId)) return false;
  const ids = episodeSizes(store, thread.id).map(({ id }) => id);
  const facts = factsById(store, factIdsStatedIn(store, ids));
  if (facts.some((fact) => isIrreplaceable(store, fact))) return false;

  // One at a time: a thread can be larger than memory.
  const forEachEpisode = (act: (episode: Episode) => void): void => {
    for (const id of ids) episodesById(store, [id]).forEach(act);
  };
  deleteObservations(store, patternsCiting(store, ids));
  forEachEpisode((episode) => {
    // To the project that it leaves, it was never said.
    relearnEpisode(store, { ...episode, provenance: 'withdrawn', learn: false });
    countActivity(store, thread.id, [episode.saidAt], -1);
  });
  const project = projectToWrite(workspace, target);
  redoTasksFrom(store, thread.id);
  moveThread(store, thread.id, project.id);
  forEachEpisode((episode) => {
    countActivity(store, thread.id, [episode.saidAt], 1);
    relearnEpisode(store, episode);
  });
  deleteOrphanedSummaries(store);
  deleteUnusedEntities(store);
  for (const subject of [thread.projectId, project.id])
    enqueue(store, { kind: 'cluster', subject });
  dropIndex(store, thread.projectId);
  return true;
}

function isIrreplaceable(store: Store, fact: Fact): boolean {
  return (
    isKeptByHand(store, fact) ||
    hasOrigin(store, fact.id, 'model') ||
    hasOrigin(store, fact.id, 'wording')
  );
}
