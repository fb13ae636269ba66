import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { standingAt } from '../../src/dashboard/page/drawing/standing.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { daysAgo, writeExample } from '../support/example.js';
import { scratchMemory, tokens, user } from '../support/memory.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';

function dashboard() {
  const memory = scratchMemory({ project: 'teashop' });
  const ask = memory.facade.dashboard;
  return {
    ...memory,
    ask,
    cards: async (request) =>
      (await ask('facts', { state: 'current', limit: 100, ...request })).facts,
  };
}

async function example() {
  const memory = dashboard();
  await memory.ingest({ path: writeExample(scratchFolder()) });
  await memory.observe();
  return memory;
}

test('the overview has Layer 0 as an agent gets it, and activity by client that follows forgetting and merging', async () => {
  const memory = await example();
  const byClient = async (project) => {
    const totals = {};
    for (const { counts } of (await memory.ask('overview', { project })).activity.bars)
      for (const [source, count] of Object.entries(counts))
        totals[source] = (totals[source] ?? 0) + count;
    return totals;
  };
  const text = await memory.index();
  expect(await memory.ask('overview', {})).toMatchObject({
    index: { text, tokens: tokens(text) },
    counts: { threads: 11, episodes: 46 },
    troubles: [],
  });
  expect(await byClient()).toEqual({ 'claude-code': 32, codex: 14 });

  await memory.forget({ threadId: 'day-6' });
  await memory.addMessages({ project: 'other', messages: [user('Long ago', daysAgo(700))] });
  await memory.facade.mergeProjects({ from: 'teashop', into: 'other' });
  expect(await byClient('other')).toEqual({ 'claude-code': 32, codex: 12, direct: 1 });
  expect((await memory.ask('overview', {})).activity.step).toBe('month');
});

test('search marks the words that matched as the text spells them, in any script', async () => {
  const memory = dashboard();
  await memory.say('The refunded orders sit in PostgreSQL. 返金は完了しました');
  const marks = async (query) =>
    (await memory.ask('search', { query, includeInvalid: false })).episodes[0].marks;
  expect(await marks('the refunds in postgres')).toEqual(['refunded', 'PostgreSQL']);
  expect(await marks('返金')).toEqual(['返金']);
});

test('the graph knows how each entity stood on each day, and keeps to its size and type', async () => {
  const memory = await example();
  const { nodes, communities } = await memory.ask('graph', { size: 40 });
  const standings = (name) =>
    [33, 20, 1].map((days) =>
      standingAt(
        nodes.find((node) => node.name === name),
        Date.parse(daysAgo(days)),
      ),
    );
  expect(standings('Redis')).toEqual(['unknown', 'current', 'ended']);
  expect(standings('npm')).toEqual(['current', 'ended', 'ended']);
  expect(standings('PostgreSQL')).toEqual(['current', 'current', 'current']);
  expect(communities.length).toBeGreaterThan(2);
  expect(
    (await memory.ask('graph', { size: 3, types: ['File'] })).nodes.map(({ type }) => type),
  ).toEqual(['File', 'File', 'File']);
});

describe('a fact', () => {
  test('that is edited is superseded, and its pin and its place go to the new one', async () => {
    const memory = dashboard();
    const { uuid } = await memory.store({
      content: 'Releases go out on Tuesdays.',
      kind: 'decision',
      global: true,
      validAt: '2025-01-01',
    });
    await memory.ask('pinFact', { uuid, isPinned: true });
    const edited = await memory.ask('editFact', { uuid, content: 'Releases go out on Fridays' });
    expect(await memory.cards()).toMatchObject([
      { ...edited, kind: 'decision', isGlobal: true, isPinned: true, replaced: [{ uuid }] },
    ]);
    expect(await memory.cards({ state: 'ended' })).toMatchObject([
      { uuid, isPinned: false, replacedBy: edited },
    ]);
    expect(
      await memory.ask('editFact', { ...edited, content: 'Releases go out on Fridays!' }),
    ).toEqual(edited);
    expect(await memory.facts()).toEqual(['Releases go out on Fridays!']);
  });

  test('that is pinned gets into a full index, once', async () => {
    const memory = dashboard();
    const { uuid } = await memory.store({ content: 'The kettle is in room 4.', importance: 0.1 });
    for (let at = 0; at < 70; at++)
      await memory.store({
        content: `Shelf ${at} holds crate ${at * 7} of the harvest.`,
        importance: 0.9,
      });
    expect(await memory.index()).not.toContain('kettle');
    expect(await memory.ask('pinFact', { uuid, isPinned: true })).toEqual({ isInIndex: true });
    const index = await memory.index();
    expect([index.split('kettle').length, tokens(index) <= 500]).toEqual([2, true]);
    expect(index).toContain('Pinned:\n- The kettle is in room 4.');
    await memory.ask('pinFact', { uuid, isPinned: false });
    expect(await memory.index()).not.toContain('kettle');

    const first = await memory.ask('facts', { state: 'all', limit: 40 });
    const rest = await memory.cards({ cursor: first.nextCursor });
    expect(new Set([...first.facts, ...rest].map((fact) => fact.uuid)).size).toBe(71);
  });

  test('that is no longer true keeps its history, can be taken back, and holds again when it is said again', async () => {
    const memory = dashboard();
    await memory.say('We use Redis.', '2025-01-01');
    const [{ uuid }] = await memory.cards();
    for (const hasEnded of [true, false, true]) {
      await memory.ask('endFact', { uuid, hasEnded });
      expect((await memory.index()).includes('We use Redis')).toBe(!hasEnded);
    }
    expect(await memory.cards({ asOf: '2025-06-01' })).toMatchObject([{ uuid }]);
    await memory.say('We use Redis.');
    expect(await memory.facts()).toEqual(['We use Redis.']);
  });
});

