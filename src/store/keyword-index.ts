import { termsOf } from '../text/terms.js';
import { termsInFormat1 } from './format-1-terms.js';
import { hasTable } from './has-table.js';
import { list, type Store } from './store.js';

type Spellings = readonly (readonly string[])[];

/** Enough rows to tell how common a word is. */
const COUNTED_ROWS = 100;
const LISTED_TERMS = 60;

/**
 * An FTS5 table that maps terms to row ids and holds nothing else. Counts and positions are read
 * from the few texts that get ranked, which keeps the index small and quick to scan.
 */
export class KeywordIndex {
  /** While `refill` is at work, or after it was killed: the table that will take this one's place. */
  readonly draft: string;
  /** The table that says how far the draft has come. It exists as long as the draft does. */
  readonly cursor: string;
  private lastRemovedId: number | undefined;

  constructor(readonly table: string) {
    this.draft = `${table}_draft`;
    this.cursor = `${table}_cursor`;
  }

  add(store: Store, id: number, text: string): void {
    for (const table of this.tablesFor(store, id)) {
      // With secure-delete and no detail, FTS5 loses the later changes to a term if it writes a row's
      // removal and its return in one batch.
      if (id === this.lastRemovedId) store.run(`INSERT INTO ${table} (${table}) VALUES ('flush')`);
      store.run(
        `INSERT INTO ${table} (rowid, terms) VALUES (?, ?)`,
        BigInt(id),
        entry(store, table, text),
      );
    }
  }

  /** `text` must be what was added: the index keeps no copy to look the terms up in. */
  remove(store: Store, id: number, text: string): void {
    this.lastRemovedId = id;
    for (const table of this.tablesFor(store, id))
      store.run(
        `INSERT INTO ${table} (${table}, rowid, terms) VALUES ('delete', ?, ?)`,
        BigInt(id),
        entry(store, table, text),
      );
  }

  /** The id up to which the draft holds every row, if there is a draft. */
  draftedUpTo(store: Store): number | undefined {
    return hasTable(store, this.cursor) ? store.count(`SELECT id FROM ${this.cursor}`) : undefined;
  }

  /** The ids, ascending, of the rows that hold all the terms of any one spelling. A term may end in `*`. */
  find(store: Store, spellings: Spellings, most = -1): number[] {
    // One JSON text crosses into JavaScript several times faster than as many rows.
    const ids = store.value<string>(
      `SELECT json_group_array(id)
       FROM (SELECT rowid AS id FROM ${this.table} WHERE ${this.table} MATCH ? LIMIT ?)`,
      expression(spellings),
      most,
    );
    return JSON.parse(ids ?? '[]') as number[];
  }

  /** How many rows `find` would give, with their ids if they are few. Past that, it is estimated from how far the ids had come. */
  estimate(store: Store, spellings: Spellings, lastId: number): { rows: number; ids?: number[] } {
    const ids = this.find(store, spellings, COUNTED_ROWS);
    return ids.length < COUNTED_ROWS
      ? { rows: ids.length, ids }
      : { rows: Math.ceil((COUNTED_ROWS * lastId) / (ids.at(-1) ?? lastId)) };
  }

  /** Those of some terms that any row holds. */
  known(store: Store, terms: readonly string[]): string[] {
    return store.column(
      `SELECT j.value FROM json_each(?) j
       WHERE EXISTS (SELECT 1 FROM ${this.table} WHERE ${this.table} MATCH '"' || replace(j.value, '"', '""') || '"')`,
      list(terms),
    );
  }

  /** The first few terms that begin so. */
  termsFrom(store: Store, beginning: string): string[] {
    const vocabulary = `temp.${this.table}_vocabulary`;
    store.run(
      `CREATE VIRTUAL TABLE IF NOT EXISTS ${vocabulary} USING fts5vocab (main, ${this.table}, row)`,
    );
    return store.column(
      `SELECT term FROM ${vocabulary} WHERE term >= ? AND term <= ? LIMIT ${LISTED_TERMS}`,
      beginning,
      `${beginning}\uffff`,
    );
  }

  /** Whether it still has the terms of store format 1. */
  isOfFormat1(store: Store): boolean {
    return isOfFormat1(store, this.table);
  }

  /** Writes the index afresh, which also drops the fragments of deleted terms that head its pages. */
  rewrite(store: Store): void {
    for (const table of this.tablesFor(store, 0))
      store.run(`INSERT INTO ${table} (${table}) VALUES ('optimize')`);
  }

  /** A row that the draft has yet to reach will be read as it is by then. */
  private tablesFor(store: Store, id: number): string[] {
    return id <= (this.draftedUpTo(store) ?? -1) ? [this.table, this.draft] : [this.table];
  }
}

function expression(spellings: Spellings): string {
  const literal = (term: string): string => `"${term.replaceAll('"', '""')}"`.replace(/\*"$/, '"*');
  return spellings.map((terms) => `(${terms.map(literal).join(' AND ')})`).join(' OR ');
}

function isOfFormat1(store: Store, table: string): boolean {
  return Boolean(store.value('SELECT 1 FROM old_indexes WHERE name = ?', table));
}

function entry(store: Store, table: string, text: string): string {
  return [...new Set((isOfFormat1(store, table) ? termsInFormat1 : termsOf)(text))].join(' ');
}

export const passageIndex = new KeywordIndex('passage_terms');
export const factIndex = new KeywordIndex('fact_terms');
export const entityIndex = new KeywordIndex('entity_terms');
export const observationIndex = new KeywordIndex('observation_terms');
