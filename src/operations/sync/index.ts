import type { SyncResult } from '../../api/sync.js';
import { projectById } from '../../archive/projects.js';
import { ourCommand } from '../../config/command.js';
import { ThreadloreError } from '../../errors.js';
import { LOCK_WAIT_MS } from '../../learn/ticker.js';
import { explainFailure } from '../../store/failures.js';
import { LARGEST_BACKGROUND_REWRITE_BYTES, scrub } from '../../store/scrub.js';
import type { Remote } from '../../sync/remote.js';
import { allStreams, liveStreams, markOutcome } from '../../sync/streams.js';
import type { Session } from '../session.js';
import { Exchange } from './exchange.js';
import { syncStatus } from './status.js';

const nothingShared = (): string =>
  `No project is shared yet. Run "${ourCommand('sync add')}" in one.`;
const notScrubbed = (): string =>
  `The store is large or busy, so run "${ourCommand('observe')}" to clear the last traces of what was forgotten.`;

/** Pushes and pulls every shared project once. One that fails holds up no other. */
export async function sync(session: Session, signal?: AbortSignal): Promise<SyncResult> {
  const { store } = session;
  const url = session.syncUrl();
  if (url === undefined)
    throw new ThreadloreError(
      'CONFIG_ERROR',
      `Sync needs a PostgreSQL server. Set THREADLORE_SYNC_URL, or run "${ourCommand('config set syncUrl postgres://user:password@host/database')}".`,
    );
  const streams = liveStreams(store);
  const exchange = new Exchange(session, signal);
  const failures = new Map<string, ThreadloreError>();
  const note = (work: () => void): void =>
    signal ? store.impatiently(10 * LOCK_WAIT_MS, () => store.write(work)) : store.write(work);

  let remote: Remote;
  try {
    remote = await (await import('../../sync/remote.js')).Remote.open(url, signal);
  } catch (error) {
    const failure = explainFailure(error, store.path);
    if (!signal?.aborted)
      note(() => streams.forEach((stream) => markOutcome(store, stream, failure.message)));
    throw failure;
  }
  try {
    for (const stream of allStreams(store)) {
      const failure = await exchange[stream.isOn ? 'level' : 'withdraw'](remote, stream).then(
        () => undefined,
        (error: unknown) => explainFailure(error, store.path),
      );
      signal?.throwIfAborted();
      note(() => markOutcome(store, stream, failure?.message));
      const name = projectById(store, stream.projectId)?.name ?? stream.key;
      if (failure && !failures.has(name)) failures.set(name, failure);
    }
  } finally {
    remote.close();
  }

  const { counts } = exchange;
  const isClean =
    counts.forgotten === 0 || scrub(store, signal && LARGEST_BACKGROUND_REWRITE_BYTES);
  if (counts.pulled + counts.forgotten > 0) session.worker.nudge();
  const [first] = failures.values();
  if (first) {
    const names = [...failures.keys()];
    throw new ThreadloreError(first.code, `Not synced: ${names.join(', ')}. ${first.message}`);
  }
  const notice = streams.length === 0 ? nothingShared() : isClean ? undefined : notScrubbed();
  return { ...counts, ...syncStatus(session), ...(notice && { notice }) };
}
