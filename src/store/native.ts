import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import Database from 'better-sqlite3';
import { messageOf, ThreadloreError } from '../errors.js';

// The build bundles better-sqlite3's JavaScript, which saves a hook loading a dozen files. Its
// binary must match, so package.json pins the version exactly.

export const SQLITE_BINARY = join('build', 'Release', 'better_sqlite3.node');

const load = createRequire(import.meta.url);
let binary: string | undefined;

export function sqliteFolder(): string {
  return dirname(load.resolve('better-sqlite3/package.json'));
}

export function connect(path: string, options?: Database.Options): Database.Database {
  return new Database(path, { ...options, nativeBinding: loadSqlite() });
}

/** Loads the native module and returns its path, or says why it cannot and what mends that. */
export function loadSqlite(): string {
  if (binary) return binary;
  let folder: string;
  try {
    folder = sqliteFolder();
  } catch {
    throw cannotLoad(
      'it is not installed. Install Threadlore again, or run "npm ci" in its clone.',
    );
  }
  const path = join(folder, SQLITE_BINARY);
  const rebuild = `run "npm rebuild better-sqlite3 --ignore-scripts=false" in ${dirname(dirname(folder))}`;
  if (!existsSync(path)) {
    throw cannotLoad(
      `it was never built, because install scripts were blocked. To build it, ${rebuild}. If npm still skips the script, first run "npm approve-scripts better-sqlite3" there.`,
    );
  }
  try {
    load(path);
  } catch (error) {
    const failure = messageOf(error);
    throw cannotLoad(
      /NODE_MODULE_VERSION|did not self-register/.test(failure)
        ? `it was built for another version of Node than this one (${process.version}). Start Threadlore with the Node that installed it, or ${rebuild}.`
        : `its binary is damaged or made for another system (${failure.split('\n')[0]}). To replace it, ${rebuild}.`,
    );
  }
  return (binary = path);
}

function cannotLoad(cause: string): ThreadloreError {
  return new ThreadloreError(
    'CONFIG_ERROR',
    `The SQLite module (better-sqlite3) cannot load: ${cause}`,
  );
}
