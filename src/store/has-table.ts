import type { Store } from './store.js';

/** Cheap enough for every write: it looks the name up, where a query of `sqlite_schema` would scan. */
export function hasTable(store: Store, name: string): boolean {
  return store.count('SELECT 1 FROM pragma_table_info(?)', name) > 0;
}
