import type {
  DatabaseSyncInstance,
  SqliteModule,
  StatementSyncInstance,
} from '@photostructure/sqlite';
import type { Connection, ConnectionOptions, Statement, Transaction } from './connection.js';

// SQLite for Node 20, made to behave as better-sqlite3 does. The package no longer lists Node 20,
// but its binary needs only Node-API 8. Its own JavaScript would look for that binary elsewhere.

export type Binding = Pick<SqliteModule, 'DatabaseSync'>;

export class PhotostructureConnection implements Connection {
  private readonly db: DatabaseSyncInstance;

  constructor(
    { DatabaseSync }: Binding,
    readonly name: string,
    { readonly, timeout }: Required<ConnectionOptions>,
  ) {
    const options = { readOnly: readonly, timeout, allowExtension: true, defensive: true };
    this.db = withSqliteCode(
      () =>
        new DatabaseSync(name, {
          ...options,
          returnArrays: true,
          allowUnknownNamedParameters: true,
        }),
    );
    // SQL's own load_extension() stays off.
    this.db.enableLoadExtension(false);
  }

  get open(): boolean {
    return this.db.isOpen;
  }

  get inTransaction(): boolean {
    return this.db.isOpen && this.db.isTransaction;
  }

  prepare(sql: string): Statement {
    return withSqliteCode(() => new PhotostructureStatement(this.db, sql));
  }

  exec(sql: string): this {
    withSqliteCode(() => this.db.exec(sql));
    return this;
  }

  pragma(source: string, { simple = false } = {}): unknown {
    const statement = this.prepare(`PRAGMA ${source}`);
    return simple ? statement.pluck().get() : statement.all();
  }

  transaction<Result>(work: () => Result): Transaction<Result> {
    const run = (begin: string): Result => {
      const [start, finish, undo] = this.inTransaction
        ? [
            'SAVEPOINT inner_work',
            'RELEASE inner_work',
            'ROLLBACK TO inner_work; RELEASE inner_work',
          ]
        : [begin, 'COMMIT', 'ROLLBACK'];
      this.exec(start);
      try {
        const result = work();
        this.exec(finish);
        return result;
      } catch (error) {
        // After some failures, such as a full disk, SQLite has rolled back by itself.
        if (this.inTransaction) this.exec(undo);
        throw error;
      }
    };
    return Object.assign(() => run('BEGIN'), { immediate: () => run('BEGIN IMMEDIATE') });
  }

  unsafeMode(isOn: boolean): void {
    this.db.enableDefensive(!isOn);
  }

  loadExtension(path: string): void {
    this.db.enableLoadExtension(true);
    try {
      this.db.loadExtension(path);
    } finally {
      this.db.enableLoadExtension(false);
    }
  }

  close(): void {
    if (this.db.isOpen) this.db.close();
  }
}

type Method = 'get' | 'all' | 'iterate' | 'run';

class PhotostructureStatement implements Statement {
  private readonly statement: StatementSyncInstance;
  private shape: 'object' | 'value' | 'array' = 'object';
  private columns: string[] | undefined;

  constructor(
    private readonly db: DatabaseSyncInstance,
    private readonly sql: string,
  ) {
    this.statement = db.prepare(sql);
  }

  get(...parameters: unknown[]): unknown {
    const values = this.call('get', parameters) as unknown[] | undefined;
    return values && this.rowOf(values);
  }

  all(...parameters: unknown[]): unknown[] {
    return (this.call('all', parameters) as unknown[][]).map((values) => this.rowOf(values));
  }

  *iterate(...parameters: unknown[]): Iterable<unknown> {
    try {
      for (const values of this.call('iterate', parameters) as Iterable<unknown[]>)
        yield this.rowOf(values);
    } catch (error) {
      throw namedBySqlite(error);
    }
  }

  run(...parameters: unknown[]): ReturnType<Statement['run']> {
    return this.call('run', parameters) as ReturnType<Statement['run']>;
  }

