import { describe, expect, test } from 'vitest';
import { scratchMemory, tokens, user } from '../support/memory.js';
import { connect } from '../support/processes.js';

const ALL = { args: ['serve', '--tools', 'all'] };

test('six core tools, each annotated, are described in at most 1,800 tokens', async () => {
  const { tools } = await (await connect()).client.listTools();
  expect(tools.map(({ name }) => name).sort()).toEqual([
    'memory_add_messages',
    'memory_forget',
    'memory_get_context',
    'memory_get_messages',
    'memory_search',
    'memory_store',
  ]);
  expect(tokens(JSON.stringify(tools))).toBeLessThanOrEqual(1800);
});

test('only forgetting needs approval, by the rule that Codex applies', async () => {
  const { tools } = await (await connect({ env: { THREADLORE_TOOLS: 'all' } })).client.listTools();
  const runsUnasked = ({ annotations: hints }) =>
    hints.readOnlyHint || (hints.destructiveHint === false && hints.openWorldHint === false);
  expect(tools).toHaveLength(20);
  expect(tools.filter((tool) => !runsUnasked(tool)).map(({ name }) => name)).toEqual([
    'memory_forget',
  ]);
});

test('what one session was told, the next starts with: in its instructions, its resource and its first search', async () => {
  const first = await connect();
  await first.call('memory_add_messages', {
    messages: [user('From now on, always run make verify before you commit.')],
  });
  await first.client.close();

  const { client, call } = await connect();
  const { context } = await call('memory_get_context');
  expect(context).toContain('Always run make verify before you commit.');
  expect(client.getInstructions().slice(0, 250)).toMatch(
    /memory_search before you ask.*memory_store/,
  );
  expect(client.getInstructions().endsWith(context)).toBe(true);
  expect((await client.listResources()).resources.map(({ uri }) => uri)).toEqual([
    'threadlore://index',
  ]);
  expect((await client.readResource({ uri: 'threadlore://index' })).contents[0].text).toBe(context);
  expect((await call('memory_search', { query: 'verify' })).index).toBe(context);
  expect((await call('memory_search', { query: 'verify' })).index).toBeUndefined();
});

test.each([
  ['memory_search', {}, 'INVALID_ARGUMENT', 'query is required'],
  ['memory_search', { query: ' ' }, 'INVALID_ARGUMENT', 'query must not be empty'],
  ['memory_search', { query: 'x', limit: 101 }, 'INVALID_ARGUMENT', 'limit must be at most 100'],
  ['memory_search', { query: 'x', limt: 3 }, 'INVALID_ARGUMENT', 'takes no "limt"'],
  [
    'memory_search',
    { query: 'x', asOf: 'soon' },
    'INVALID_ARGUMENT',
    'asOf must be an ISO 8601 time',
  ],
  [
    'memory_add_messages',
    { messages: [{ role: 'robot', content: 'x' }] },
    'INVALID_ARGUMENT',
    'messages[0].role must be one of user, assistant',
  ],

  ['memory_get_messages', { threadId: 'nope' }, 'NOT_FOUND', 'no thread "nope"'],
  ['memory_status', {}, 'NOT_FOUND', '--tools all'],
])(
  '%s answers a wrong call in JSON, and the server goes on: %#',
  async (tool, request, code, message) => {
    const { raw, call } = await connect();
    const reply = await raw(tool, request);
    expect(reply.isError).toBe(true);
    expect(JSON.parse(reply.content[0].text)).toMatchObject({
      success: false,
      error: { code, message: expect.stringContaining(message) },
    });
    expect(await call('memory_store', { content: 'Still here.', topic: null })).toMatchObject({
      success: true,
      superseded: [],
    });
  },
);

