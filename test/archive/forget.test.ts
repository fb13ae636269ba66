import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { longConversation } from '../support/conversation.js';
import { assistant, scratchMemory, user } from '../support/memory.js';
import { bytesUnder } from '../support/scratch.js';

const SECRET_THREAD = {
  threadId: 'zanzibar-plans',
  messages: [
    {
      ...user(
        'We decided to use Zanzibar for payroll, because src/zanzibar.ts is ready.',
        '2026-01-01',
      ),
      id: '1',
      metadata: { tag: 'zanzibar' },
    },
    assistant('Updated the zanzibar importer and its tests.', '2026-01-01'),
    user('Always ask the Zanzibar team before a release.', '2026-01-01'),
  ],
};

test('a forgotten thread is in no search, summary, index or byte, and does not come back', async () => {
  const memory = scratchMemory();
  await memory.addMessages({ messages: longConversation(100, () => '2026-01-01') });
  await memory.addMessages(SECRET_THREAD);
  await memory.say('We use Redis for payroll.');
  await memory.observe();
  writeFileSync(join(memory.home, 'memory.db.format-1.bak'), 'zanzibar');
  expect(await memory.index()).toContain('Zanzibar');

  const { forgotten } = await memory.forget({ threadId: SECRET_THREAD.threadId });
  expect(forgotten).toMatchObject({ threads: 1, episodes: 3, facts: 2, entities: 2 });
  expect(forgotten.observations).toBeGreaterThan(0);
  expect(bytesUnder(memory.home)).not.toContain('zanzib');

  const again = await memory.addMessages(SECRET_THREAD);
  expect(again.notice).toMatch(/3 of these messages were forgotten/);
  await memory.observe();
  for (const scope of ['edges', 'nodes', 'episodes', 'observations', 'communities']) {
    expect(await memory.search({ query: 'zanzibar', scope })).toEqual({ [scope]: [] });
  }
  expect(await memory.index()).not.toMatch(/zanzibar/i);
  expect(await memory.facts()).toEqual(['We use Redis for payroll.']);
});

test('nothing lingers in moved pages or in the keyword index, which stays sound', async () => {
  const memory = scratchMemory();
  const marker = (thread) => `q${thread}xylophone${thread}z`;
  for (let round = 0; round < 8; round++) {
    for (let thread = 0; thread < 20; thread++) {
      await memory.addMessages({
        threadId: `t${thread}`,
        messages: longConversation(2).map((message) => ({
          ...message,
          content: `${marker(thread)} ${message.content}`,
        })),
      });
    }
  }
  for (let thread = 0; thread < 20; thread += 2) await memory.forget({ threadId: `t${thread}` });
  const bytes = bytesUnder(memory.home);
  for (let thread = 0; thread < 20; thread++)
    expect(bytes.includes(`xylophone${thread}z`)).toBe(thread % 2 === 1);
  expect(await memory.found(marker(1), { limit: 100 })).toHaveLength(32);
  const db = openDatabase(join(memory.home, 'memory.db'));
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
  db.close();
});

test('forgetting one message keeps the rest, and its thread is observed again without it', async () => {
  const memory = scratchMemory();
  const { messageUuids } = await memory.addMessages({
    threadId: 't',
    messages: [
      user('Please rename the zanzibar module.', '2026-01-01'),
      user('Please document the invoice export.', '2026-01-01'),
    ],
  });
  await memory.observe();
  await memory.forget({ uuids: [messageUuids[0]] });
  await memory.observe();
  expect(bytesUnder(memory.home)).not.toContain('zanzib');
  expect(
    (await memory.search({ query: 'invoice', scope: 'observations' })).observations,
  ).toHaveLength(1);
});

test('a stored fact goes with every note that stated it, and what it replaced holds again', async () => {
  const memory = scratchMemory();
  await memory.store({ content: 'Staging is quokka.', topic: 'staging' });
  await memory.store({ content: 'Staging is zanzibar.', topic: 'staging' });
  const { uuid } = await memory.store({ content: 'Staging is zanzibar.', topic: 'staging' });
  expect((await memory.forget({ uuids: [uuid.slice(0, 8)] })).forgotten).toMatchObject({
    facts: 1,
    episodes: 2,
  });
  expect(bytesUnder(memory.home)).not.toContain('zanzib');
  expect(await memory.facts()).toEqual(['Staging is quokka.']);
  expect((await memory.forget({ uuids: [uuid] })).forgotten.facts).toBe(0);
});

