import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import * as batches from '../src/api/batches.js';
import * as requests from '../src/api/requests.js';
import { filler } from './support/files.js';
import { scratchMemory, user } from './support/memory.js';
import { run, serveHttp, spawnServer, toolCall } from './support/processes.js';
import { claudeSession, jsonLines, save } from './support/transcripts.js';

// Each limit, at its very edge and one past it, in a real process that dies if its heap passes a cap.
// The figures are written out, so that a change to src/api/limits.ts shows here.

const MB = 2 ** 20;
const capped = (megabytes) => ({ NODE_OPTIONS: `--max-old-space-size=${megabytes}` });

const repeated = (item, times) => `[${Array(times).fill(item)}]`;
const fieldsOf = (length) => `{${Array.from({ length }, (_, at) => `"${at.toString(36)}_":0`)}}`;
/** JSON that is small as text and large once parsed, with the limit that it passes. */
const SWELLING = [
  [repeated('{}', 2e6), '200,000 objects, lists and fields'],
  [repeated('[]', 2e6), '200,000 objects, lists and fields'],
  ['['.repeat(3e6) + ']'.repeat(3e6), '100 levels'],
  [fieldsOf(700_000), '200,000 objects, lists and fields'],
  [repeated('0', 4e6), '1,200,000 values'],
  [repeated('"\\""', 1.5e6), '1,200,000 values'],
  // These are parsed, and are the most that is.
  [repeated('{}', 199_000), undefined],
  [fieldsOf(199_000), undefined],
  [`["",${repeated('0.5', 1.19e6).slice(1)}`, undefined],
  [JSON.stringify(Array.from({ length: 1.19e6 }, (_, at) => at.toString(36))), undefined],
];
const withMetadata = (request, json) =>
  request.replace('"metadata":0', () => `"metadata":{"a":${json}}`);
const expectOutcome = (reply, limit) =>
  expect(reply).toMatchObject(
    limit
      ? { error: { code: 'LIMIT_EXCEEDED', message: expect.stringContaining(limit) } }
      : { success: true },
  );

test('every text and list that a request takes has a limit', () => {
  const unlimited = new Set();
  const visit = (schema, name) => {
    const isBounded = ['maxLength', 'maxItems', 'enum', 'const', 'pattern'].some(
      (key) => key in schema,
    );
    if (['string', 'array'].includes(schema.type) && !isBounded) unlimited.add(name);
    for (const [key, field] of Object.entries(schema.properties ?? {})) visit(field, key);
    for (const part of [schema.items ?? [], schema.anyOf ?? [], schema.oneOf ?? []].flat())
      visit(part, name);
  };
  for (const schema of Object.values({ ...requests, ...batches }))
    visit(z.toJSONSchema(schema, { io: 'input' }), '');
  // A query is cut, and a time is read only if it is short.
  expect([...unlimited].sort().join(' ')).toBe('after asOf before createdAt query since validAt');
});

test('metadata has no limit but that of its request', async () => {
  const memory = scratchMemory();
  const metadata = { blob: 'a b '.repeat(500_000) };
  await memory.addMessages({ threadId: 't', messages: [{ ...user('A walrus.'), metadata }] });
  await memory.say('A walrus with none.');
  expect(await memory.found('walrus', { searchFilters: { metadata } })).toEqual(['A walrus.']);
});

test('the HTTP server, within a heap of 128 MB, outlives JSON that swells when it is parsed', async () => {
  const { call } = await serveHttp({ env: capped(128) });
  const body = JSON.stringify({ messages: [{ ...user('A walrus.'), metadata: 0 }] });
  for (const [json, limit] of SWELLING)
    expectOutcome(await call('POST /capture', withMetadata(body, json)), limit);
  expectOutcome(await call('POST /mcp', SWELLING[0][0]), SWELLING[0][1]);
  const accept = { accept: 'application/json, text/event-stream' };
  expect((await call('POST /mcp', repeated('{}', 199_000), accept)).http).toBe(400);
  expect((await call('GET /threads')).threads).toHaveLength(4);
});