  pluck(isOn = true): this {
    this.shape = isOn ? 'value' : 'object';
    return this;
  }

  raw(): this {
    this.shape = 'array';
    return this;
  }

  private call(method: Method, given: unknown[]): unknown {
    const parameters = withNamedFirst(given.some(Array.isArray) ? given.flat() : given);
    try {
      if (!parameters.some(hasNul)) return this.statement[method](...parameters);
      const { sql, values } = withTextAsBytes(this.sql, parameters);
      return this.db.prepare(sql)[method](...values);
    } catch (error) {
      throw namedBySqlite(error);
    }
  }

  private rowOf(values: unknown[]): unknown {
    if (this.shape === 'value') return asBuffer(values[0]);
    if (this.shape === 'array') return values.map(asBuffer);
    const columns = (this.columns ??= this.statement.columns().map(({ name }) => name));
    const row: Record<string, unknown> = {};
    for (let at = 0; at < columns.length; at++) row[columns[at] as string] = asBuffer(values[at]);
    return row;
  }
}

function asBuffer(value: unknown): unknown {
  return value instanceof Uint8Array ? Buffer.from(value.buffer) : value;
}

function isNamed(parameter: unknown): parameter is Record<string, unknown> {
  return typeof parameter === 'object' && parameter !== null && !ArrayBuffer.isView(parameter);
}

function withNamedFirst(parameters: unknown[]): unknown[] {
  const at = parameters.findIndex(isNamed);
  return at > 0 ? [parameters[at], ...parameters.toSpliced(at, 1)] : parameters;
}

function hasNul(parameter: unknown): boolean {
  return isNamed(parameter)
    ? Object.values(parameter).some(isTextWithNul)
    : isTextWithNul(parameter);
}

function isTextWithNul(value: unknown): value is string {
  return typeof value === 'string' && value.includes('\0');
}

/** The driver cuts a string at its first NUL. Sent as bytes and cast back, it arrives whole. */
function withTextAsBytes(given: string, parameters: unknown[]): { sql: string; values: unknown[] } {
  const named = parameters.find(isNamed) ?? {};
  const ordered = parameters.filter((parameter) => parameter !== named);
  const values: unknown[] = [];
  let next = 0;
  const sql = given.replace(/'[^']*'|"[^"]*"|--.*|(\?|@\w+)/g, (text, parameter?: string) => {
    if (!parameter) return text;
    const value = parameter === '?' ? ordered[next++] : named[parameter.slice(1)];
    values.push(isTextWithNul(value) ? Buffer.from(value) : value);
    return isTextWithNul(value) ? 'CAST(? AS TEXT)' : '?';
  });
  return { sql, values };
}

function withSqliteCode<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw namedBySqlite(error);
  }
}

/** The driver names only SQLite's main codes. These are the finer ones that callers tell apart. */
const EXTENDED_CODES: Readonly<Record<number, string>> = {
  264: 'SQLITE_READONLY_RECOVERY',
  520: 'SQLITE_READONLY_CANTLOCK',
  776: 'SQLITE_READONLY_ROLLBACK',
  1032: 'SQLITE_READONLY_DBMOVED',
  1288: 'SQLITE_READONLY_CANTINIT',
  1544: 'SQLITE_READONLY_DIRECTORY',
  4618: 'SQLITE_IOERR_SHMOPEN',
  4874: 'SQLITE_IOERR_SHMSIZE',
  5130: 'SQLITE_IOERR_SHMLOCK',
  5386: 'SQLITE_IOERR_SHMMAP',
};

function namedBySqlite(error: unknown): unknown {
  if (!(error instanceof Error && 'sqliteCodeName' in error)) return error;
  const extended =
    'sqliteExtendedCode' in error ? EXTENDED_CODES[Number(error.sqliteExtendedCode)] : undefined;
  return Object.assign(error, { code: extended ?? error.sqliteCodeName });
}
