import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { digest } from '../../src/store/ids.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { integrityOf } from '../support/contents.js';
import { scratchMemory } from '../support/memory.js';
import { ROOT, run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { save, spoken } from '../support/transcripts.js';

// The release with store format 1 imported teas.jsonl. Then the message about the supplier and the
// rule about Fridays were forgotten.
const FOLDER = join(ROOT, 'test', 'released', 'read-by-format-1');

function upgraded() {
  const home = scratchFolder();
  const inHistory = (name) => join(process.env.HOME, '.claude', 'projects', 'teashop', name);
  const lines = readFileSync(join(FOLDER, 'teas.jsonl'), 'utf8');
  const path = save(inHistory('teas.jsonl'), lines);
  save(inHistory('never-imported.jsonl'), lines.replaceAll('"teas"', '"never-imported"'));
  copyFileSync(join(FOLDER, 'memory.db'), join(home, 'memory.db'));
  // A bookmark names its file by where that is.
  const db = openDatabase(join(home, 'memory.db'));
  db.prepare('UPDATE bookmarks SET source = ?').run(digest(path, ''));
  db.close();
  return { memory: scratchMemory({ home, project: 'teashop' }), path };
}

const rulesOf = async (memory) =>
  (await memory.facts()).filter((fact) => /^(Always|Never)/.test(fact));

test('transcripts are read again in the background, and nothing doubles or comes back', async () => {
  const { memory } = upgraded();
  const before = await spoken(memory, 'teas');
  expect(await rulesOf(memory)).toEqual([
    'Always write prices in cents.',
    'Never use floats for prices.',
  ]);

  await memory.observe();
  expect(await rulesOf(memory)).toEqual(['Always write prices in cents.']);
  const after = await spoken(memory, 'teas');
  expect(after.filter((line) => !before.includes(line))).toEqual([
    'assistant: Round tea weights to whole grams',
    expect.stringMatching(/: Always skip the slow tests\.$/),
  ]);
  expect(after).toHaveLength(before.length + 1);
  expect((await memory.listThreads()).threads).toMatchObject([
    { threadId: 'teas', title: 'Round tea weights to whole grams' },
  ]);
  expect(await memory.found('Wombat')).toEqual([]);
  expect(integrityOf(memory.home)).toEqual(['ok']);
});

test('a thread whose transcript is gone stays whole, and gets its tasks', async () => {
  const { memory, path } = upgraded();
  rmSync(path);
  const before = await spoken(memory, 'teas');
  await memory.observe();
  expect(await spoken(memory, 'teas')).toEqual(before);
  expect((await memory.facade.show({ id: 'teas' })).tasks[0].notes).toContainEqual(
    expect.objectContaining({ text: 'Tea weights are now rounded to whole grams at checkout.' }),
  );
});

test('a hook answers before any of that is done, and leaves it to the background', async () => {
  const { memory } = upgraded();
  const before = await spoken(memory, 'teas');
  const payload = { session_id: 'new', cwd: '/home/dev/teashop', hook_event_name: 'SessionStart' };
  const { stdout } = run(['hook', 'claude-code', '--home', memory.home], {
    input: JSON.stringify(payload),
  });
  expect(stdout).toContain('Always write prices in cents.');
  expect(await spoken(memory, 'teas')).toEqual(before);
});
