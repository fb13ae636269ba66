import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { longConversation } from '../support/conversation.js';
import { assistant, scratchMemory, tokens, user } from '../support/memory.js';

const tool = (content, toolCall) => ({ role: 'tool', content, toolCall, createdAt: '2026-01-01' });

/** Measured from the file with the reference tokenizer, not from what `status` reports. */
function observed(memory) {
  const db = openDatabase(join(memory.home, 'memory.db'), { readonly: true });
  const read = db
    .prepare(
      'SELECT content FROM episodes, threads WHERE episodes.id - (threads.id << 20) < observed_position',
    )
    .pluck()
    .all();
  const summaries = db.prepare('SELECT summary FROM observations ORDER BY id').pluck().all();
  db.close();
  const sum = (texts) => texts.reduce((total, text) => total + tokens(text), 0);
  return { summaries, tokens: sum(read), summaryTokens: sum(summaries) };
}

test('a live thread under the threshold is left alone', async () => {
  const memory = scratchMemory();
  await memory.addMessages({ messages: longConversation(20) });
  await memory.observe();
  expect(await memory.status()).toMatchObject({
    observations: 0,
    jobs: { pending: 0, scheduled: 1 },
  });
});

test.each([
  ['conversation', longConversation(130)],
  [
    'repetition',
    Array.from({ length: 400 }, () =>
      user('The same words come again and again without end. '.repeat(9)),
    ),
  ],
  [
    'tool output',
    Array.from({ length: 40 }, (_, at) => ({
      role: 'tool',
      content: `${at} const x = compute(y);\n`.repeat(120),
    })),
  ],
  [
    'Chinese',
    Array.from({ length: 300 }, (_, at) =>
      user(`第${at}次数据库迁移失败了，因为索引还没有建立。`.repeat(8)),
    ),
  ],
])(
  'past the threshold, %s is compressed 5 to 40 times, and the newest fifth waits',
  async (_, messages) => {
    const memory = scratchMemory();
    await memory.addMessages({ messages });
    await memory.observe();
    const result = observed(memory);
    expect(
      result.tokens / messages.reduce((total, { content }) => total + tokens(content), 0),
    ).toBeCloseTo(0.8, 1);
    expect(result.tokens / result.summaryTokens).toBeGreaterThan(5);
    expect(result.tokens / result.summaryTokens).toBeLessThan(40);
    expect((await memory.status()).observer).toEqual({
      observedTokens: result.tokens,
      observationTokens: result.summaryTokens,
    });
  },
);

test('the threshold can be set, and later rounds append to what is there', async () => {
  process.env.THREADLORE_OBSERVE_THRESHOLD = '2000';
  const memory = scratchMemory();
  const messages = longConversation(20);
  await memory.addMessages({ threadId: 't', messages: messages.slice(0, 20) });
  await memory.observe();
  const first = observed(memory).summaries;
  await memory.addMessages({ threadId: 't', messages: messages.slice(20) });
  await memory.observe();
  const second = observed(memory).summaries;
  expect(first.length).toBeGreaterThan(0);
  expect(second.length).toBeGreaterThan(first.length);
  expect(second.slice(0, first.length)).toEqual(first);
});

test('an idle thread gives dated observations of the request, the failure, the fix and what is open', async () => {
  const memory = scratchMemory();
  const { messageUuids } = await memory.addMessages({
    threadId: 'rounding',
    messages: [
      user('Fix the rounding of invoice totals.', '2026-01-01'),
      assistant('Let me look at the code.', '2026-01-01'),
      tool(`${'collecting tests\n'.repeat(300)}AssertionError: expected 10.01 to be 10`, {
        name: 'Bash',
        command: 'pnpm test',
        exitCode: 1,
      }),
      tool('ok', { name: 'Edit', filesChanged: ['src/totals.ts'] }),
      tool('42 passed', { name: 'Bash', command: 'pnpm test', exitCode: 0 }),
      assistant('Fixed it by summing in cents. The refund path still needs a test.', '2026-01-01'),
    ],
  });
  await memory.observe();
  expect(
    (await memory.getContext({ threadId: 'rounding' })).context.split('\n').slice(2, -1),
  ).toEqual([
    '[2026-01-01 thread rounding]',
    '- asked: Fix the rounding of invoice totals.',
    '- failed: `pnpm test` exited 1: AssertionError: expected 10.01 to be 10',
    '- changed: src/totals.ts',
    '- fixed: `pnpm test` passed after changes to src/totals.ts',
    '- fixed: Fixed it by summing in cents.',
    '- open: The refund path still needs a test.',
  ]);
  const { observations } = await memory.search({ query: 'refund', scope: 'observations' });
  expect(observations).toMatchObject([
    {
      kind: 'thread',
      name: 'open',
      episodes: [messageUuids[5]],
      createdAt: '2026-01-01T00:00:00.000Z',
    },
  ]);
  expect((await memory.getContext({ threadId: 'rounding', mode: 'basic' })).context).not.toContain(
    '- asked:',
  );
});

test('past 40,000 tokens of observations the oldest are condensed, and the first request stays', async () => {
  const memory = scratchMemory();
  const messages = longConversation(2400, () => '2026-01-01');
  for (let at = 0; at < messages.length; at += 1000)
    await memory.addMessages({ threadId: 't', messages: messages.slice(at, at + 1000) });
  await memory.observe();
  const result = observed(memory);
  expect(result.tokens / 14).toBeGreaterThan(45_000);
  expect(result.summaryTokens).toBeLessThanOrEqual(40_000);
  expect(result.summaryTokens).toBeGreaterThan(20_000);
  expect((await memory.getContext({ threadId: 't' })).context).toContain(
    'Please speed up the invoice parser 0,',
  );
});
