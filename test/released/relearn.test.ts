import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { integrityOf } from '../support/contents.js';
import { scratchMemory } from '../support/memory.js';
import { ROOT } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

// The release with store format 1 learnt from three threads. Then "The user prefers 4." was stored,
// "The user prefers 3." was pinned, and "The user likes B as well." was edited.

test('an upgrade withdraws the junk of the old rules, keeps what a person had a hand in, and learns what they missed', async () => {
  const home = scratchFolder();
  copyFileSync(join(ROOT, 'test/released/learnt-by-format-1/memory.db'), join(home, 'memory.db'));
  const memory = scratchMemory({ home, project: 'teashop' });
  const kept = [
    'Never push to main.',
    'The user likes the two-column checkout.',
    'The user prefers 3.',
    'The user prefers 4.',
  ];
  const junk = [
    'Recurring failure: `node` has failed in three threads or more with "Error: connect ECONNREFUSED 127.0.0.1:5432".',
    'The user prefers 2.',
    '`go build` works here to build.',
  ];
  expect(await memory.facts()).toEqual([...kept, ...junk].sort());

  await memory.observe();
  expect(await memory.facts()).toEqual([...kept, "We don't mock the database in tests."]);
  expect((await memory.listObservations({})).observations).toHaveLength(1);
  expect((await memory.status()).jobs).toMatchObject({ pending: 0, failed: 0 });
  expect(integrityOf(home)).toEqual(['ok']);
});
