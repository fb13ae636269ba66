import { termsOf } from '../text/terms.js';
import { list, type Store } from './store.js';

type Spellings = readonly (readonly string[])[];

/** Enough rows to tell how common a word is. */
const COUNTED_ROWS = 100;

/**
 * An FTS5 table that maps terms to row ids and holds nothing else. Counts and positions are read
 * from the few texts that get ranked, which keeps the index small and quick to scan.
 */
export class KeywordIndex {
  constructor(private readonly table: string) {}

  add(store: Store, id: number, text: string): void {
    store.run(`INSERT INTO ${this.table} (rowid, terms) VALUES (?, ?)`, BigInt(id), entry(text));
  }

  /** `text` must be what was added: the index keeps no copy to look the terms up in. */
  remove(store: Store, id: number, text: string): void {
    store.run(
      `INSERT INTO ${this.table} (${this.table}, rowid, terms) VALUES ('delete', ?, ?)`,
      BigInt(id),
      entry(text),
    );
  }

  clear(store: Store): void {
    store.run(`INSERT INTO ${this.table} (${this.table}) VALUES ('delete-all')`);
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

  /** Writes the index afresh, which also drops the fragments of deleted terms that head its pages. */
  rewrite(store: Store): void {
    store.run(`INSERT INTO ${this.table} (${this.table}) VALUES ('optimize')`);
  }
}

function expression(spellings: Spellings): string {
  const literal = (term: string): string => `"${term.replaceAll('"', '""')}"`.replace(/\*"$/, '"*');
  return spellings.map((terms) => `(${terms.map(literal).join(' AND ')})`).join(' OR ');
}

function entry(text: string): string {
  return [...new Set(termsOf(text))].join(' ');
}

export const passageIndex = new KeywordIndex('passage_terms');
export const factIndex = new KeywordIndex('fact_terms');
export const entityIndex = new KeywordIndex('entity_terms');
export const observationIndex = new KeywordIndex('observation_terms');