describe('the server, within a heap of 128 MB,', () => {
  function start() {
    const { exchange } = spawnServer({ env: { ...capped(128), THREADLORE_TOOLS: 'all' } });
    const send = async (line) => {
      const { id, result } = await exchange(line);
      expect(id).toBe(JSON.parse(line).id);
      return JSON.parse(result.content[0].text);
    };
    const call = (tool, request) => send(toolCall('a', tool, request));
    const found = async (query) =>
      (await call('memory_search', { query, scope: 'episodes' })).episodes;
    const expectRefusal = async (reply, limit) => {
      expect((await reply).error).toMatchObject({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringContaining(limit),
      });
      expect(await call('memory_status')).toMatchObject({ threads: 0, episodes: 0 });
    };
    return { send, call, found, expectRefusal };
  }

  /** The word to be found comes last, where a cut would lose it. */
  const endingIn = (word, length) => ` ${word}`.padStart(length, `${filler(3)}\n`);
  const nested = (depth) => `${'{"a":'.repeat(depth)}"walrus"${'}'.repeat(depth)}`;

  test.each([
    ['a message', 'memory_add_messages', (text) => ({ messages: [user('Fine.'), user(text)] })],
    ['a data item', 'memory_add_data', (data) => ({ type: 'text', data })],
  ])('takes %s of 1,000,000 characters and no more', async (_, tool, request) => {
    const { call, found, expectRefusal } = start();
    await expectRefusal(call(tool, request(endingIn('walrus', 1_000_001))), '1,000,000 characters');
    await call(tool, request(endingIn('walrus', 1_000_000)));
    expect(await found('walrus')).toMatchObject([{ content: expect.stringContaining('walrus') }]);
  });

  test('takes 1,000 messages in a call and no more', async () => {
    const { call, found, expectRefusal } = start();
    const add = (length) =>
      call('memory_add_messages', { messages: Array.from({ length }, (_, at) => user(`n${at}`)) });
    await expectRefusal(add(1_001), '1,000 items');
    expect((await add(1_000)).messageUuids).toHaveLength(1_000);
    expect((await found('n999'))[0].content).toBe('n999');
  });

  test('takes a request of 8 MB and no more', async () => {
    const { send, found, expectRefusal } = start();
    const line = toolCall('big', 'memory_add_messages', {
      messages: [{ ...user('A walrus.'), id: 'inner' }],
    });
    const padded = (bytes) => line.replace('"messages"', `${' '.repeat(bytes - line.length)}$&`);
    await expectRefusal(send(padded(8 * MB + 1)), '8 MB');
    await expectRefusal(send(padded(20 * MB)), '8 MB');
    await send(padded(8 * MB));
    expect(await found('walrus')).toHaveLength(1);
  });

  test('outlives JSON that swells when it is parsed', async () => {
    const { send, call, found } = start();
    const line = toolCall(1, 'memory_add_messages', {
      messages: [{ ...user('A walrus.'), metadata: 0 }],
    });
    for (const [json, limit] of SWELLING)
      expectOutcome(await send(withMetadata(line, json)), limit);
    expect(await found('walrus')).not.toEqual([]);
    // Inside a text, brackets and commas are only letters.
    const episodes = Array(8).fill({ type: 'json', data: repeated('{}', 330_000) });
    expectOutcome(await call('memory_add_data_batch', { episodes }));
  });

  test('refuses a list that is wrong throughout, however deep it lies', async () => {
    const { call } = start();
    const zeros = Array(1e6).fill(0);
    const tool = { ...user('a'), toolCall: { name: 'a', filesRead: zeros } };
    const fields = (depth) =>
      Array(20).fill(depth === 0 ? {} : { name: 'a', type: 'object', fields: fields(depth - 1) });
    for (const [name, request, fault] of [
      ['memory_search', { query: 'a', searchFilters: { entityTypes: zeros } }, 'entityTypes[0]'],
      ['memory_add_messages', { messages: [tool] }, 'filesRead[0]'],
      ['memory_add_messages', { messages: Array(190_000).fill({}) }, 'messages[0].role'],
      ['memory_extract', { threadId: 't', fields: fields(2) }, 'fields[0].fields[0]'],
    ])
      expect((await call(name, request)).error.message).toContain(fault);
  });

  test('takes 10,000 paths of 4,096 characters, 1,000 roles to ignore, and no more', async () => {
    const { call, expectRefusal } = start();
    const long = (length) => '/a'.repeat(length).slice(0, length);
    const ingest = (path) => call('memory_ingest', { path, dryRun: true });
    await expectRefusal(ingest(long(4_097)), '4,096 characters');
    await expectRefusal(ingest(['.', long(4_097)]), '4,096 characters');
    for (const length of [10_001, 1e6])
      await expectRefusal(ingest(Array(length).fill('.')), '10,000 items');
    for (const path of [long(4_096), Array(10_000).fill('/a')])
      expect((await ingest(path)).error.code).toBe('NOT_FOUND');
    const add = (length) =>
      call('memory_add_messages', {
        messages: [user('Hi.')],
        ignoreRoles: Array(length).fill('tool'),
      });
    await expectRefusal(add(1_001), '1,000 items');
    expectOutcome(await add(1_000));
  });

  test('refuses a request that is wrong in a million places', async () => {
    const { call } = start();
    const message = { ...user('a'), toolCall: { name: 'a', filesRead: Array(1_000).fill('') } };
    const { error } = await call('memory_add_messages', { messages: Array(1_000).fill(message) });
    expect(error.message).toContain('messages[0].toolCall.filesRead[0] must not be empty');
    const reply = await call('memory_ingest', { path: Array(1e6).fill(0) });
    expect(reply.error.message).toContain('path must be a string or a list of strings');
  });

  test('takes a request that is nested 100 levels deep and no deeper', async () => {
    const { send, found, expectRefusal } = start();
    const line = toolCall(1, 'memory_add_messages', {
      messages: [{ ...user('A walrus.'), metadata: 0 }],
    });
    // The request, its list and the message are three of the levels.
    const add = (depth) => send(line.replace('"metadata":0', `"metadata":${nested(depth - 3)}`));
    await expectRefusal(add(101), '100 levels');
    await expectRefusal(add(100_000), '100 levels');
    await add(100);
    expect(await found('walrus')).toMatchObject([{ metadata: JSON.parse(nested(97)) }]);
  });

  test('takes JSON data that is nested 100 levels deep and no deeper', async () => {
    const { call, found, expectRefusal } = start();
    const add = (depth) => call('memory_add_data', { type: 'json', data: nested(depth) });
    await expectRefusal(add(101), '100 levels');
    await add(100);
    expect(await found('walrus')).toMatchObject([{ content: nested(100) }]);
  });

  test('reads the first 32,000 characters of a query', async () => {
    const { call, found } = start();
    await call('memory_add_messages', { messages: [user('Code 7 is the one.')] });
    const query = (length) => ' 7'.padStart(length, 'narwhal ');
    expect(await found(query(32_000))).toHaveLength(1);
    expect(await found(query(32_001))).toEqual([]);
  });
});

