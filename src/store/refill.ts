import { KeywordIndex } from './keyword-index.js';
import { retire, shrinkRetired } from './retired-index.js';
import type { Store } from './store.js';

/** The next few rows after an id, ascending. None means that there are no more. */
export type RowsAfter = (id: number) => readonly { id: number; text: string }[];

/**
 * Makes an index again in short steps, each to be done inside `store.write`. Searches use the old one
 * until its draft is whole. All state is in the store, so two processes at once fill the same draft.
 */
export function* refill(
  store: Store,
  index: KeywordIndex,
  rowsAfter: RowsAfter,
): Generator<() => void> {
  for (const stage of [
    () => startDraft(store, index),
    () => fillDraft(store, index, rowsAfter),
    () => true,
  ]) {
    // A stage may retire a table, so the one before must be gone, whoever left it.
    for (let isDone = false; !isDone;) yield () => (isDone = !shrinkRetired(store) && stage());
  }
}

/** One step of the same for a job, which remembers nothing between steps. Returns false if the index is new already. */
export function renewStep(store: Store, index: KeywordIndex, rowsAfter: RowsAfter): boolean {
  if (shrinkRetired(store)) return true;
  if (!index.isOfFormat1(store)) return false;
  if (index.draftedUpTo(store) === undefined) startDraft(store, index);
  else fillDraft(store, index, rowsAfter);
  return true;
}

/** A draft that was left may be as damaged as the index, so it is not taken up. */
function startDraft(store: Store, index: KeywordIndex): true {
  const { table, draft, cursor } = index;
  if (index.draftedUpTo(store) !== undefined) retire(store, draft);
  const definition = store.value<string>(
    "SELECT substr(sql, instr(sql, 'USING ')) FROM sqlite_schema WHERE name = ?",
    table,
  );
  store.db.exec(
    `CREATE VIRTUAL TABLE ${draft} ${definition};
     INSERT INTO ${draft} (${draft}, rank) VALUES ('secure-delete', 1);
     DROP TABLE IF EXISTS ${cursor};
     CREATE TABLE ${cursor} AS SELECT 0 AS id`,
  );
  return true;
}

/** Adds a slice to the draft or, at the end, puts it in the index's place. Returns whether that is done. */
function fillDraft(store: Store, index: KeywordIndex, rowsAfter: RowsAfter): boolean {
  const { table, draft, cursor } = index;
  const from = index.draftedUpTo(store);
  // Another process has finished it.
  if (from === undefined) return true;
  const rows = rowsAfter(from);
  const last = rows.at(-1);
  if (last) {
    const into = new KeywordIndex(draft);
    for (const { id, text } of rows) into.add(store, id, text);
    store.run(`UPDATE ${cursor} SET id = ?`, BigInt(last.id));
    return false;
  }
  retire(store, table);
  store.db.exec(`ALTER TABLE ${draft} RENAME TO ${table}; DROP TABLE ${cursor}`);
  store.run('DELETE FROM old_indexes WHERE name = ?', table);
  return true;
}
