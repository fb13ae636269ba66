import { termsOf } from '../text/terms.js';
import type { Store } from './store.js';

type Spellings = readonly (readonly string[])[];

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

  /** The ids, ascending, of the rows that hold all the terms of any one spelling. */
  find(store: Store, spellings: Spellings): number[] {
    // One JSON text crosses into JavaScript several times faster than as many rows.
    const ids = store.value<string>(
      `SELECT json_group_array(rowid) FROM ${this.table} WHERE ${this.table} MATCH ?`,
      expression(spellings),
    );
    return JSON.parse(ids ?? '[]') as number[];
  }

  /** How many rows `find` would give, counting no further than `most`. */
  count(store: Store, spellings: Spellings, most: number): number {
    return store.count(
      `SELECT count(*) FROM (SELECT 1 FROM ${this.table} WHERE ${this.table} MATCH ? LIMIT ?)`,
      expression(spellings),
      most,
    );
  }

  /** Writes the index afresh, which also drops the fragments of deleted terms that head its pages. */
  rewrite(store: Store): void {
    store.run(`INSERT INTO ${this.table} (${this.table}) VALUES ('optimize')`);
  }
}

function expression(spellings: Spellings): string {
  const literal = (term: string): string => `"${term.replaceAll('"', '""')}"`;
  return spellings.map((terms) => `(${terms.map(literal).join(' AND ')})`).join(' OR ');
}

function entry(text: string): string {
  return [...new Set(termsOf(text))].join(' ');
}

export const passageIndex = new KeywordIndex('passage_terms');
export const factIndex = new KeywordIndex('fact_terms');
export const entityIndex = new KeywordIndex('entity_terms');
export const observationIndex = new KeywordIndex('observation_terms');
