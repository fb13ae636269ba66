import type { Store } from '../store.js';
import type { Cell, Value } from './cells.js';

interface Column {
  readonly name: string;
  readonly type: string;
  readonly isRequired: number;
  /** Its value is the cell's rowid, and null in the record. */
  readonly isRowid: number;
}

/** A table or an index, with its columns in the order that its cells have them. */
export interface Shape {
  readonly name: string;
  readonly isIndex: boolean;
  readonly hasRowids: boolean;
  readonly columns: readonly Column[];
}

/** Those of a store's own tables and their indexes. */
export function shapesOf(store: Store): Shape[] {
  const tables = store.all<{ name: string; wr: number }>(
    "SELECT name, wr FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND strict",
  );
  return tables.flatMap(({ name, wr }): Shape[] => {
    const columns = store.all<Column>(
      `SELECT name, type, "notnull" AS isRequired,
              NOT @wr AND type = 'INTEGER' AND pk = 1 AND max(pk) OVER () = 1 AS isRowid
       FROM pragma_table_info(@name) ORDER BY iif(@wr AND pk, pk - 1000, cid)`,
      { name, wr },
    );
    const indexes = store.column<string>(
      "SELECT name FROM pragma_index_list(?) WHERE NOT (? AND origin = 'pk')",
      name,
      wr,
    );
    const columnsOf = (index: string): Column[] =>
      store.column<string | null>('SELECT name FROM pragma_index_xinfo(?)', index).map((each) => ({
        ...(columns.find((column) => column.name === each) ?? {
          name: 'rowid',
          type: 'INTEGER',
          isRequired: 1,
        }),
        isRowid: 0,
      }));
    return [
      { name, isIndex: false, hasRowids: !wr, columns },
      ...indexes.map((index) => ({
        name: index,
        isIndex: true,
        hasRowids: false,
        columns: columnsOf(index),
      })),
    ];
  });
}

export function fits({ hasRowids, columns }: Shape, { rowid, values }: Cell): boolean {
  return (
    hasRowids === (rowid !== undefined) &&
    values.length === columns.length &&
    columns.every((column, at) => holds(column, values[at] ?? null))
  );
}

function holds({ type, isRequired, isRowid }: Column, value: Value): boolean {
  if (isRowid || value === null) return value === null && Boolean(isRowid || !isRequired);
  if (type === 'INTEGER') return Number.isSafeInteger(value);
  if (type === 'REAL') return Number.isFinite(value);
  return type === 'TEXT' ? typeof value === 'string' : Buffer.isBuffer(value);
}

export function insertCell(store: Store, { name, columns }: Shape, { rowid, values }: Cell): void {
  store.run(
    `INSERT OR IGNORE INTO ${name} (${columns.map((column) => `"${column.name}"`).join()})
     VALUES (${columns.map(() => '?').join()})`,
    columns.map(({ isRowid }, at) => (isRowid ? rowid : values[at])),
  );
}
