import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Checked, ingestRequest } from '../api/requests.js';
import type { IngestResult } from '../api/results.js';
import { threadById } from '../archive/threads.js';
import { findHistory, historyOf } from '../clients/history.js';
import { findMemories } from '../clients/memories.js';
import { loadSettings } from '../config/settings.js';
import { expandTilde } from '../config/tilde.js';
import { Parsers } from '../documents/parsers.js';
import { quote, ThreadloreError } from '../errors.js';
import { findFiles, type Report } from './find-files.js';
import { fitLists, rigid } from './fit.js';
import { DocumentImport } from './import-documents.js';
import { MemoryImport } from './import-memories.js';
import { importTranscripts } from './import-transcripts.js';
import { refuseRemote } from './scope.js';
import type { Session } from './session.js';

export interface ImportOptions {
  readonly onProgress?: (bytesRead: number, bytes: number) => void;
  /** For `watch`: its paths may not exist yet, and what it finds is live rather than history. */
  readonly isWatching?: boolean;
  /** For a caller that will embed what was imported itself. */
  readonly leavesVectors?: boolean;
}

type Request = Checked<typeof ingestRequest>;

const THREADS_LISTED = 20;
/** Documents. The rest are left to the queue, so that the lock is soon free again. */
const LEARNT_AT_ONCE = 100;

/** Imports what lies at some paths, or else every client's history and memories. One bad file stops nothing. */
export async function importFiles(
  opened: Session,
  request: Request,
  { onProgress, isWatching = false, leavesVectors }: ImportOptions = {},
): Promise<IngestResult> {
  refuseRemote(opened, 'Importing files');
  const { store } = opened;
  // A watcher or a server may have been running since before the user excluded something.
  const session = { ...opened, exclude: loadSettings(dirname(store.path)).exclude };
  const paths = pathsOf(session, request, isWatching);
  const parsers = new Parsers(session.parsers, request.type);

  const report: Report = { problems: [], warnings: [] };
  const { transcripts, documents, folders, memories } =
    paths.length > 0 && !isWatching
      ? await findFiles(paths, request, parsers, report)
      : {
          transcripts: findHistory(
            paths.length > 0 ? paths : historyOf(request.clients),
            report.problems,
          ),
          documents: [],
          folders: [],
          memories: isWatching ? [] : findMemories(request.clients),
        };
  const sizes = documents.map((path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0);
  let done = transcripts.reduce((sum, { bytes }) => sum + bytes, 0);
  const total = sizes.reduce((sum, size) => sum + size, done);

  const { capture, files, skipped } = await importTranscripts(
    { ...session, hasModel: () => isWatching && opened.hasModel() },
    request.dryRun ? [] : transcripts,
    {
      project: request.project,
      named: paths,
      ...report,
      onProgress: (bytes) => onProgress?.(bytes, total),
    },
  );
  const reading = new DocumentImport(session, request, parsers, report, folders);
  for (const [at, path] of documents.entries()) {
    await reading.add(path);
    onProgress?.((done += sizes[at] ?? 0), total);
  }
  if (!request.dryRun) await reading.removeGone();
  // After the transcripts, which tell whose sessions and folders these are.
  const bringing = new MemoryImport(session, { ...request, isNamed: paths.length > 0 }, report);
  for (const place of memories) await bringing.add(place);
  const documentIds = [...reading.threadIds, ...bringing.threadIds];
  onProgress?.(total, total);
  if (!leavesVectors) {
    session.worker.learnNow(documentIds.slice(0, LEARNT_AT_ONCE));
    await session.vectors.fillNow([...capture.threadIds, ...documentIds]);
  }
  session.worker.nudge();

  const { stored, excluded, forgotten } = capture.counts;
  const planned = [
    ...transcripts.map(({ path }) => ({ path, type: 'transcript' })),
    ...reading.planned,
    ...bringing.planned,
  ];
  const { planned: listed, ...lists } = fitLists(
    {
      problems: report.problems.map(rigid),
      warnings: report.warnings.map(rigid),
      planned: (request.dryRun ? planned : []).map(rigid),
    },
    session.replyBytes.atDefaultLimits * 0.7,
  );
  return {
    files,
    threads: capture.threadIds.size,
    messages: stored,
    threadIds: [...capture.threadIds]
      .slice(-THREADS_LISTED)
      .flatMap((id) => threadById(store, id)?.name ?? []),
    skipped: {
      ...skipped,
      excluded: excluded + reading.skipped.excluded + bringing.skipped.excluded,
      forgotten: forgotten + reading.skipped.forgotten + bringing.skipped.forgotten,
    },
    documents: reading.counts,
    ...(bringing.counts.length > 0 && { memories: bringing.counts }),
    ...(request.dryRun && { planned: listed }),
    ...lists,
  };
}

/** With no path, `code` means the current folder. */
function pathsOf({ folder }: Session, request: Request, isWatching: boolean): string[] {
  const given = [request.path ?? []].flat();
  const paths = (given.length === 0 && request.code ? ['.'] : given).map((path) =>
    resolve(folder, expandTilde(path)),
  );
  const missing = isWatching ? undefined : paths.find((path) => !existsSync(path));
  if (missing !== undefined)
    throw new ThreadloreError(
      'NOT_FOUND',
      `There is no file or folder ${quote(missing)}. Check the path, or give none to import every client's history.`,
    );
  if (paths.length === 0 && (request.type ?? request.pattern) !== undefined)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'type and pattern are for documents. Give a path too, such as ".".',
    );
  if (request.project === '*')
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'project "*" is for reading only. Leave it out, and each thread goes to the project that it ran in.',
    );
  return paths;
}
