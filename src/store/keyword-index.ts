import { termsOf } from '../text/terms.js';
import type { Store } from './store.js';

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
  find(store: Store, spellings: readonly (readonly string[])[]): number[] {
    const literal = (term: string): string => `"${term.replaceAll('"', '""')}"`;
    const match = spellings.map((terms) => `(${terms.map(literal).join(' AND ')})`).join(' OR ');
    // One JSON text crosses into JavaScript several times faster than as many rows.
    const ids = store.value<string>(
      `SELECT json_group_array(rowid) FROM ${this.table} WHERE ${this.table} MATCH ?`,
      match,
    );
    return JSON.parse(ids ?? '[]') as number[];
  }

  /** Writes the index afresh, which also drops the fragments of deleted terms that head its pages. */
  rewrite(store: Store): void {
    store.run(`INSERT INTO ${this.table} (${this.table}) VALUES ('optimize')`);
  }
}

function entry(text: string): string {
  return [...new Set(termsOf(text))].join(' ');
}

export const passageIndex = new KeywordIndex('passage_terms');
export const factIndex = new KeywordIndex('fact_terms');
export const entityIndex = new KeywordIndex('entity_terms');
export const observationIndex = new KeywordIndex('observation_terms');