test("the tools that share Zep's names take its arguments and give its shapes", async () => {
  const { call } = await connect(ALL);
  const { threadId } = await call('memory_create_thread');
  const { messageUuids } = await call('memory_add_messages', {
    threadId,
    messages: [user('My name is Mira and I live in Cape Town')],
  });
  const { episodeId } = await call('memory_add_data', {
    type: 'json',
    data: '{"product": "Kettle"}',
  });
  const batch = await call('memory_add_data_batch', {
    episodes: [
      { type: 'text', data: 'User prefers large fonts' },
      { type: 'message', data: 'User: hello' },
    ],
  });
  expect(batch).toMatchObject({ count: 2, episodeIds: [expect.any(String), expect.any(String)] });

  const { statuses } = await call('memory_check_status', {
    messageUuids,
    episodeIds: [episodeId, 'unknown'],
  });
  expect(statuses.map(({ status }) => status)).toEqual(['completed', 'completed', 'failed']);
  expect(
    (await call('memory_search', { query: 'where does Mira live', scope: 'edges' })).edges.map(
      ({ name }) => name,
    ),
  ).toContain('LOCATED_AT');
  expect((await call('memory_search', { query: 'Mira', scope: 'nodes' })).nodes[0]).toMatchObject({
    name: 'Mira',
    summary: "The user's name is Mira.",
  });
  expect(
    (
      await call('memory_search', {
        query: 'user preferences',
        searchFilters: { entityTypes: ['Preference'], minFactRating: 0.5 },
      })
    ).edges,
  ).toHaveLength(1);
  expect(
    (await call('memory_get_user_summary', { minFactRating: 0.5, limit: 50, includeStats: true }))
      .stats,
  ).toEqual({
    totalFacts: 3,
    totalThreads: 1,
    factsByType: { NAMED: 1, LOCATED_AT: 1, PREFERS: 1 },
  });
  expect((await call('memory_list_threads', { limit: 10 })).threads).toMatchObject([
    { threadId, userId: 'local' },
  ]);
  expect((await call('memory_get_context', { threadId, mode: 'summary' })).context).toContain(
    'The user lives in Cape Town.',
  );
  expect(await call('memory_status')).toMatchObject({
    success: true,
    threads: 1,
    episodes: 4,
    facts: 3,
  });
});

describe('replies', () => {
  test('stay within their caps with 10,000 facts and long messages in any script', async () => {
    const memory = scratchMemory();
    for (let batch = 0; batch < 10; batch++) {
      await memory.addMessages({
        messages: Array.from({ length: 1000 }, (_, at) =>
          user(`Always deploy shard ${batch}-${at} to Kafka with care.`, '2026-01-01'),
        ),
      });
    }
    const long = (at) => `deploy ${at} ${(at % 2 ? '部署"失败"\n' : 'and "more"\t').repeat(1500)}`;
    await memory.addMessages({
      threadId: 'long',
      messages: Array.from({ length: 110 }, (_, at) => ({
        ...user(long(at)),
        metadata: { blob: long(at) },
      })),
    });
    for (let at = 0; at < 20; at++)
      await memory.store({ content: long(at), kind: 'rule', importance: 1 });
    await memory.observe();
    expect((await memory.status()).facts).toBe(10_020);

    const env = { THREADLORE_HOME: memory.home };
    const calls = [
      ...[undefined, 'edges', 'nodes', 'episodes', 'observations', 'communities'].map((scope) => [
        'memory_search',
        { query: 'deploy kafka', scope },
        { limit: 100 },
      ]),
      ['memory_get_context', { query: 'deploy' }, { maxTokens: 8000 }],
      ['memory_get_context', { threadId: 'long' }, { maxTokens: 8000 }],
      ['memory_get_messages', { threadId: 'long' }, { limit: 1000 }],
      ['memory_get_user_summary', {}, { limit: 1000 }],
      ['memory_explore', { name: 'kafka' }, { limit: 100 }],
      ['memory_list_threads', {}, { limit: 1000 }],
      ['memory_forget', { query: 'deploy' }, {}],
    ];
    for (const [name, most] of [
      ['claude-code', 40_000],
      ['codex-mcp-client', 12_000],
    ]) {
      const { raw, client } = await connect({ ...ALL, env, cwd: memory.project, name });
      expect(Buffer.byteLength(client.getInstructions())).toBeLessThan(2048);
      for (const [tool, request, raised] of calls) {
        for (const [extra, cap] of [
          [{}, 10_000],
          [raised, most],
        ]) {
          const reply = await raw(tool, { ...request, ...extra });
          expect(reply.isError, reply.content[0].text.slice(0, 200)).toBeFalsy();
          expect(Buffer.byteLength(reply.content[0].text), tool).toBeLessThan(cap);
        }
      }
    }
    expect(await memory.search({ query: 'deploy', limit: 100 })).toMatchObject({ truncated: true });
    expect(tokens(await memory.index())).toBeLessThanOrEqual(500);
  });

  test('lose text before they lose hits', async () => {
    const memory = scratchMemory();
    await memory.addMessages({
      messages: Array.from({ length: 100 }, (_, at) =>
        user(`${'Filler goes here. '.repeat(100)}The quokka is number ${at}.`),
      ),
    });
    const { episodes, truncated } = await memory.search({
      query: 'quokka',
      scope: 'episodes',
      limit: 100,
    });
    expect([episodes.length, truncated]).toEqual([100, undefined]);
    expect(episodes.every(({ cut, content }) => cut && content.includes('quokka'))).toBe(true);
  });
});
