import { dirname } from 'node:path';
import { DEFAULTS } from '../api/limits.js';
import type { Checked, checkStatusRequest, statusRequest } from '../api/requests.js';
import type { CheckStatusResult, StatusResult } from '../api/results.js';
import { positionOf, threadIdOf } from '../archive/addresses.js';
import { countDocuments } from '../archive/documents.js';
import { findEpisode } from '../archive/episodes.js';
import { allProjects } from '../archive/projects.js';
import { observedTokens, threadById } from '../archive/threads.js';
import { pausedSince } from '../config/pause.js';
import { ThreadloreError } from '../errors.js';
import { countEntities } from '../graph/entities.js';
import { countObservations, observationTokens } from '../graph/observations.js';
import { countJobs, hasFailed, recentFailures } from '../store/jobs.js';
import { sizeInBytes } from '../store/scrub.js';
import type { Store } from '../store/store.js';
import { VERSION } from '../package.js';
import { formatTime } from '../time.js';
import { fitLists, rigid } from './fit.js';
import { contentsOf } from './keeping/contents.js';
import { modelStatus } from './model-status.js';
import { readScope, refuseRemote } from './scope.js';
import { replyRoom, type Session } from './session.js';

export async function status(
  session: Session,
  request: Checked<typeof statusRequest>,
): Promise<StatusResult> {
  if (session.store.reach) refuseRemote(session, 'The status of the whole store');
  const embeddings = await session.vectors.status();
  const { syncStatus } = await import('./sync/status.js');
  return session.store.read(() => {
    const sync = syncStatus(session);
    const since = pausedSince(dirname(session.store.path));
    return {
      ...countAll(session, request),
      embeddings,
      llm: modelStatus(session),
      ...((sync.configured || sync.projects.length > 0) && { sync }),
      ...(since !== undefined && { pausedSince: formatTime(since) }),
    };
  });
}

function countAll(
  session: Session,
  request: Checked<typeof statusRequest>,
): Omit<StatusResult, 'embeddings' | 'llm'> {
  const { store } = session;
  const everywhere = allProjects(store).map(({ id }) => id);
  const observer = {
    observedTokens: observedTokens(store, everywhere),
    observationTokens: observationTokens(store),
  };
  return {
    ...contentsOf(store),
    entities: countEntities(store),
    observations: countObservations(store),
    documents: countDocuments(store),
    // "global" is always there, and is nobody's project.
    projects: everywhere.length - 1,
    jobs: countJobs(store),
    failures: recentFailures(store),
    observer,
    tokensSaved: Math.max(0, observer.observedTokens - observer.observationTokens),
    project: readScope(session, request.project).name,
    path: store.path,
    bytes: sizeInBytes(store),
    format: store.format,
    version: VERSION,
  };
}

export function checkStatus(
  session: Session,
  request: Checked<typeof checkStatusRequest>,
): CheckStatusResult {
  if (!request.messageUuids && !request.episodeIds) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'Give messageUuids or episodeIds, as the adding call returned them.',
    );
  }
  if (request.project !== undefined) readScope(session, request.project);
  const ids = [...(request.messageUuids ?? []), ...(request.episodeIds ?? [])];
  return fitLists(
    { statuses: ids.map((id) => rigid(statusOf(session.store, id))) },
    replyRoom(session, ids.length, DEFAULTS.listLength),
  );
}

function statusOf(store: Store, id: string): CheckStatusResult['statuses'][number] {
  const episode = findEpisode(store, id);
  if (!episode) return { id, status: 'failed', error: 'No episode has this id.' };
  const threadId = threadIdOf(episode.id);
  if (positionOf(episode.id) < (threadById(store, threadId)?.learntPosition ?? 0))
    return { id, status: 'completed' };
  if (!hasFailed(store, { kind: 'learn', subject: threadId })) return { id, status: 'processing' };
  return {
    id,
    status: 'failed',
    error: 'It is stored and searchable, but learning from it failed. memory_status says why.',
  };
}
