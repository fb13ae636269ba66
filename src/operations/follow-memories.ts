import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { bookmarkOf, saveBookmark } from '../archive/bookmarks.js';
import { documentsOfType } from '../archive/documents.js';
import { CLIENTS } from '../clients/clients.js';
import { versionOfFolder, type MemoryPlace } from '../clients/memories.js';
import { loadSettings } from '../config/settings.js';
import { Ticker } from '../learn/ticker.js';
import { digest } from '../store/ids.js';
import type { Store } from '../store/store.js';
import type { Session } from './session.js';

// A running server keeps up with the clients' memory folders, so that no hook has to look at them.
// It follows only those that were imported whole: whoever left them out did so on purpose.

const LOOK_EVERY_MS = 20_000;

const keyOf = (folder: string): string => digest('memories', folder);

export function markRead(store: Store, folder: string, version: string): void {
  saveBookmark(store, keyOf(folder), { version: digest(version), offset: 0, line: 0, tail: '' });
}

export function memoryFollower(sessionOf: () => Session): Ticker {
  let looksAt = 0;
  return new Ticker(async () => {
    if (Date.now() < looksAt) return false;
    looksAt = Date.now() + LOOK_EVERY_MS;
    await followMemories(sessionOf());
    return false;
  });
}

/** Imports the folders that have changed. The parsers are loaded only if one has. */
async function followMemories(session: Session): Promise<void> {
  const { store } = session;
  const changed = CLIENTS.flatMap(({ memories }) => memories?.type ?? []).flatMap((type) =>
    [...new Set(documentsOfType(store, type).map(({ path }) => dirname(path)))]
      .filter((path) => {
        const read = existsSync(path) ? bookmarkOf(store, keyOf(path)) : undefined;
        return read !== undefined && read.version !== digest(versionOfFolder(path));
      })
      .map((path): MemoryPlace => ({ type, path })),
  );
  if (changed.length === 0) return;
  const { MemoryImport } = await import('./import-memories.js');
  const { exclude } = loadSettings(dirname(store.path));
  // This server's own project says nothing of another folder's memories.
  const workspace = { ...session, exclude, pinnedProject: undefined };
  const reading = new MemoryImport(workspace, {}, { problems: [], warnings: [] });
  for (const place of changed) await reading.add(place);
  session.worker.nudge();
}
