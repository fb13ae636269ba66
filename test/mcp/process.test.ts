import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { longConversation } from '../support/conversation.js';
import { scratchMemory } from '../support/memory.js';
import { connect, run, spawnServer, toolCall } from '../support/processes.js';

test('eight servers open a new store together and each store 100 facts', async () => {
  const servers = await Promise.all(Array.from({ length: 8 }, () => connect()));
  const replies = await Promise.all(
    servers.flatMap(({ call }, server) =>
      Array.from({ length: 100 }, (_, at) =>
        call('memory_store', { content: `Server ${server} knows fact ${at}.` }),
      ),
    ),
  );
  expect(replies.filter(({ success }) => !success)).toEqual([]);
  expect(run(['status', '--json']).json()).toMatchObject({
    facts: 800,
    projects: 1,
    jobs: { failed: 0 },
  });
});

test('what one process stored, the next search of another finds, even if the first is then killed', async () => {
  const reader = await connect();
  await reader.call('memory_search', { query: 'quokka' });
  const { child, exchange } = spawnServer();
  await exchange(toolCall(1, 'memory_store', { content: 'The staging host is called quokka-7.' }));
  child.kill('SIGKILL');
  expect((await reader.call('memory_search', { query: 'quokka' })).edges).toHaveLength(1);
});

test.skipIf(process.platform === 'win32').each(['stdin', 'SIGINT', 'SIGTERM'])(
  'on %s the server leaves in the middle of its jobs, with no children, and the jobs survive',
  async (how) => {
    const memory = scratchMemory();
    for (let thread = 0; thread < 300; thread++)
      await memory.addMessages({ messages: longConversation(3, () => '2026-01-01') });
    const { child, exited } = spawnServer({ env: { THREADLORE_HOME: memory.home } });
    await vi.waitFor(async () => expect((await memory.status()).observations).toBeGreaterThan(0), {
      timeout: 60_000,
      interval: 10,
    });
    expect(spawnSync('pgrep', ['-P', String(child.pid)], { encoding: 'utf8' }).stdout ?? '').toBe(
      '',
    );

    if (how === 'stdin') child.stdin.end();
    else child.kill(how);
    expect(await exited).toEqual([0, null]);
    expect((await memory.status()).jobs.pending).toBeGreaterThan(0);
    expect((await memory.observe()).jobs).toEqual({ pending: 0, scheduled: 0, failed: 0 });
  },
);

test('a running server drains the jobs by itself', async () => {
  const { call } = await connect({
    env: { THREADLORE_TOOLS: 'all', THREADLORE_OBSERVE_THRESHOLD: '500' },
  });
  await call('memory_add_messages', { messages: longConversation(10) });
  await vi.waitFor(
    async () => expect((await call('memory_status')).observations).toBeGreaterThan(0),
    { timeout: 60_000 },
  );
});

test('a broken line gets an answer, and the server goes on', async () => {
  const { exchange } = spawnServer();
  expect(await exchange('{"jsonrpc": "2.0", "id": 7, "method": ')).toMatchObject({
    id: 7,
    error: { code: -32700 },
  });
  expect(await exchange('[1, 2]')).toMatchObject({ id: null, error: { code: -32600 } });

  expect(await exchange('{"jsonrpc":"2.0","id":9,"method":"server/discover"}\r')).toMatchObject({
    id: 9,
    error: { code: -32601 },
  });
});

test('requests piped in are all answered before it exits, and stdout holds nothing else', () => {
  const input = [
    toolCall(1, 'memory_store', { content: 'We use Kafka.' }),
    toolCall(2, 'memory_search', { query: 'kafka yesterday' }),
  ].join('\n');
  const { status, stdout, stderr } = run([], { input });
  expect([status, stderr]).toEqual([0, '']);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).id),
  ).toEqual([1, 2]);
});

test('while the store cannot be opened each call says why, and the server recovers once it can', async () => {
  const home = join(process.env.HOME, '.threadlore');
  mkdirSync(home);
  writeFileSync(join(home, 'memory.db'), 'not a database '.repeat(100));
  expect(run([])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('doctor --salvage'),
  });
  const { call, client } = await connect();
  expect(client.getInstructions()).toContain('Memory is unavailable');
  expect((await call('memory_search', { query: 'x' })).error.code).toBe('STORE_ERROR');
  rmSync(join(home, 'memory.db'));
  expect((await call('memory_store', { content: 'Back.' })).success).toBe(true);
});
