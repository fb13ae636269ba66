import { expect, test, vi } from 'vitest';
import { scratchMemory } from '../support/memory.js';
import { run, spawnServer } from '../support/processes.js';
import { bytesUnder } from '../support/scratch.js';

const message = (threadId, content, more) => ({
  type: 'message',
  threadId,
  role: 'user',
  content,
  ...more,
});
const many = (count, from = 0) =>
  Array.from({ length: count }, (_, at) => message(`t${(from + at) % 3}`, `Line ${from + at}`));

async function drafted(memory, ...calls) {
  const { batchId } = await memory.createBatch({ metadata: { source: 'backfill' } });
  for (const items of calls) await memory.addToBatch({ batchId, items });
  return { batchId };
}

async function processed(memory, ...calls) {
  const batch = await drafted(memory, ...calls);
  await memory.processBatch(batch);
  await memory.observe();
  return batch;
}

test('a batch goes from draft to done, with messages and data across projects', async () => {
  const memory = scratchMemory({ project: 'shop' });
  const batch = await drafted(memory, [
    message('t', 'The walrus is here.'),
    { type: 'data', data: '{"name": "Narwhal"}', dataType: 'json', project: 'zoo' },
  ]);
  expect(await memory.getBatch(batch)).toMatchObject({
    status: 'draft',
    metadata: { source: 'backfill' },
    progress: { total: 2, pending: 2, percent: 0 },
  });
  expect(await memory.found('walrus')).toEqual([]);
  expect(await memory.processBatch(batch)).toMatchObject({
    status: 'queued',
    progress: { queued: 2 },
  });
  await memory.observe();

  expect(await memory.processBatch(batch)).toMatchObject({
    status: 'succeeded',
    completedAt: expect.any(String),
    progress: { succeeded: 2, percent: 100 },
  });
  expect(await memory.found('walrus narwhal')).toEqual(['The walrus is here.']);
  expect(await memory.found('walrus narwhal', { project: 'zoo' })).toEqual(['{"name": "Narwhal"}']);
  const { items, nextCursor } = await memory.listBatchItems({ ...batch, limit: 1 });
  expect((await memory.getMessages({ uuid: items[0].uuid })).threadId).toBe('t');
  expect((await memory.listBatchItems({ ...batch, cursor: nextCursor })).items).toMatchObject([
    { index: 1 },
  ]);
});

test('an item that cannot be stored fails alone, with its cause, and a repeat is skipped', async () => {
  const memory = scratchMemory({ project: 'shop' });
  await memory.addMessages({
    threadId: 'theirs',
    project: 'zoo',
    messages: [{ role: 'user', content: 'Hi' }],
  });
  await memory.addMessages({
    threadId: 't',
    messages: [{ role: 'user', content: 'Once', id: '1' }],
  });
  const broken = { type: 'data', dataType: 'json', data: '{' };
  const batch = await processed(memory, [
    message('theirs', 'No'),
    broken,
    message('t', 'Once', { id: '1' }),
    message('t', 'Kept'),
  ]);
  expect((await memory.listBatchItems(batch)).items).toMatchObject([
    { status: 'failed', error: expect.stringContaining('belongs to the project "zoo"') },
    { status: 'failed', error: expect.stringContaining('not valid JSON') },
    { status: 'skipped' },
    { status: 'succeeded' },
  ]);
  await processed(memory, [broken]);
  expect((await memory.listBatches()).batches.map(({ status }) => status)).toEqual([
    'failed',
    'partial',
  ]);
  expect((await memory.listBatches({ status: 'partial' })).batches).toMatchObject([batch]);
  expect(
    run(['batches', batch.batchId.slice(0, 8)], { env: { THREADLORE_HOME: memory.home } }).stdout,
  ).toMatch(/partial +100% +4 +2\nItem 0: /);
});

test('outdated facts close as in live writes: by their dates, or else in the order of the batch', async () => {
  const memory = scratchMemory();
  await processed(memory, [
    message('b', 'We moved from npm to pnpm.', { createdAt: '2025-06-01' }),
    message('a', 'We use npm.', { createdAt: '2025-01-01' }),
    message('a', 'I live in Oslo.'),
    message('b', 'I live in Lima.'),
    message('a', 'I live in Riga.'),
  ]);
  expect(await memory.facts()).toEqual(['The user lives in Riga.', 'We moved from npm to pnpm.']);
});

test('only a draft takes items or is deleted, and it holds no secret and nothing that was forgotten', async () => {
  const memory = scratchMemory();
  const done = await processed(memory, [message('t', 'Hello')]);
  for (const call of [memory.deleteBatch(done), memory.addToBatch({ ...done, items: many(1) })])
    await expect(call).rejects.toThrow(/no longer a draft/);
  await expect(memory.processBatch(await drafted(memory))).rejects.toThrow(/no items/);

  const kept = await drafted(memory, [
    message('t', 'The walrus.'),
    message('u', 'password=hunter2hunter2'),
  ]);
  const dropped = await drafted(memory, [message('u', 'The narwhal.')]);
  await memory.forget({ threadId: 't' });
  await memory.deleteBatch(dropped);
  await expect(memory.getBatch(dropped)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect((await memory.getBatch(kept)).progress).toMatchObject({ skipped: 1, pending: 1 });
  await memory.close();
  expect(bytesUnder(memory.home)).not.toMatch(/walrus|narwhal|hunter2/);
});

test('a call takes 500 items and a batch 50,000, and one more is refused whole', async () => {
  const memory = scratchMemory({ project: 'shop' });
  const batch = await drafted(memory, ...Array(99).fill(many(500)), many(499));
  const refused = (items, limit) =>
    expect(memory.addToBatch({ ...batch, items })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining(limit),
    });
  await refused(many(501), '500 items');
  await refused(many(2), '50,000');
  await expect(memory.addToBatch({ ...batch, items: [{ type: 'poem' }] })).rejects.toThrow(
    'items[0].type must be "message" or "data"',
  );
  expect((await memory.addToBatch({ ...batch, items: many(1) })).progress.total).toBe(50_000);
});

test('a server that is killed midway loses and doubles nothing, and each thread keeps its order', async () => {
  const memory = scratchMemory({ project: 'shop' });
  const batches = [
    await drafted(memory, many(500), many(500, 500), many(500, 1000), many(500, 1500)),
    await drafted(memory, many(400, 2000)),
  ];
  for (const batch of batches) await memory.processBatch(batch);
  const { child, exited } = spawnServer({ env: { THREADLORE_HOME: memory.home } });
  await vi.waitUntil(async () => (await memory.getBatch(batches[0])).status === 'processing', {
    timeout: 60_000,
    interval: 5,
  });
  child.kill('SIGKILL');
  await exited;
  expect((await memory.getBatch(batches[1])).progress.queued).toBeGreaterThan(0);

  // Past the dead server's lease.
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 });
  await memory.observe().finally(() => vi.useRealTimers());
  const whole = memory.facade.within({ most: Infinity, atDefaultLimits: Infinity });
  for (const threadId of ['t0', 't1', 't2'])
    expect(
      (await whole.getMessages({ threadId, limit: 1000 })).messages.map(({ content }) => content),
    ).toEqual(
      many(2400)
        .filter((item) => item.threadId === threadId)
        .map(({ content }) => content),
    );
});
