import { statSync } from 'node:fs';
import { ThreadloreError } from '../errors.js';
import type { Connection, Statement } from './sqlite/index.js';

interface Shared {
  hasWritten: boolean;
  /** Of the file that was opened. */
  readonly inode: bigint | undefined;
  readonly statements: Map<string, Statement>;
}

/** One connection to memory.db. A row's type is the caller's word, next to the SQL that makes it. */
export class Store {
  constructor(
    readonly db: Connection,
    readonly format: number,
    private readonly lockWaitMs: number,
    /** If given, the only projects whose rows are found through this store. */
    readonly reach?: ReadonlySet<number>,
    private readonly shared: Shared = {
      hasWritten: false,
      inode: inodeOf(db.name),
      statements: new Map(),
    },
  ) {}

  /** The same connection, for a caller who may see only some projects. With none given, for the owner. */
  within(projectIds?: readonly number[]): Store {
    return new Store(
      this.db,
      this.format,
      this.lockWaitMs,
      projectIds && new Set(projectIds),
      this.shared,
    );
  }

  /** Whatever loads a project's rows by their ids passes them through here. */
  reachable<Row extends { readonly projectId: number }>(rows: Row[]): Row[] {
    const { reach } = this;
    return reach ? rows.filter(({ projectId }) => reach.has(projectId)) : rows;
  }

  reaches(projectId: number): boolean {
    return this.reach?.has(projectId) ?? true;
  }

  get hasWritten(): boolean {
    return this.shared.hasWritten;
  }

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

  /** One row at a time. Nothing can be written until the last has been read. */
  each<Row>(sql: string, ...parameters: unknown[]): Iterable<Row> {
    return this.prepare(sql)
      .pluck(false)
      .iterate(...parameters) as Iterable<Row>;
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
    return this.db.inTransaction ? work() : this.db.transaction(work)();
  }

  /** Runs `work` whole or not at all. It locks at once: a read that later writes cannot wait its turn. */
  write<Result>(work: () => Result): Result {
    this.shared.hasWritten = true;
    if (this.db.inTransaction) return work();
    return this.db
      .transaction(() => {
        refuseNewer(this.path, this.count('PRAGMA user_version'), this.format);
        if (inodeOf(this.path) !== this.shared.inode) throw replaced(this.path);
        return work();
      })
      .immediate();
  }

  /** Runs `work` as a write, and then undoes it. */
  rehearse<Result>(work: () => Result): Result {
    this.db.exec('BEGIN IMMEDIATE');
    try {
      return work();
    } finally {
      if (this.db.inTransaction) this.db.exec('ROLLBACK');
    }
  }

  /** Inside `write`: undoes `work` alone if it throws. */
  attempt<Result>(work: () => Result): Result {
    return this.db.transaction(work)();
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

  private prepare(sql: string): Statement {
    const statement = this.shared.statements.get(sql) ?? this.db.prepare(sql);
    this.shared.statements.set(sql, statement);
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

function inodeOf(path: string): bigint | undefined {
  return statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
}

/** SQLite would go on writing to a file that nobody will open again. */
function replaced(path: string): ThreadloreError {
  return new ThreadloreError(
    'STORE_ERROR',
    `${path} has been moved, deleted or replaced since this process opened it, so nothing was written. Restart Threadlore, or the client that runs it.`,
  );
}
