import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrate.js';
import { EXPORT_VERSION } from '../../src/transfer/records.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { contentsOf, integrityOf } from '../support/contents.js';
import { exported, rebuilt, restored } from '../support/keeping.js';
import { FORGOTTEN, livedIn } from '../support/lived-in.js';
import { scratchMemory } from '../support/memory.js';
import { ROOT } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

const HERE = join(ROOT, 'test', 'released');
const CURRENT = `store-${MIGRATIONS.length}-export-${EXPORT_VERSION}`;
const RELEASES = readdirSync(HERE).filter((name) => name.startsWith('store-'));

function homeWith(release) {
  const home = scratchFolder();
  copyFileSync(join(HERE, release, 'memory.db'), join(home, 'memory.db'));
  return home;
}

function schemaOf(home) {
  const db = openDatabase(join(home, 'memory.db'), { readonly: true });
  const schema = db.prepare('SELECT name, sql FROM sqlite_schema ORDER BY name').all();
  db.close();
  return schema;
}

test('the current formats have their folder here', async () => {
  const folder = join(HERE, CURRENT);
  if (!existsSync(folder) && process.env.npm_lifecycle_event === 'snapshots') {
    const memory = await livedIn();
    mkdirSync(folder);
    writeFileSync(
      join(folder, 'contents.json'),
      JSON.stringify(await contentsOf(memory), undefined, 2),
    );
    copyFileSync(await exported(memory), join(folder, 'export.jsonl'));
    await memory.close();
    copyFileSync(join(memory.home, 'memory.db'), join(folder, 'memory.db'));
  }
  expect(existsSync(folder), 'Run "npm run snapshots".').toBe(true);
});

describe.each(RELEASES)('%s', (release) => {
  const contents = () => JSON.parse(readFileSync(join(HERE, release, 'contents.json'), 'utf8'));

  test.each([
    ['the store', () => scratchMemory({ home: homeWith(release), project: 'teashop' })],
    ['the store, restored', () => restored(join(homeWith(release), 'memory.db'))],
    ['the export', () => restored(join(HERE, release, 'export.jsonl'))],
  ])('%s opens whole, and can be worked with', async (_, open) => {
    const memory = await open();
    expect(await contentsOf(memory)).toMatchObject(contents());
    expect(schemaOf(memory.home)).toEqual(schemaOf(scratchMemory().home));

    // Stored keys, digests and index terms must still mean what they did.
    const [known] = await memory.edges('card numbers');
    expect((await memory.store({ content: known.fact })).uuid).toBe(known.uuid);
    expect(
      (await memory.store({ content: 'Thursdays.', topic: 'release day' })).superseded,
    ).toHaveLength(1);
    await memory.say(FORGOTTEN.message, '2026-02-06', 'billing');
    await memory.forget({ threadId: 'day-3' });
    expect(await memory.found('wombat Sentry')).toEqual([]);
    await rebuilt(memory);
    expect(await memory.facts()).not.toContain(FORGOTTEN.fact);
    expect(integrityOf(memory.home)).toEqual(['ok']);
  });
});