test('a learnt fact leaves the graph and the summaries, and the reply names the message that stays', async () => {
  const memory = scratchMemory();
  const { messageUuids } = await memory.say(
    'I work at Zanzibar. Please tidy the invoice export.',
    '2026-01-01',
  );
  await memory.observe();
  const [{ uuid }] = await memory.edges('zanzibar');
  expect(await memory.forget({ uuids: [uuid] })).toMatchObject({
    forgotten: { facts: 1, episodes: 0 },
    sources: messageUuids,
  });
  await memory.observe();
  expect(await memory.index()).not.toContain('Zanzibar');
  for (const scope of ['edges', 'nodes', 'observations'])
    expect((await memory.search({ query: 'zanzibar', scope }))[scope]).toEqual([]);
});

test('a fact with other evidence outlives one of its messages', async () => {
  const memory = scratchMemory();
  await memory.say('We use Redis.', '2026-01-01', 'a');
  await memory.say('We use Redis.', '2026-02-01', 'b');
  await memory.forget({ threadId: 'a' });
  expect(await memory.edges('redis')).toMatchObject([
    { validAt: '2026-02-01T00:00:00.000Z', episodes: [expect.any(String)] },
  ]);
});

test('a query lists only what holds its words, and deletes nothing', async () => {
  const memory = scratchMemory();
  await memory.addMessages({ messages: [user('We use Zanzibar.'), assistant('Noted, thanks.')] });
  const { matches } = await memory.forget({ query: 'zanzibar' });
  expect(matches.map(({ type }) => type)).toEqual(['fact', 'episode']);
  expect(await memory.status()).toMatchObject({ episodes: 2, facts: 1 });
  await memory.forget({ uuids: matches.map(({ uuid }) => uuid) });
  expect(bytesUnder(memory.home)).not.toContain('zanzib');
});

test('an unknown id, or an unclear request, deletes nothing', async () => {
  const memory = scratchMemory();
  const { uuid } = await memory.store({ content: 'Keep me.' });
  await expect(memory.forget({ uuids: [uuid, 'ffffffff-0000'] })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
  await expect(memory.forget({ uuids: [uuid.slice(0, 7)] })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
  await expect(memory.forget({ uuids: [uuid], query: 'keep' })).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
  });
  await expect(memory.forget({})).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  expect(await memory.facts()).toEqual(['Keep me.']);
});

test('while another process is reading, forget says that traces are left, and observe clears them', async () => {
  const memory = scratchMemory();
  const { uuid } = await memory.store({ content: 'Staging is zanzibar.' });
  const reader = openDatabase(join(memory.home, 'memory.db'));
  reader.exec('BEGIN; SELECT count(*) FROM facts');
  expect((await memory.forget({ uuids: [uuid] })).notice).toMatch(/threadlore observe/);
  reader.close();
  await memory.observe();
  expect(bytesUnder(memory.home)).not.toContain('zanzib');
});

test('a fact that outlives a note loses what only that note gave it', async () => {
  const memory = scratchMemory();
  await memory.store({
    content: 'Builds take 9 minutes.',
    topic: 'Zanzibar client',
    subject: 'Zanzibar',
    files: ['zanzibar/x.ts'],
  });
  await memory.store({ content: 'Builds take 9 minutes.' });
  await memory.forget({ uuids: [(await memory.edges('builds'))[0].episodes[0]] });
  expect(await memory.facts()).toEqual(['Builds take 9 minutes.']);
  expect(bytesUnder(memory.home)).not.toContain('zanzib');
});

test('a short message can be said again after one like it was forgotten', async () => {
  const memory = scratchMemory();
  await memory.forget({ uuids: (await memory.say('yes', '2026-01-01', 't')).messageUuids });
  await memory.say('yes', '2026-01-01', 't');
  await memory.say('yes', '2026-01-02', 't');
  expect((await memory.getMessages({ threadId: 't' })).messages).toMatchObject([
    { createdAt: '2026-01-02T00:00:00.000Z' },
  ]);
});
