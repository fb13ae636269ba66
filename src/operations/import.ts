import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Checked, ingestRequest } from '../api/requests.js';
import type { IngestResult } from '../api/results.js';
import { threadById } from '../archive/threads.js';
import { findHistory, historyOf, type Problem } from '../clients/history.js';
import { loadSettings } from '../config/settings.js';
import { expandTilde } from '../config/tilde.js';
import { codeOf, messageOf, quote, ThreadloreError } from '../errors.js';
import { Capture } from './capture.js';
import { importFile } from './import-file.js';
import type { Session } from './session.js';

export interface ImportOptions {
  readonly onProgress?: (bytesRead: number, bytes: number) => void;
  /** For `watch`: its paths may not exist yet, and what it finds is live rather than history. */
  readonly isWatching?: boolean;
  /** For a caller that will embed what was imported itself. */
  readonly leavesVectors?: boolean;
}

const LISTED = 20;
const NOT_A_TRANSCRIPT = 'It is not a transcript of Claude Code, Codex or Cursor.';

/** Imports the transcripts at some paths, or else every client's history. One bad file stops nothing. */
export async function importHistory(
  opened: Session,
  request: Checked<typeof ingestRequest>,
  { onProgress, isWatching, leavesVectors }: ImportOptions = {},
): Promise<IngestResult> {
  const { store } = opened;
  // A watcher or a server may have been running since before the user excluded something.
  const session = {
    ...opened,
    exclude: loadSettings(dirname(store.path)).exclude,
    hasModel: () => isWatching === true && opened.hasModel(),
  };
  const given = [request.path ?? []]
    .flat()
    .map((path) => resolve(session.folder, expandTilde(path)));
  const missing = isWatching ? undefined : given.find((path) => !existsSync(path));
  if (missing !== undefined)
    throw new ThreadloreError(
      'NOT_FOUND',
      `There is no file or folder ${quote(missing)}. Check the path, or give none to import every client's history.`,
    );
  if (request.project === '*')
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'project "*" is for reading only. Leave it out, and each thread goes to the project that it ran in.',
    );

  const problems: Problem[] = [];
  const files = findHistory(given.length > 0 ? given : historyOf(request.clients), problems);
  const total = files.reduce((sum, { bytes }) => sum + bytes, 0);
  const capture = new Capture(session, request.project);
  const skipped = { broken: 0, unknown: 0, oversized: 0 };
  let [done, read] = [0, 0];

  for (const file of files) {
    const inFile = { broken: 0, unknown: 0, oversized: 0 };
    const afterBatch = async (bytes: number): Promise<boolean> => {
      onProgress?.(done + bytes, total);
      await nextTurn();
      return true;
    };
    try {
      const outcome = await importFile(session, file, { capture, skipped: inFile, afterBatch });
      if (outcome === 'read') read++;
      if (outcome !== 'unrecognised')
        for (const key of ['broken', 'unknown', 'oversized'] as const) skipped[key] += inFile[key];
      // A folder may hold other JSON Lines too. Only a file that was named must be a transcript.
      else if (given.includes(file.path))
        problems.push({ path: file.path, problem: NOT_A_TRANSCRIPT });
    } catch (error) {
      if (isAboutOurStore(error, file.path)) throw error;
      if (codeOf(error) !== 'ENOENT')
        problems.push({
          path: file.path,
          problem: `${messageOf(error)}. What came before that was imported.`,
        });
    }
    done += file.bytes;
  }
  onProgress?.(total, total);
  if (!leavesVectors) await session.vectors.fillNow([...capture.threadIds]);
  session.worker.nudge();

  const { stored, excluded, forgotten } = capture.counts;
  return {
    files: read,
    threads: capture.threadIds.size,
    messages: stored,
    threadIds: [...capture.threadIds]
      .slice(-LISTED)
      .flatMap((id) => threadById(store, id)?.name ?? []),
    skipped: { ...skipped, excluded, forgotten },
    problems: problems.slice(0, LISTED),
  };
}

/** Cursor's database fails with the same codes as ours, but it is only read. */
function isAboutOurStore(error: unknown, path: string): boolean {
  const code = codeOf(error);
  return (
    code === 'STORE_ERROR' ||
    (code.startsWith('SQLITE_') && (!path.endsWith('.vscdb') || /FULL|READONLY$/.test(code)))
  );
}
