import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type Database from 'better-sqlite3';
import { messageOf, ThreadloreError } from '../errors.js';

const load = createRequire(import.meta.url);

/** Loads better-sqlite3 with its native part, or says why it cannot and what mends that. */
export function loadSqlite(): typeof Database {
  try {
    const Sqlite = load('better-sqlite3') as typeof Database;
    // The native part loads with the first connection.
    new Sqlite(':memory:').close();
    return Sqlite;
  } catch (error) {
    throw new ThreadloreError(
      'CONFIG_ERROR',
      `The SQLite module (better-sqlite3) cannot load: ${diagnose(messageOf(error))}`,
    );
  }
}

function diagnose(failure: string): string {
  if (failure.includes("Cannot find module 'better-sqlite3'")) {
    return 'it is not installed. Install Threadlore again, or run "npm ci" in its clone.';
  }
  const rebuild = `run "npm rebuild better-sqlite3 --ignore-scripts=false" in ${installFolder()}`;
  if (failure.includes('Could not locate the bindings file')) {
    return `it was never built, because install scripts were blocked. To build it, ${rebuild}. If npm still skips the script, first run "npm approve-scripts better-sqlite3" there.`;
  }
  if (/NODE_MODULE_VERSION|did not self-register/.test(failure)) {
    return `it was built for another version of Node than this one (${process.version}). Start Threadlore with the Node that installed it, or ${rebuild}.`;
  }
  return `its binary is damaged or made for another system (${failure.split('\n')[0]}). To replace it, ${rebuild}.`;
}

function installFolder(): string {
  return dirname(dirname(dirname(load.resolve('better-sqlite3/package.json'))));
}
