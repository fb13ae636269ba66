import { expect, onTestFinished, test } from 'vitest';
import { claim, countJobs, enqueue } from '../../src/store/jobs.js';
import { openStore } from '../../src/store/open.js';
import { scratchMemory } from '../support/memory.js';
import { scratchFolder } from '../support/scratch.js';

function connection(home) {
  const store = openStore(home);
  onTestFinished(() => store.close());
  return store;
}

test('a leased job is left to its owner until the lease runs out, and fails if its owners keep dying', () => {
  const store = connection(scratchFolder());
  const job = { kind: 'learn', subject: 1 };
  const now = Date.now();
  enqueue(store, job, now);
  for (const minutes of [0, 1, 2, 3]) {
    expect(claim(store, ['learn'], now + minutes * 60_000)).toEqual(job);
    expect(claim(store, ['learn'], now + minutes * 60_000 + 1)).toBeUndefined();
  }
  expect(claim(store, ['learn'], now + 600_000)).toBeUndefined();
  expect(countJobs(store)).toEqual({ pending: 0, scheduled: 0, failed: 1 });
});

test('when learning fails the text is kept, the failure shows, and a later run recovers', async () => {
  const memory = scratchMemory();
  const store = connection(memory.home);
  store.db.exec(
    "CREATE TRIGGER broken BEFORE INSERT ON facts BEGIN SELECT raise(ABORT, 'out of order'); END",
  );
  const { messageUuids } = await memory.say('We use Redis.');
  const statusOfMessage = async () =>
    (await memory.checkStatus({ messageUuids })).statuses[0].status;
  expect(await memory.found('redis')).toEqual(['We use Redis.']);
  expect(await statusOfMessage()).toBe('processing');

  for (let attempt = 0; attempt < 4; attempt++) {
    store.run("UPDATE jobs SET due_at = 0 WHERE kind = 'learn'");
    await memory.observe();
  }
  expect(await memory.status()).toMatchObject({
    jobs: { failed: 1 },
    failures: [{ job: 'learn', error: 'out of order' }],
  });
  expect(await statusOfMessage()).toBe('failed');

  store.db.exec('DROP TRIGGER broken');
  await memory.observe();
  expect(await statusOfMessage()).toBe('completed');
  expect(await memory.facts()).toEqual(['We use Redis.']);
});

test('observe takes up a job whose process was killed at its last attempt', async () => {
  const memory = scratchMemory();
  await memory.say('We use Redis.');
  connection(memory.home).run('UPDATE jobs SET attempts = 4');
  expect((await memory.observe()).jobs).toMatchObject({ pending: 0, failed: 0 });
});
