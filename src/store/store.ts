import type Database from 'better-sqlite3';
import { ThreadloreError } from '../errors.js';

/** One connection to memory.db. A row's type is the caller's word, next to the SQL that makes it. */
export class Store {
  hasWritten = false;
  private readonly statements = new Map<string, Database.Statement>();

  constructor(
    readonly db: Database.Database,
    readonly format: number,
    private readonly lockWaitMs: number,
  ) {}

  get path(): string {
    return this.db.name;
  }

  get<Row>(sql: string, ...parameters: unknown[]): Row | undefined {
    return this.prepare(sql)
      .pluck(false)
      .get(...parameters) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: unknown[]): Row[] {
    return this.prepare(sql)
      .pluck(false)
      .all(...parameters) as Row[];
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...parameters: unknown[]): Value | undefined {
    return (this.prepare(sql)
      .pluck()
      .get(...parameters) ?? undefined) as Value | undefined;
  }

  /** The first column of every row. */
  column<Value>(sql: string, ...parameters: unknown[]): Value[] {
    return this.prepare(sql)
      .pluck()
      .all(...parameters) as Value[];
  }

  count(sql: string, ...parameters: unknown[]): number {
    return this.value<number>(sql, ...parameters) ?? 0;
  }

  /** Returns how many rows changed. */
  run(sql: string, ...parameters: unknown[]): number {
    return this.prepare(sql).run(...parameters).changes;
  }

  /** Returns the new row's id. */
  insert(sql: string, ...parameters: unknown[]): number {
    return Number(this.prepare(sql).run(...parameters).lastInsertRowid);
  }

  /** Runs `work` on one snapshot, whatever other processes write meanwhile. */
  read<Result>(work: () => Result): Result {
    return this.db.inTransaction ? work() : this.db.transaction(work).deferred();
  }

  /** Runs `work` whole or not at all. It locks at once: a read that later writes cannot wait its turn. */
  write<Result>(work: () => Result): Result {
    this.hasWritten = true;
    if (this.db.inTransaction) return work();
    return this.db
      .transaction(() => {
        refuseNewer(this.path, this.count('PRAGMA user_version'), this.format);
        return work();
      })
      .immediate();
  }

  /** Runs `work` with a shorter wait for locks, for what can as well be done later. */
  impatiently<Result>(timeoutMs: number, work: () => Result): Result {
    this.db.pragma(`busy_timeout = ${timeoutMs}`);
    try {
      return work();
    } finally {
      this.db.pragma(`busy_timeout = ${this.lockWaitMs}`);
    }
  }

  close(): void {
    this.db.close();
  }

  private prepare(sql: string): Database.Statement {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}

/** A list as one parameter, for `IN (SELECT value FROM json_each(?))`. */
export function list(values: Iterable<string | number>): string {
  return JSON.stringify([...values]);
}

export function refuseNewer(path: string, found: number, known: number): void {
  if (found <= known) return;
  throw new ThreadloreError(
    'STORE_ERROR',
    `${path} was written by a newer Threadlore (format ${found}; this one knows up to ${known}), and was left untouched. Upgrade Threadlore, then restart it.`,
  );
}
