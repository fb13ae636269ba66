import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openMemory } from '../../src/index.js';
import { MIGRATIONS } from '../../src/store/migrate.js';
import { openStore } from '../../src/store/open.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { scratchMemory } from '../support/memory.js';
import { scratchFolder } from '../support/scratch.js';

const withFile = (path, work) => {
  const db = openDatabase(path);
  try {
    return work(db);
  } finally {
    db.close();
  }
};

test.skipIf(process.platform === 'win32')('the folder and its files are private', async () => {
  const memory = scratchMemory({ home: join(scratchFolder(), 'new home é') });
  await memory.store({ content: 'A fact.' });
  expect(statSync(memory.home).mode & 0o777).toBe(0o700);
  expect(
    readdirSync(memory.home).map((name) => statSync(join(memory.home, name)).mode & 0o777),
  ).toEqual([0o600, 0o600, 0o600]);
});

test.each([
  [
    'from a newer version',
    (path) => withFile(path, (db) => db.exec('CREATE TABLE later (x); PRAGMA user_version = 999')),
    /newer Threadlore.*Upgrade/,
  ],
  [
    'of another program',
    (path) => withFile(path, (db) => db.exec('CREATE TABLE theirs (x)')),
    /another program's database/,
  ],
  [
    'that is no database',
    (path) => writeFileSync(path, 'not a database '.repeat(100)),
    /damaged or is not a Threadlore store/,
  ],
])('a file %s is refused and left as it was', async (_, make, message) => {
  const home = scratchFolder();
  make(join(home, 'memory.db'));
  const before = readFileSync(join(home, 'memory.db'));
  await expect(openMemory({ home })).rejects.toMatchObject({
    code: 'STORE_ERROR',
    message: expect.stringMatching(message),
  });
  expect(readFileSync(join(home, 'memory.db')).equals(before)).toBe(true);
  expect(readdirSync(home)).toEqual(['memory.db']);
});

test('a migration backs up first, and an older process that is still running stops writing', async () => {
  const older = scratchMemory();
  await older.store({ content: 'Before.' });
  openStore(older.home, {
    migrations: [...MIGRATIONS, (db) => db.exec('CREATE TABLE later (x)')],
  }).close();
  const backup = join(older.home, `memory.db.format-${MIGRATIONS.length}.bak`);
  expect(withFile(backup, (db) => db.prepare('SELECT text FROM facts').pluck().all())).toEqual([
    'Before.',
  ]);
  await expect(older.store({ content: 'After.' })).rejects.toThrow(/newer Threadlore/);
});

test('a migration that fails changes nothing', async () => {
  const memory = scratchMemory();
  await memory.store({ content: 'Before.' });
  expect(() =>
    openStore(memory.home, {
      migrations: [...MIGRATIONS, (db) => db.exec('DELETE FROM facts; SELECT nonsense')],
    }),
  ).toThrow();
  expect(await memory.facts()).toEqual(['Before.']);
  expect((await memory.store({ content: 'After.' })).uuid).toBeDefined();
});

test('a closed memory says so', async () => {
  const memory = await openMemory({ home: scratchFolder() });
  await memory.close();
  await expect(memory.status()).rejects.toThrow(/was closed/);
});
