import type { SharedProject, SyncStatus } from '../../api/sync.js';
import { projectById } from '../../archive/projects.js';
import type { Store } from '../../store/store.js';
import { countUncollected } from '../../sync/collect.js';
import { countUnsent } from '../../sync/ledger.js';
import { sharings, type Sharing, type Stream } from '../../sync/streams.js';
import { formatTime } from '../../time.js';
import type { Session } from '../session.js';

export function unsentIn(store: Store, stream: Stream): number {
  return countUnsent(store, stream) + countUncollected(store, stream);
}

/** From the store alone: it never waits for the server. */
export function syncStatus({ store, syncUrl }: Session): SyncStatus {
  return {
    configured: syncUrl() !== undefined,
    projects: sharings(store).map((sharing) => describe(store, sharing)),
  };
}

function describe(store: Store, { facts, streams }: Sharing): SharedProject {
  const sum = (count: (stream: Stream) => number): number =>
    streams.reduce((total, stream) => total + count(stream), 0);
  const syncedAt = Math.min(...streams.map((stream) => stream.syncedAt ?? 0));
  const lastError = streams.find(({ error }) => error)?.error;
  return {
    project: projectById(store, facts.projectId)?.name ?? '',
    key: facts.key,
    author: facts.author,
    threads: streams.length > 1,
    unsent: sum((stream) => unsentIn(store, stream)),
    ...(syncedAt > 0 && {
      syncedAt: formatTime(syncedAt),
      lagSeconds: Math.max(0, Math.round((Date.now() - syncedAt) / 1000)),
    }),
    waiting: sum(({ waiting }) => waiting),
    refused: sum(({ refused }) => refused),
    ...(lastError && { lastError }),
  };
}
