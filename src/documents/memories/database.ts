import { constants, copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { headerOf } from '../../store/copies.js';
import { openDatabase, type Connection } from '../../store/sqlite/index.js';

/** The byte of the header that is 2 in WAL mode. */
const WRITE_VERSION = 18;

/**
 * Opens another program's database for reading. SQLite would make the two files of WAL mode beside one
 * that is not in use, and leave them there, so that one is read from a copy in a folder of the user's own.
 */
export function openUntouched(path: string): { db: Connection; close(): void } {
  const needsCopy =
    headerOf(path)[WRITE_VERSION] === 2 &&
    !(existsSync(`${path}-wal`) && existsSync(`${path}-shm`));
  const folder = needsCopy ? mkdtempSync(join(tmpdir(), 'threadlore-')) : undefined;
  const removeCopy = (): void => {
    if (folder) rmSync(folder, { recursive: true, force: true });
  };
  try {
    const read = folder ? join(folder, 'copy.db') : path;
    for (const suffix of folder ? ['', '-wal'] : [])
      if (existsSync(path + suffix))
        copyFileSync(path + suffix, read + suffix, constants.COPYFILE_FICLONE);
    const db = openDatabase(read, { readonly: true });
    try {
      // Open files outlast their names, except on Windows. So an import that is killed leaves no copy.
      db.prepare('SELECT 1 FROM sqlite_schema').get();
      if (process.platform !== 'win32') removeCopy();
    } catch (error) {
      db.close();
      throw error;
    }
    return {
      db,
      close: () => {
        db.close();
        removeCopy();
      },
    };
  } catch (error) {
    removeCopy();
    throw error;
  }
}
