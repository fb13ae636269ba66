import { hasTable } from './has-table.js';
import type { Store } from './store.js';

// Dropping an index zeroes all its pages under one lock. So its pages move to a plain table, which
// can be emptied in slices. An FTS5 table that was half emptied would make the store look damaged.

const RETIRED = 'retired_terms';
/** About a megabyte. */
const PAGES_AT_ONCE = 250;

/** Drops an FTS5 table but for its pages. Those of the last one must be gone. */
export function retire(store: Store, table: string): void {
  // SQLite otherwise lets only FTS5 touch its tables.
  store.db.unsafeMode(true);
  try {
    store.db.exec(`ALTER TABLE ${table}_data RENAME TO ${RETIRED}; DROP TABLE ${table}`);
  } finally {
    store.db.unsafeMode(false);
  }
}

/** Deletes a slice of the retired pages. Returns false if there were none. */
export function shrinkRetired(store: Store): boolean {
  if (!hasTable(store, RETIRED)) return false;
  const deleted = store.run(
    `DELETE FROM ${RETIRED} WHERE id IN (SELECT id FROM ${RETIRED} LIMIT ${PAGES_AT_ONCE})`,
  );
  if (deleted < PAGES_AT_ONCE) dropRetired(store);
  return true;
}

/** All at once, for a forget: no single term can be taken out of them. */
export function dropRetired(store: Store): void {
  store.db.exec(`DROP TABLE IF EXISTS ${RETIRED}`);
}
