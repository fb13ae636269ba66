import { setImmediate as nextTurn } from 'node:timers/promises';
import type { HistoryFile, Problem } from '../clients/history.js';
import type { Skipped } from '../clients/transcript-file.js';
import { codeOf, messageOf } from '../errors.js';
import { Capture } from './capture.js';
import { importFile, isAboutOurStore, rereadFile } from './import-file.js';
import { noteWhatWasOff } from './off-sweep.js';
import type { Workspace } from './session.js';

interface Options {
  readonly project?: string;
  /** The paths that the caller gave. */
  readonly named: readonly string[];
  readonly problems: Problem[];
  readonly warnings: Problem[];
  readonly onProgress: (bytesRead: number) => void;
}

const NOT_A_TRANSCRIPT = 'It is not a transcript of any client that Threadlore knows.';
const PARTLY_DAMAGED = 'A part of it is damaged, and was skipped. The rest was imported.';

/** `files` counts those that had something unread. */
export async function importTranscripts(
  session: Workspace,
  files: readonly HistoryFile[],
  { project, named: given, problems, warnings, onProgress }: Options,
): Promise<{ capture: Capture; files: number; skipped: Skipped }> {
  const capture = new Capture(session, project);
  const skipped = { broken: 0, unknown: 0, oversized: 0 };
  let [done, read] = [0, 0];
  if (files.length > 0) await noteWhatWasOff(session);

  for (const file of files) {
    const inFile = { broken: 0, unknown: 0, oversized: 0 };
    const afterBatch = async (bytes: number): Promise<boolean> => {
      onProgress(done + bytes);
      await nextTurn();
      return true;
    };
    try {
      // The upgrade's own job finds only what is in the clients' folders.
      if (given.length > 0)
        await rereadFile(session, file, { capture, afterBatch: () => afterBatch(0) });
      const outcome = await importFile(session, file, { capture, skipped: inFile, afterBatch });
      if (outcome === 'read') read++;
      if (outcome === 'unrecognised') {
        // A client's folder may hold other JSON Lines too. Only a file that was named must be a transcript.
        (given.includes(file.path) ? problems : warnings).push({
          path: file.path,
          problem: NOT_A_TRANSCRIPT,
        });
      } else {
        for (const key of ['broken', 'unknown', 'oversized'] as const) skipped[key] += inFile[key];
        if (inFile.broken > 0) warnings.push({ path: file.path, problem: PARTLY_DAMAGED });
      }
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
  return { capture, files: read, skipped };
}
