import { dirname } from 'node:path';
import { keepOffAt, keepPause, keptPauses, lastOffAt } from '../archive/off-times.js';
import { findHistory, historyOf, type HistoryFile } from '../clients/history.js';
import { dropOffSession, offSessions } from '../clients/off-sessions.js';
import { pausesIn } from '../config/pause.js';
import { DAY } from '../time.js';
import { importFile, isAboutOurStore, type FileImport } from './import-file.js';
import type { Workspace } from './session.js';

/** A session that has been still for this long writes no more without a hook, which notes it anew. */
const STILL_FOR_MS = DAY;

/**
 * Brings the store up to date with the pauses and the sessions that were off. It comes before any reading of history,
 * since a fork repeats such a session's lines. Returns false if it ran out of time.
 */
export async function noteWhatWasOff(workspace: Workspace, deadline = Infinity): Promise<boolean> {
  const { store } = workspace;
  const home = dirname(store.path);
  const kept = new Map(keptPauses(store));
  for (const [from, to] of pausesIn(home))
    if (to !== Infinity && (kept.get(from) ?? 0) < to)
      store.write(() => keepPause(store, [from, to]));

  for (const session of offSessions(home)) {
    const isKept = lastOffAt(store, session.key) >= session.lastOffAt;
    if (!isKept)
      store.write(() => {
        keepOffAt(store, session.key, session.lastOffAt);
        keepPause(store, [session.firstOffAt, session.lastOffAt], 'session');
      });
    const { threadId, transcripts } = session;
    const files = findHistory(transcripts);
    if (!(await sweep(workspace, files, { purpose: 'off', threadId }, deadline))) return false;
    const lastAt = Math.max(session.lastOffAt, files.at(-1)?.modifiedAt ?? 0);
    if (isKept && Date.now() - lastAt > STILL_FOR_MS) dropOffSession(home, session);
  }
  return true;
}

/** Before a copy of the store is made, which gets a pause that still lasts as far as it has come. */
export async function noteForCopy(workspace: Workspace): Promise<void> {
  const { store } = workspace;
  await noteWhatWasOff(workspace);
  const [from, to] = pausesIn(dirname(store.path)).at(-1) ?? [0, 0];
  if (to === Infinity) store.write(() => keepPause(store, [from, Date.now()]));
}

/** Right after a pause, while it is still known which lines without a time are from it. */
export async function noteEndOfPause(workspace: Workspace, since: number): Promise<void> {
  await noteWhatWasOff(workspace);
  const changed = findHistory(historyOf()).filter(({ modifiedAt }) => modifiedAt >= since);
  await sweep(workspace, changed, { purpose: `pause ${since}` }, Infinity);
}

/** Reads files only to give tombstones to what was said while memory was off. */
async function sweep(
  workspace: Workspace,
  files: readonly HistoryFile[],
  reading: Pick<FileImport, 'purpose' | 'threadId'>,
  deadline: number,
): Promise<boolean> {
  const job = {
    ...reading,
    capture: { add: (): void => {} },
    skipped: { broken: 0, unknown: 0, oversized: 0 },
    afterBatch: () => Date.now() < deadline,
  };
  for (const file of files) {
    try {
      if ((await importFile(workspace, file, job)) === 'stopped') return false;
    } catch (error) {
      // An import names a file that cannot be read.
      if (isAboutOurStore(error, file.path)) throw error;
    }
  }
  return true;
}
