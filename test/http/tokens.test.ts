import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { checkout } from '../support/files.js';
import { scratchMemory, user } from '../support/memory.js';
import { run, serveHttp } from '../support/processes.js';
import { bytesUnder } from '../support/scratch.js';

const home = () => join(process.env.HOME, '.threadlore');
const tokenFor = async (memory, name, ...projects) =>
  (await (await memory.facade.admin()).createToken({ user: name, projects })).token;

test('a token is shown once, kept hashed, needed by everyone from then on, and can be revoked', async () => {
  const { call, as } = await serveHttp();
  expect((await call('GET /threads')).http).toBe(200);
  const token = run(['tokens', 'create', 'ana', '--project', 'shop']).stdout.trim();
  expect(await call('GET /threads')).toMatchObject({
    http: 401,
    error: { message: expect.stringContaining('needs a token') },
  });
  expect((await as(`${token}x`)('GET /threads')).http).toBe(401);
  await as(token)('POST /capture', { messages: [user(`Use ${token} to get in.`)] });
  expect((await as(token)('GET /threads')).threads).toMatchObject([
    { userId: 'ana', project: 'shop', title: 'Use [REDACTED] to get in.' },
  ]);

  const [{ id }] = run(['tokens', '--json']).json().tokens;
  expect(run(['tokens', 'revoke', id.slice(0, 8)]).stdout).toMatch(/^Revoked ana's token/);
  for (const caller of [as(token), call]) expect((await caller('GET /threads')).http).toBe(401);
  expect((await call('GET /health')).http).toBe(200);
  expect(bytesUnder(home())).not.toContain(token.slice(4).toLowerCase());
});

test('a token reaches nothing outside its projects: not by name, by id, by "*" or through what is global', async () => {
  const [owner, vault] = [checkout({}, home()), scratchMemory({ home: home(), project: 'vault' })];
  await owner.say('I live in Oslo.', '2025-01-01', 'mine');
  await owner.store({ content: 'Never ship a zebra.', global: true, kind: 'rule' });
  await owner.store({ content: 'I live in Zebraville.', global: true });
  const {
    messageUuids: [episode],
  } = await vault.say('We use Kafka for the zebra feed.', '2025-01-01', 'secret');
  await vault.observe();
  const [fact] = await vault.edges('kafka');
  const [observation] = (await vault.search({ query: 'kafka', scope: 'observations' }))
    .observations;
  const { batchId } = await vault.createBatch({ metadata: { about: 'zebra' } });
  await owner.index();
  const token = await tokenFor(owner, 'ana', 'shop', 'handbook');
  const before = await owner.status();
  const server = await serveHttp({ args: ['--tools', 'all'] });
  const { client, tool } = await server.mcp(token);
  const call = server.as(token);

  const seen = [
    client.getInstructions(),
    await client.readResource({ uri: 'threadlore://index' }),
    await call('GET /batches'),
  ];
  for (const project of [undefined, '*']) {
    for (const scope of ['edges', 'nodes', 'episodes', 'observations', 'communities'])
      seen.push(
        await tool('memory_search', {
          query: 'kafka zebra oslo live',
          scope,
          project,
          searchFilters: { includeInvalid: true },
        }),
      );
    for (const request of [
      {},
      { query: 'where does the user live? Oslo' },
      { threadId: 'mine' },
      { template: '%{edges} %{entities} %{user_summary}' },
    ])
      seen.push(await tool('memory_get_context', { ...request, project }));
    for (const name of [
      'memory_get_user_summary',
      'memory_list_threads',
      'memory_list_observations',
    ])
      seen.push(await tool(name, { project }));
    seen.push(await tool('memory_forget', { query: 'zebra', project }));
  }
  expect(seen.filter(({ success }) => success === false)).toEqual([]);
  expect(JSON.stringify(seen)).toContain('I live in Oslo.');
  expect(JSON.stringify(seen)).not.toMatch(/zebra|kafka|vault/i);

  const refusals = [
    ...[episode, fact.uuid, fact.uuid.slice(0, 8), fact.targetNodeUuid, observation.uuid].flatMap(
      (uuid) => [
        ['memory_forget', { uuids: [uuid] }],
        ['memory_explore', { uuid, project: '*' }],
        ['memory_get_messages', { uuid }],
        ['memory_store', { content: 'x', causedBy: uuid }],
        ['memory_search', { query: 'x', bfsOriginNodeUuids: [uuid] }],
      ],
    ),
    ...['memory_get_messages', 'memory_get_context', 'memory_forget', 'memory_distill'].map(
      (name) => [name, { threadId: 'secret' }],
    ),
    ['memory_explore', { name: 'Kafka', project: '*' }],
    ['memory_search', { query: 'x', searchFilters: { threadId: 'secret' } }],
  ];
  for (const [name, request] of refusals)
    expect((await tool(name, request)).error?.code, JSON.stringify([name, request])).toBe(
      'NOT_FOUND',
    );
  for (const [name, request] of [
    ...['vault', 'global', 'new', owner.root].flatMap((project) => [
      ['memory_search', { query: 'x', project }],
      ['memory_store', { content: 'x', project }],
    ]),
    ['memory_store', { content: 'x', global: true }],
    ['memory_add_messages', { threadId: 'secret', messages: [user('x')] }],
    ['memory_status', {}],
  ])
    expect((await tool(name, request)).error?.code, JSON.stringify([name, request])).toBe(
      'FORBIDDEN',
    );
  expect((await tool('memory_check_status', { messageUuids: [episode] })).statuses[0].status).toBe(
    'failed',
  );
  for (const route of [
    `DELETE /batches/${batchId}`,
    `DELETE /entities/${fact.targetNodeUuid}?project=*`,
  ])
    expect((await call(route)).http).toBe(404);
  expect(await owner.status()).toMatchObject({
    episodes: before.episodes,
    facts: before.facts,
    projects: before.projects,
  });
  expect(await owner.index()).toContain('Never ship a zebra');
});

test("what a token's user says stays in its project, under that user's name", async () => {
  const owner = checkout({}, home());
  await owner.say('I live in Oslo.');
  await owner.addMessages({ project: 'vault', threadId: 'secret', messages: [user('Hello')] });
  const { memory } = await owner.facade.admit(await tokenFor(owner, 'Ana', 'shop'));
  await memory.addMessages({ messages: [user('I live in Lima. Never use tabs in any project.')] });
  expect(await owner.facts()).toEqual([
    'Ana lives in Lima.',
    'Never use tabs in any project.',
    'The user lives in Oslo.',
  ]);
  expect((await owner.getUserSummary({ project: 'vault' })).facts).toHaveLength(1);

  const { batchId } = await memory.createBatch();
  const item = { type: 'message', threadId: 'secret', role: 'user', content: 'Slipped in' };
  await expect(
    memory.addToBatch({ batchId, items: [{ ...item, project: 'vault' }] }),
  ).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await memory.addToBatch({ batchId, items: [item] });
  await memory.processBatch({ batchId });
  await owner.observe();
  const { items } = await memory.listBatchItems({ batchId });
  expect(items).toEqual([
    { index: 0, status: 'failed', error: expect.not.stringContaining('vault') },
  ]);
  for (const other of [await tokenFor(owner, 'Bo', 'shop'), await tokenFor(owner, 'Ana', 'vault')])
    expect((await (await owner.facade.admit(other)).memory.listBatches()).batches).toEqual([]);
});

test('a merge neither widens a token nor moves its default: it revokes it', async () => {
  const owner = scratchMemory({ project: 'vault' });
  await owner.say('Hello');
  const token = await tokenFor(owner, 'ana', 'old', 'handbook');
  await owner.facade.mergeProjects({ from: 'old', into: 'vault' });
  expect(await owner.facade.admit(token)).toBeUndefined();
});

test('no caller over HTTP makes the server open a file, even with no token', async () => {
  const owner = checkout({ 'notes.md': 'A walrus.', 'a.ts': 'x' }, home());
  await owner.store({ content: 'Mine.', files: ['notes.md'] });
  owner.write({ 'notes.md': 'A changed walrus.' });
  const { mcp, call } = await serveHttp({ args: ['--tools', 'all'], cwd: owner.root });
  const { tool } = await mcp();
  for (const request of [{ path: 'notes.md' }, {}])
    expect((await tool('memory_ingest', request)).error.code).toBe('FORBIDDEN');
  for (const project of [owner.root, '.', '~', '../shop', 'a/b'])
    expect((await call('POST /facts', { content: 'x', project })).http).toBe(403);

  await call('POST /facts', { content: 'Theirs.', files: ['a.ts'] });
  await call('POST /capture', { messages: [user('Never edit a.ts by hand.')] });
  expect((await call('POST /search', { query: 'mine' })).edges[0]).not.toHaveProperty(
    'changedFiles',
  );
  expect((await owner.edges('mine'))[0].changedFiles).toHaveLength(1);
  const db = openDatabase(join(home(), 'memory.db'), { readonly: true });
  expect(db.prepare('SELECT count(file_digest) FROM mentions').pluck().get()).toBe(1);
  db.close();
});

test("one token's forgetting touches nothing of another project that uses the same thread id", async () => {
  const owner = scratchMemory({ project: 'shop' });
  const as = async (project) =>
    (await owner.facade.admit(await tokenFor(owner, project, project))).memory;
  const [shop, bank] = [await as('shop'), await as('bank')];
  const threadId = 'ticket';
  const { batchId } = await bank.createBatch();
  await bank.addToBatch({
    batchId,
    items: [{ type: 'message', threadId, role: 'user', content: 'Waiting' }],
  });
  await shop.addMessages({ threadId, messages: [{ ...user('Mine'), id: '1' }] });
  await expect(owner.forget({ threadId, project: 'bank' })).resolves.toMatchObject({
    forgotten: { threads: 0 },
  });
  await bank.addToBatch({
    batchId,
    items: [{ type: 'message', threadId, role: 'user', content: 'Waiting too' }],
  });
  for (let round = 0; round < 2; round++) await shop.forget({ threadId });
  expect((await bank.getBatch({ batchId })).progress).toMatchObject({ skipped: 1, pending: 1 });
  await expect(
    bank.addMessages({ threadId, messages: [{ ...user('Theirs'), id: '1' }] }),
  ).rejects.toThrow(/is taken/);
});
