import { parseIfJson } from '../../learn/records.js';
import { list, type Store } from '../../store/store.js';

/** A record as it is written. Only reading it back checks its shape. */
export type Row = Record<string, unknown>;

/** The projects to export, for `IN`. */
export const CHOSEN = '(SELECT value FROM json_each(@projects))';

const JSON_COLUMNS = new Set(['metadata', 'toolCall', 'attributes', 'ontology', 'claims']);
const FLAG_COLUMNS = /^(?:is[A-Z]|learn$|byModel$)/;

/** Reads rows as the parts of records: JSON parsed, flags as booleans, and nothing for null. */
export class Rows {
  private readonly projects: string;

  constructor(
    readonly store: Store,
    projectIds: readonly number[],
  ) {
    this.projects = list(projectIds);
  }

  /** One at a time, for a query that may use `CHOSEN`. */
  *each<Known = unknown>(sql: string, parameters: Row = {}): Generator<Row & Known> {
    for (const row of this.store.each<Row>(sql, { ...parameters, projects: this.projects }))
      yield shaped(row) as Row & Known;
  }

  /** Undefined if there are none. */
  all(sql: string, ...parameters: unknown[]): Row[] | undefined {
    return unlessEmpty(this.store.all<Row>(sql, ...parameters).map(shaped));
  }

  one(sql: string, ...parameters: unknown[]): Row | undefined {
    return this.all(sql, ...parameters)?.[0];
  }

  column(sql: string, ...parameters: unknown[]): unknown[] | undefined {
    return unlessEmpty(this.store.column(sql, ...parameters));
  }

  /** Of the rows of a table that a JSON list of ids names, in its order. One that is gone is null. */
  uuidsOf(table: 'episodes' | 'facts', ids: unknown): (string | null)[] {
    const parsed = parseIfJson(String(ids));
    return this.store.column(
      `SELECT t.uuid FROM json_each(?) j LEFT JOIN ${table} t ON t.id = j.value ORDER BY j.key`,
      JSON.stringify(Array.isArray(parsed) ? parsed : [0]),
    );
  }
}

function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

function shaped(row: Row): Row {
  const part: Row = {};
  for (const [column, value] of Object.entries(row)) {
    if (value === null) continue;
    if (JSON_COLUMNS.has(column)) part[column] = parseIfJson(value as string);
    else part[column] = FLAG_COLUMNS.test(column) ? Boolean(value) : value;
  }
  return part;
}