describe('a thread', () => {
  test('comes in pages that join up, opens at the message of a link, and stays under 1 MB', async () => {
    const memory = dashboard();
    const messages = Array.from({ length: 170 }, (_, at) =>
      user(`${at} ${'\u0001'.repeat(3_000)}`),
    );
    const { threadId, messageUuids } = await memory.addMessages({ messages });
    const seen = [];
    for (let page = { next: undefined }; seen.length === 0 || page.next;) {
      page = await memory.ask('thread', { threadId, from: page.next });
      expect(Buffer.byteLength(JSON.stringify(page))).toBeLessThan(1e6);
      seen.push(...page.turns.map(({ uuid }) => uuid));
    }
    expect(seen).toEqual(messageUuids);
    const { turns, hasEarlier } = await memory.ask('thread', { threadId, at: messageUuids[100] });
    expect([turns[6].uuid, hasEarlier]).toEqual([messageUuids[100], true]);
  });

  test('shows the very words that memory gave it, until what they came from is forgotten', async () => {
    const memory = await example();
    const emit = async (event) => (await memory.emit({ threadId: 'live', ...event })).context;
    const index = await emit({ type: 'session.start' });
    const notes = await emit({ type: 'message', role: 'user', content: 'Which Sentry release?' });
    const first = async () => (await memory.ask('thread', { threadId: 'live' })).turns[0];
    expect(await first()).toMatchObject({
      injectedBefore: [{ text: index }],
      injectedAfter: [{ text: notes }],
    });

    await memory.forget({ threadId: 'day-3' });
    await memory.forget({ uuids: [(await memory.edges('card numbers'))[0].uuid] });
    const {
      injectedBefore: [{ text }],
    } = await first();
    expect(text).toContain('- Always run pnpm test before you commit.\n- [forgotten]\n');
    expect(text).toContain('Decisions:\n- We moved the job queue');
    expect(text).not.toContain('card numbers');
    await memory.close();
    expect(bytesUnder(memory.home)).not.toMatch(/each merge deploys|report errors|day-3\b/);
  });
});

test('a failed job and the failed items of a batch show, and can be tried again', async () => {
  const memory = dashboard();
  await memory.addMessages({ project: 'other', threadId: 't', messages: [user('Hello')] });
  const { batchId } = await memory.createBatch();
  await memory.addToBatch({
    batchId,
    items: [{ type: 'message', threadId: 't', role: 'user', content: 'A walrus' }],
  });
  await memory.processBatch({ batchId });
  await memory.observe();
  const db = openDatabase(join(memory.home, 'memory.db'));
  db.exec("INSERT INTO jobs VALUES ('learn', 1, 0, 4, 0, 1, 'The disk is full.')").close();
  expect((await memory.ask('overview', {})).troubles).toHaveLength(2);
  const { jobs, batches } = await memory.ask('work', {});
  expect([jobs[0], batches[0]]).toMatchObject([
    { state: 'failed', subject: 'Hello' },
    { status: 'failed', canRetry: true },
  ]);

  await memory.ask('retry', { what: 'job', id: jobs[0].id });
  expect((await memory.ask('work', {})).counts.failed).toBe(0);
  await memory.facade.mergeProjects({ from: 'other', into: 'teashop' });
  await memory.ask('retry', { what: 'batch', id: batchId });
  await memory.observe();
  expect([(await memory.getBatch({ batchId })).status, await memory.found('walrus')]).toEqual([
    'succeeded',
    ['A walrus'],
  ]);
});
