import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { filler } from './support/files.js';
import { user } from './support/memory.js';
import { run, spawnServer, toolCall } from './support/processes.js';
import { claudeSession, jsonLines, save } from './support/transcripts.js';

// Each limit, at its very edge and one past it, in a real process that dies if its heap passes a cap.
// The figures are written out, so that a change to src/api/limits.ts shows here.

const MB = 2 ** 20;
const capped = (megabytes) => ({ NODE_OPTIONS: `--max-old-space-size=${megabytes}` });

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
