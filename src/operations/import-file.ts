import { closeSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  anyToReread,
  bookmarkOf,
  deleteBookmark,
  rereadKey,
  saveBookmark,
} from '../archive/bookmarks.js';
import { hasSubagent } from '../archive/episodes.js';
import { threadNamed } from '../archive/threads.js';
import type { Chat } from '../clients/client.js';
import { chatFormatOf, type HistoryFile } from '../clients/history.js';
import { readTranscript, type Skipped } from '../clients/transcript-file.js';
import { codeOf } from '../errors.js';
import { digest } from '../store/ids.js';
import type { Capture } from './capture.js';
import { OffRecord } from './off-record.js';
import type { Workspace } from './session.js';

export interface FileImport {
  readonly capture: Pick<Capture, 'add'>;
  /** A reading that is not an import keeps its own place in the file, under this name. */
  readonly purpose?: string;
  readonly skipped: Skipped;
  /** A hook's own thread. The others in the same database are left for an import. */
  readonly threadId?: string;
  /** Called after each transaction, with the bytes of this file read so far. False stops early. */
  readonly afterBatch: (bytes: number) => boolean | Promise<boolean>;
}

/** `stopped` is for want of time. */
export type FileOutcome = 'read' | 'stopped' | 'unchanged' | 'unrecognised';

const START = { offset: 0, line: 0 } as const;
const TAIL_BYTES = 256;
/** Changing a stored message takes many times as long as adding one, and hooks must not wait for it. */
const ENTRIES_REREAD_AT_ONCE = 20;

/** Takes in what is new in one file. Each batch commits with its bookmark, so it can stop anywhere. */
export async function importFile(
  workspace: Workspace,
  file: HistoryFile,
  job: FileImport,
): Promise<FileOutcome> {
  return chatFormatOf(file.path)
    ? importChats(workspace, file, job)
    : importLines(workspace, file, job, sourceKey(workspace, file.path, job.purpose));
}

/** Goes over what an earlier release read of a file, if that is still to do. Returns false if it stopped early. */
export async function rereadFile(
  workspace: Workspace,
  file: HistoryFile,
  { capture, afterBatch }: Omit<FileImport, 'skipped'>,
): Promise<boolean> {
  const { store } = workspace;
  if (!anyToReread(store)) return true;
  const job = { capture, afterBatch, skipped: { broken: 0, unknown: 0, oversized: 0 } };
  const source = rereadKey(sourceKey(workspace, file.path));
  if (chatFormatOf(file.path)) return (await importChats(workspace, file, job, true)) !== 'stopped';
  if (!bookmarkOf(store, source)) return true;
  if ((await importLines(workspace, file, job, source, ENTRIES_REREAD_AT_ONCE)) === 'stopped')
    return false;
  store.write(() => deleteBookmark(store, source));
  return true;
}

async function importLines(
  workspace: Workspace,
  file: HistoryFile,
  job: FileImport,
  source: string,
  mostEntries?: number,
): Promise<FileOutcome> {
  const { store } = workspace;
  const { path, bytes, modifiedAt } = file;
  const version = `${bytes} ${modifiedAt}`;
  const bookmark = bookmarkOf(store, source);
  if (bookmark?.version === version) return 'unchanged';
  const tailAt = (offset: number): string =>
    digest(
      bytesAt(path, Math.max(0, offset - TAIL_BYTES), Math.min(offset, TAIL_BYTES)).toString(
        'latin1',
      ),
    );
  const from = bookmark && bookmark.tail === tailAt(bookmark.offset) ? bookmark : START;

  let outcome: FileOutcome = 'read';
  const offRecord = new OffRecord(store, file, 'transcript');
  for await (const { entries, resumeAt, offset, isLast, client } of readTranscript(
    path,
    modifiedAt,
    from,
    job.skipped,
    mostEntries,
  )) {
    if (!client && offset > 0) outcome = 'unrecognised';
    store.write(() => {
      job.capture.add(offRecord.sift(entries, isLast), 'transcript', client);
      const { offset: at, line } = resumeAt;
      saveBookmark(store, source, {
        offset: at,
        line,
        tail: tailAt(at),
        version: isLast && client ? version : '',
      });
    });
    // Stopping where the next reading would only come back to gets nowhere.
    if (
      !(await job.afterBatch(Math.min(offset, bytes))) &&
      resumeAt.offset > from.offset &&
      !isLast
    )
      return 'stopped';
  }
  return outcome;
}

async function importChats(
  workspace: Workspace,
  file: HistoryFile,
  job: FileImport,
  isRereading = false,
): Promise<FileOutcome> {
  const { store } = workspace;
  const { path } = file;
  let outcome: FileOutcome = 'unchanged';
  const { client, format } = chatFormatOf(path) ?? {};
  const whole = sourceKey(workspace, path, 'whole file');
  const isWhole = !isRereading && (job.threadId ?? job.purpose) === undefined;
  const version = isWhole ? format?.version?.(path) : undefined;
  if (version !== undefined && bookmarkOf(store, whole)?.version === version) return outcome;
  for (const chat of format?.read(path, job.threadId) ?? []) {
    if (!chat) job.skipped.broken++;
    const source = sourceKey(workspace, path, (job.purpose ?? '') + (chat?.id ?? ''));
    const isDue = isRereading
      ? bookmarkOf(store, rereadKey(source)) !== undefined
      : bookmarkOf(store, source)?.version !== chat?.version;
    if (!chat || !isDue) continue;
    const entries = isInItsParent(workspace, chat) ? [] : chat.entries();
    job.skipped.broken += entries.filter((entry) => !entry).length;
    const offRecord = new OffRecord(store, file, 'database', chat.parentId?.());
    store.write(() => {
      const found = entries.filter((entry) => entry !== undefined);
      job.capture.add(offRecord.sift(found, true), 'database', client);
      saveBookmark(store, source, { ...START, tail: '', version: chat.version });
      deleteBookmark(store, rereadKey(source));
    });
    outcome = 'read';
    if (!(await job.afterBatch(0))) return 'stopped';
  }
  // A damaged file is named again each time.
  if (version !== undefined && job.skipped.broken === 0)
    store.write(() => saveBookmark(store, whole, { ...START, tail: '', version }));
  return outcome;
}

/** A subagent's transcript goes into its parent's thread, and says the same as its chat. */
function isInItsParent({ store }: Workspace, chat: Chat): boolean {
  const parentId = threadNamed(store, chat.id) ? undefined : chat.parentId?.();
  const parent = parentId === undefined ? undefined : threadNamed(store, parentId);
  return parent !== undefined && hasSubagent(store, parent.id, chat.id);
}

/** Under other exclusions a file is read afresh, since more of it may be wanted. */
function sourceKey({ exclude }: Workspace, path: string, part = ''): string {
  return digest(resolve(path), part, ...exclude);
}

/** A client's database fails with the same codes as ours, but it is only read. */
export function isAboutOurStore(error: unknown, path: string): boolean {
  const code = codeOf(error);
  return (
    code === 'STORE_ERROR' ||
    (code.startsWith('SQLITE_') && (!chatFormatOf(path) || /FULL|READONLY$/.test(code)))
  );
}

function bytesAt(path: string, offset: number, length: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.alloc(length);
    return buffer.subarray(0, readSync(file, buffer, 0, length, offset));
  } finally {
    closeSync(file);
  }
}
