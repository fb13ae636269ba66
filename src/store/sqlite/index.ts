import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import BetterSqlite from 'better-sqlite3';
import { messageOf, ThreadloreError } from '../../errors.js';
import { binaryOf, type DriverName } from './binaries.js';
import type { Connection, ConnectionOptions } from './connection.js';
import { PhotostructureConnection, type Binding } from './photostructure.js';

// The one place that knows which driver runs SQLite. Both write the same files.

export type { Connection, Statement } from './connection.js';

interface Driver {
  readonly name: DriverName;
  open(path: string, options: Required<ConnectionOptions>): Connection;
}

/** Node has it from 22.14 and 23.6. An older one dies of SIGSEGV on loading better-sqlite3. */
const NODE_API_OF_BETTER_SQLITE = 10;

const load = createRequire(import.meta.url);
let driver: Driver | undefined;

export function openDatabase(
  path: string,
  { readonly = false, timeout = 5_000 }: ConnectionOptions = {},
): Connection {
  const db = loadSqlite().open(path, { readonly, timeout });
  // On macOS, a flush otherwise stops at the drive's cache. Other systems ignore it.
  return readonly ? db : db.exec('PRAGMA fullfsync = ON');
}

/** Loads the best driver that runs here, or says why none does. */
export function loadSqlite(): Driver {
  if (driver) return driver;
  // The second also serves a Linux whose glibc is too old for the first.
  const names: DriverName[] = ['photostructure'];
  if (Number(process.versions.napi) >= NODE_API_OF_BETTER_SQLITE) names.unshift('better-sqlite3');
  let failure: unknown;
  for (const name of names) {
    try {
      return (driver = loadDriver(name));
    } catch (error) {
      failure = error;
    }
  }
  throw new ThreadloreError(
    'CONFIG_ERROR',
    names.some((name) => existsSync(binaryOf(name)))
      ? `The SQLite module cannot load: its binary is damaged, or this system is too old for it (${messageOf(failure).split('\n')[0]}). Install Threadlore again. On Linux it needs glibc 2.29 or musl.`
      : `The SQLite module cannot load: this copy has no binary for ${process.platform} on ${process.arch}. Install Threadlore again on this machine. If that is not Linux, macOS or Windows on x64 or arm64, use Node 22.14 or later, compile better-sqlite3 13, and save its binary as ${binaryOf('better-sqlite3')}.`,
  );
}

function loadDriver(name: DriverName): Driver {
  const nativeBinding = binaryOf(name);
  const binding = load(nativeBinding) as Binding;
  return {
    name,
    open: (path, options) =>
      name === 'better-sqlite3'
        ? new BetterSqlite(path, { ...options, nativeBinding })
        : new PhotostructureConnection(binding, path, options),
  };
}
