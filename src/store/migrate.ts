import { statSync } from 'node:fs';
import { ThreadloreError } from '../errors.js';
import { APPLICATION_ID, backupPathOf, copyStore } from './copies.js';
import { initial } from './migrations/001-initial.js';
import { tasks } from './migrations/002-tasks.js';
import { refuseNewer } from './store.js';
import type { Connection } from './sqlite/index.js';

export interface Migration {
  (db: Connection): void;
  /** It changes nothing that is there, so it can lose nothing. */
  readonly onlyAdds?: boolean;
}

/** Copying a larger store would keep hooks waiting. It is done only before a migration that needs it. */
const LARGEST_QUICK_COPY_BYTES = 8 * 2 ** 20;

/** A store's format is the number of these that it has had. Append; never edit a released one. */
export const MIGRATIONS: readonly Migration[] = [initial, tasks];

/** Returns the file's format. Refuses, without writing, one that is newer or is not ours. */
export function checkFormat(db: Connection, migrations: readonly Migration[]): number {
  const { version, application, tables } = db
    .prepare(
      `SELECT user_version AS version, application_id AS application,
              (SELECT count(*) FROM sqlite_schema) AS tables
       FROM pragma_user_version, pragma_application_id`,
    )
    .get() as { version: number; application: number; tables: number };
  refuseNewer(db.name, version, migrations.length);
  if (application !== APPLICATION_ID && tables > 0) {
    throw new ThreadloreError(
      'STORE_ERROR',
      `${db.name} is another program's database, and was left untouched. Move it aside, or set THREADLORE_HOME to another folder.`,
    );
  }
  return version;
}

/** Brings the file up to date in one transaction, after copying it aside. */
export function migrate(db: Connection, migrations: readonly Migration[]): void {
  db.transaction(() => {
    // Another process may have migrated while this one waited for the lock.
    const version = checkFormat(db, migrations);
    if (version === migrations.length) return;
    const due = migrations.slice(version);
    const isSlowToCopy = statSync(db.name).size > LARGEST_QUICK_COPY_BYTES;
    if (version > 0 && !(isSlowToCopy && due.every(({ onlyAdds }) => onlyAdds)))
      copyStore(db.name, backupPathOf(db.name, version));
    for (const migration of due) migration(db);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${migrations.length}`);
  }).immediate();
}