describe('an import, within a heap of 384 MB,', () => {
  const command = (...args) => run([...args, '--json'], { env: capped(384) });
  const found = (query) =>
    command('search', query, '--scope', 'episodes')
      .json()
      .episodes.map(({ content }) => content);

  test('takes a document of 50 MB and no more', () => {
    // Mostly the padding of a table, which is parsed and then dropped, so that the test takes seconds.
    const section = `## Roads\n\n${filler(80)}\n\n${`| a${' '.repeat(2_000)}|\n`.repeat(30)}\n`;
    const end = '\n\n## End\n\nA walrus.';
    const path = save(join(process.env.HOME, 'big.md'), end.padStart(50 * MB, section));

    truncateSync(path, 50 * MB + 1);
    const refused = command('import', path);
    expect([refused.status, refused.json().documents.pieces]).toEqual([1, 0]);
    expect(refused.json().problems[0].problem).toContain('limit of 50 MB');

    truncateSync(path, 50 * MB);
    expect(command('import', path).json()).toMatchObject({ problems: [], warnings: [] });
    expect(found('walrus')).toEqual(['big.md › End\n\nA walrus.']);
  });

  test('reads a transcript line of 64 MB, and skips and reports a longer one', () => {
    const { line, user: prompt } = claudeSession('s', process.env.HOME);
    // What makes real lines so long is a pasted image.
    const withImage = (text, bytes) => {
      const image = { type: 'image', source: { data: 'PIXELS' } };
      const json = JSON.stringify(line('user', [{ type: 'text', text }, image]));
      return `${json.replace('PIXELS', 'A'.repeat(bytes - json.length + 'PIXELS'.length))}\n`;
    };
    const path = save(
      join(process.env.HOME, 's.jsonl'),
      withImage('A walrus fits.', 64 * MB) +
        withImage('A walrus is too large.', 64 * MB + 1) +
        jsonLines([prompt('A walrus follows.')]),
    );
    expect(command('import', path).json()).toMatchObject({
      messages: 2,
      skipped: { oversized: 1 },
    });
    expect(found('walrus').sort()).toEqual(['A walrus fits.', 'A walrus follows.']);
  });
});
