import { dirname } from 'node:path';
import { findHistory, historyOf, type HistoryFile } from '../clients/history.js';
import { loadSettings } from '../config/settings.js';
import { Capture } from './capture.js';
import { isAboutOurStore, rereadFile } from './import-file.js';
import { noteWhatWasOff } from './off-sweep.js';
import type { Workspace } from './session.js';

/** Short enough not to hold up a tool call. */
const SLICE_MS = 40;

/** The `reread` job: after an upgrade, reads again what an earlier release read of the clients' histories. */
export class Rereading {
  /** The latest last, and so read first. */
  private waiting: HistoryFile[] | undefined;

  constructor(private readonly opened: Workspace) {}

  /** Returns whether there is more to do. */
  async slice(): Promise<boolean> {
    const { exclude } = loadSettings(dirname(this.opened.store.path));
    // It is history, which a language model reads only on request.
    const workspace = { ...this.opened, exclude, hasModel: () => false };
    const capture = new Capture(workspace);
    const waiting = (this.waiting ??= findHistory(historyOf()));
    const deadline = Date.now() + SLICE_MS;
    if (!(await noteWhatWasOff(workspace, deadline))) return true;
    const hasTime = (): boolean => Date.now() < deadline;
    for (let file = waiting.at(-1); file; file = hasTime() ? waiting.at(-1) : undefined) {
      try {
        if (await rereadFile(workspace, file, { capture, afterBatch: hasTime })) waiting.pop();
      } catch (error) {
        if (isAboutOurStore(error, file.path)) throw error;
        // What was read of it before stays as it is.
        waiting.pop();
      }
    }
    return waiting.length > 0;
  }
}
