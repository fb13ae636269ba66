import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { explainFailure, isBusy } from './failures.js';
import { checkFormat, migrate, MIGRATIONS, type Migration } from './migrate.js';
import { openDatabase, loadSqlite, type Connection } from './sqlite/index.js';
import { Store } from './store.js';

export interface StoreOptions {
  readonly migrations?: readonly Migration[];
  /** How long to wait for another process. By default long: a late reply beats a lost message. */
  readonly lockWaitMs?: number;
  /** Whether each commit waits for the disk. If not, a power cut can undo the last ones, but no more. */
  readonly isDurable?: boolean;
}

/** Opens `home`/memory.db, making or migrating it as needed. */
export function openStore(
  home: string,
  { migrations = MIGRATIONS, lockWaitMs = 20_000, isDurable = true }: StoreOptions = {},
): Store {
  loadSqlite();
  const path = join(home, 'memory.db');
  let db: Connection | undefined;
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    // SQLite gives the WAL the mode of this file. Closing any handle on a file drops the process's
    // locks on it, so an existing one is not opened here.
    if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
    db = openDatabase(path, { timeout: lockWaitMs });
    const version = checkFormat(db, migrations);
    switchToWal(db, lockWaitMs);
    db.pragma(`synchronous = ${isDurable ? 'FULL' : 'NORMAL'}`);
    db.pragma('secure_delete = ON');
    db.pragma('foreign_keys = ON');
    // The system caches the file once for all processes; each one's own cache can be small.
    db.pragma('cache_size = -4000');
    if (version < migrations.length) migrate(db, migrations);
    return new Store(db, migrations.length, lockWaitMs);
  } catch (error) {
    db?.close();
    throw explainFailure(error, path);
  }
}

/** The first switch to WAL ignores the busy timeout, so it needs a retry of its own. */
function switchToWal(db: Connection, lockWaitMs: number): void {
  const deadline = Date.now() + lockWaitMs;
  for (;;) {
    try {
      db.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (!isBusy(error) || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5 + Math.random() * 20);
    }
  }
}
