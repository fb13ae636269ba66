import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { scratchFolder } from '../support/scratch.js';

// What both drivers must do alike. Each Node runs this against the one that it uses.

function open(path = join(scratchFolder(), 'a.db'), options = {}) {
  const db = openDatabase(path, options);
  onTestFinished(() => db.close());
  return db;
}

test.each([
  ['text with a NUL', 'before\0after'],
  ['text outside the basic plane', 'é 日本語 🧵'],
  ['bytes', Buffer.from([0, 255, 7])],
  ['no bytes', Buffer.alloc(0)],
  ['a time', 1_797_845_093_330],
  ['a fraction', 0.25],
  ['null', null],
])('%s comes back as it was stored, however it is bound and read', (_, value) => {
  const db = open().exec('CREATE TABLE t (a, mark TEXT, b)');
  db.prepare("INSERT INTO t VALUES (?, '? @b', @b) -- ?").run(value, { b: value, unused: 'x\0' });
  const select = db.prepare('SELECT * FROM t WHERE a IS @a AND b IS ?');
  const row = { a: value, mark: '? @b', b: value };
  expect(select.get({ a: value }, value)).toStrictEqual(row);
  expect([...select.iterate(value, { a: value })]).toStrictEqual([row]);
  expect(select.pluck().all({ a: value }, [value])).toStrictEqual([value]);
  expect(select.raw().all({ a: value }, value)).toStrictEqual([Object.values(row)]);
});

test('a failure inside a transaction undoes only the inner one', () => {
  const db = open().exec('CREATE TABLE t (a UNIQUE)');
  const add = (value) => db.prepare('INSERT INTO t VALUES (?)').run(value);
  db.transaction(() => {
    add('kept');
    expect(db.transaction(() => [add('undone'), add('kept')])).toThrow(/UNIQUE/);
  }).immediate();
  expect(db.transaction(() => [add('undone too'), add('kept')])).toThrow(/UNIQUE/);
  expect(db.inTransaction).toBe(false);
  expect(db.prepare('SELECT a FROM t').pluck().all()).toEqual(['kept']);
});

test("every way to run a statement fails with SQLite's own code", () => {
  const holder = open().exec('CREATE TABLE t (a)');
  const db = open(holder.name, { timeout: 0 });
  const select = db.prepare('SELECT * FROM t');
  holder.exec('BEGIN EXCLUSIVE');
  const busy = expect.objectContaining({ code: 'SQLITE_BUSY' });
  for (const method of ['get', 'all', 'run']) expect(() => select[method]()).toThrow(busy);
  expect(() => [...select.iterate()]).toThrow(busy);
  expect(() => db.exec('DELETE FROM t')).toThrow(busy);

  holder.exec('ROLLBACK');
  rmSync(db.name);
  expect(() => db.exec('INSERT INTO t VALUES (1)')).toThrow(
    expect.objectContaining({ code: 'SQLITE_READONLY_DBMOVED' }),
  );

  const path = join(scratchFolder(), 'b.db');
  expect(() => open(path, { readonly: true })).toThrow(
    expect.objectContaining({ code: 'SQLITE_CANTOPEN' }),
  );
  writeFileSync(path, 'no database '.repeat(100));
  expect(() => open(path).prepare('SELECT * FROM t')).toThrow(
    expect.objectContaining({ code: 'SQLITE_NOTADB' }),
  );
});

test('a flush goes through to the disk, SQL loads no library, and closing lets go of the file', () => {
  const db = open().exec('PRAGMA journal_mode = WAL; CREATE TABLE t (a)');
  expect(db.pragma('fullfsync', { simple: true })).toBe(1);
  expect(() => db.prepare("SELECT load_extension('x')").get()).toThrow(/not authorized/);
  db.prepare('SELECT * FROM t').all();
  db.close();
  expect([db.open, existsSync(`${db.name}-wal`)]).toEqual([false, false]);
});
