import { describe, expect, test } from 'vitest';
import { assistant, scratchMemory, user } from '../support/memory.js';

const numbered = (count) => Array.from({ length: count }, (_, at) => user(`message ${at}`));
const contents = ({ messages }) => messages.map(({ content }) => content);

test('a message comes back as it was given', async () => {
  const memory = scratchMemory();
  const message = {
    role: 'tool',
    name: 'shell',
    content: '  exit\r\n1 \0 🙂 ',
    metadata: { branch: 'main', empty: null },
    toolCall: { name: 'Bash', command: 'make', exitCode: 2, filesChanged: ['a.c'] },
  };
  const { threadId, messageUuids } = await memory.addMessages({
    messages: [{ ...message, createdAt: '2026-03-14T10:00:00+01:00' }],
  });
  expect((await memory.getMessages({ threadId })).messages).toEqual([
    { ...message, uuid: messageUuids[0], createdAt: '2026-03-14T09:00:00.000Z' },
  ]);
});

test('a message with an id is stored once, and has the same uuid in any store', async () => {
  const request = {
    threadId: 't',
    messages: [{ ...user('One.'), id: '1' }, { ...user('One.'), id: '1' }, user('No id.')],
  };
  const memory = scratchMemory();
  const first = await memory.addMessages(request);
  const again = await memory.addMessages(request);
  const elsewhere = await scratchMemory().addMessages(request);
  expect(
    new Set([first, again, elsewhere].flatMap(({ messageUuids }) => messageUuids.slice(0, 2))).size,
  ).toBe(1);
  expect(contents(await memory.getMessages({ threadId: 't' }))).toEqual([
    'One.',
    'No id.',
    'No id.',
  ]);
});

test('messages read oldest first, by when they were said and then by arrival', async () => {
  const memory = scratchMemory();
  await memory.addMessages({
    threadId: 't',
    messages: [user('second', '2026-01-02'), assistant('third', '2026-01-02')],
  });
  await memory.say('first', '2026-01-01', 't');
  expect(contents(await memory.getMessages({ threadId: 't' }))).toEqual([
    'first',
    'second',
    'third',
  ]);
});

test('a thread can be paged with before, and read around a message', async () => {
  const memory = scratchMemory();
  const { messageUuids } = await memory.addMessages({ threadId: 't', messages: numbered(10) });
  expect(contents(await memory.getMessages({ threadId: 't', limit: 2 }))).toEqual([
    'message 8',
    'message 9',
  ]);
  expect(
    contents(await memory.getMessages({ threadId: 't', limit: 2, before: messageUuids[8] })),
  ).toEqual(['message 6', 'message 7']);
  expect(
    contents(
      await memory.getMessages({ threadId: 't', limit: 3, around: messageUuids[4].slice(0, 8) }),
    ),
  ).toEqual(['message 3', 'message 4', 'message 5']);
  expect(contents(await memory.getMessages({ limit: 2, around: messageUuids[0] }))).toEqual([
    'message 0',
    'message 1',
  ]);
});

test('the pages of a long message join up to its exact text', async () => {
  const memory = scratchMemory();
  const content = 'line "one" 🙂 数据\n'.repeat(4000);
  const {
    messageUuids: [uuid],
  } = await memory.say(content);
  let text = '';
  for (let offset = 0; offset !== undefined;) {
    const page = await memory.getMessages({ uuid, offset });
    expect(JSON.stringify(page).length).toBeLessThan(10_000);
    expect(page.messages[0].content.isWellFormed()).toBe(true);
    text += page.messages[0].content;
    offset = page.nextOffset;
  }
  expect(text).toBe(content);
});

test('threads are listed latest first, page by page, without notes and data', async () => {
  const memory = scratchMemory();
  for (const day of [1, 2, 3]) await memory.say(`Day ${day}`, `2026-01-0${day}`, `t${day}`);
  await memory.store({ content: 'A note.' });
  await memory.addData({ type: 'text', data: 'Some data.' });
  const first = await memory.listThreads({ limit: 2 });
  const second = await memory.listThreads({ limit: 2, cursor: first.nextCursor });
  expect(
    [...first.threads, ...second.threads].map(({ threadId, title }) => `${threadId} ${title}`),
  ).toEqual(['t3 Day 3', 't2 Day 2', 't1 Day 1']);
  expect(second.nextCursor).toBeUndefined();
});

test('a prefix of a thread id reads it, but changes it only if it is a UUID', async () => {
  const memory = scratchMemory();
  await memory.say('Ten.', undefined, 'session-10');
  expect(contents(await memory.getMessages({ threadId: 'session-1' }))).toEqual(['Ten.']);
  await expect(memory.forget({ threadId: 'session-1' })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
  expect((await memory.say('One.', undefined, 'session-1')).threadId).toBe('session-1');
  const { threadId } = await memory.say('Generated.');
  expect((await memory.say('More.', undefined, threadId.slice(0, 8))).threadId).toBe(threadId);
});

describe('past a limit', () => {
  const nested = (depth) => JSON.parse(`${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`);

  test('one bad item stops a whole batch', async () => {
    const memory = scratchMemory();
    const batch = (data) =>
      memory.addDataBatch({
        episodes: [
          { type: 'text', data: 'fine' },
          { type: 'json', data },
        ],
      });
    await expect(batch('{broken')).rejects.toThrow(/not valid JSON/);
    await expect(batch(JSON.stringify(nested(101)))).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
    expect((await memory.status()).episodes).toBe(0);
  });
});

test.each([
  'a',
  'a ',
  '数',
  '"',
  '<a>\n',
  'sk-',
  'password=',
  '://a:',
  'We use ',
  '-----BEGIN PRIVATE KEY-----',
  '\n',
  '.',
  '```\n',
  'a/',
  '<!--',
  ' ',
])('a million characters of %j are stored, observed and searched to their end', async (unit) => {
  const memory = scratchMemory();
  await memory.say(
    `${unit.repeat(Math.floor(999_900 / unit.length))}\n\nthe end is quokka`,
    '2026-01-01',
  );
  await memory.observe();
  expect((await memory.found('quokka'))[0]).toContain('quokka');
  expect(await memory.context(`quokka ${unit.repeat(40_000)}`)).toContain('quokka');
  expect((await memory.status()).jobs).toMatchObject({ pending: 0, failed: 0 });
});
