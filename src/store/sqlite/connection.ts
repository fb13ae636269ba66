// The part of better-sqlite3's interface that we use, and so all that the other driver must offer.

export interface ConnectionOptions {
  /** The file must then exist. */
  readonly readonly?: boolean;
  /** Milliseconds to wait for another process's lock. */
  readonly timeout?: number;
}

/** Parameters are given in order, singly or in arrays, and those named `@so` in one object. A failure's `code` starts with SQLite's name for it. */
export interface Statement {
  get(...parameters: unknown[]): unknown;
  all(...parameters: unknown[]): unknown[];
  iterate(...parameters: unknown[]): Iterable<unknown>;
  run(...parameters: unknown[]): { changes: number; lastInsertRowid: number | bigint };
  /** From now on, each row is only its first column. */
  pluck(isOn?: boolean): this;
  /** From now on, each row is an array. */
  raw(): this;
}

/** Runs its work whole or not at all. Inside another transaction, it is a savepoint. */
export interface Transaction<Result> {
  (): Result;
  /** Takes the write lock at once. */
  immediate(): Result;
}

export interface Connection {
  /** The file's path. */
  readonly name: string;
  readonly open: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): Statement;
  exec(sql: string): this;
  /** With `simple`, returns the first value in place of the rows. */
  pragma(source: string, options?: { simple?: boolean }): unknown;
  transaction<Result>(work: () => Result): Transaction<Result>;
  /** Allows changes to the tables behind a keyword index. */
  unsafeMode(isOn: boolean): void;
  loadExtension(path: string): void;
  close(): void;
}
