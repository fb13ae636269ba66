import { closeSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import { bookmarkOf, saveBookmark } from '../archive/bookmarks.js';
import { chatsIn } from '../clients/cursor/database.js';
import type { HistoryFile } from '../clients/history.js';
import { readTranscript, type Skipped } from '../clients/transcript-file.js';
import { digest } from '../store/ids.js';
import type { Capture } from './capture.js';
import type { Workspace } from './session.js';

export interface FileImport {
  readonly capture: Capture;
  readonly skipped: Skipped;
  /** Called after each transaction, with the bytes of this file read so far. False stops early. */
  readonly afterBatch: (bytes: number) => boolean | Promise<boolean>;
}

export type FileOutcome = 'read' | 'unchanged' | 'unrecognised';

const START = { offset: 0, line: 0 } as const;
const TAIL_BYTES = 256;

/** Takes in what is new in one file. Each batch commits with its bookmark, so it can stop anywhere. */
export async function importFile(
  workspace: Workspace,
  file: HistoryFile,
  job: FileImport,
): Promise<FileOutcome> {
  const { store } = workspace;
  const { path, bytes, modifiedAt } = file;
  if (bytesAt(path, 0, 15).toString() === 'SQLite format 3')
    return importDatabase(workspace, path, job);

  const source = sourceKey(workspace, path);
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
  for await (const { entries, resumeAt, offset, isLast, client } of readTranscript(
    path,
    modifiedAt,
    from,
    job.skipped,
  )) {
    if (!client && offset > 0) outcome = 'unrecognised';
    store.write(() => {
      job.capture.add(entries, 'transcript', client);
      const { offset: at, line } = resumeAt;
      saveBookmark(store, source, {
        offset: at,
        line,
        tail: tailAt(at),
        version: isLast && client ? version : '',
      });
    });
    // Stopping where the next reading would only come back to gets nowhere.
    if (!(await job.afterBatch(Math.min(offset, bytes))) && resumeAt.offset > from.offset) break;
  }
  return outcome;
}

async function importDatabase(
  workspace: Workspace,
  path: string,
  job: FileImport,
): Promise<FileOutcome> {
  const { store } = workspace;
  let outcome: FileOutcome = 'unchanged';
  for (const chat of chatsIn(path)) {
    if (!chat) job.skipped.broken++;
    const source = sourceKey(workspace, path, chat?.id);
    if (!chat || bookmarkOf(store, source)?.version === chat.version) continue;
    const entries = chat.entries();
    job.skipped.broken += entries.filter((entry) => !entry).length;
    store.write(() => {
      job.capture.add(
        entries.filter((entry) => entry !== undefined),
        'database',
        'cursor',
      );
      saveBookmark(store, source, { ...START, tail: '', version: chat.version });
    });
    outcome = 'read';
    if (!(await job.afterBatch(0))) break;
  }
  return outcome;
}

/** Under other exclusions a file is read afresh, since more of it may be wanted. */
function sourceKey({ exclude }: Workspace, path: string, part = ''): string {
  return digest(resolve(path), part, ...exclude);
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
