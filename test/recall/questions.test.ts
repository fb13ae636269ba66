import { describe, expect, test } from 'vitest';
import { assistant, scratchMemory, user } from '../support/memory.js';
import { run } from '../support/processes.js';
import { having } from './having.js';

const tool = (content) => ({ role: 'tool', content });

describe('time', () => {
  const DEPLOYS = [
    ['The deploy failed on the certificate.', '2026-03-03T10:00:00Z'],
    ['The deploy failed on the migration.', '2026-04-14T10:00:00Z'],
    ['The deploy failed on the quota.', '2026-06-09T10:00:00Z'],
  ];
  const asOf = '2026-06-12T12:00:00Z';

  test.each([
    ['why did the deploy fail in April?', 'migration'],
    ['why did the deploy fail on 3 March 2026?', 'certificate'],
    ['why did the deploy fail on 2026-04-14?', 'migration'],
    ['why did the deploy fail two months ago?', 'migration'],
    ['why did the deploy fail before April?', 'certificate'],
    ['why did the deploy first fail?', 'certificate'],
    ['what was the original deploy failure?', 'certificate'],
    ['what did we do in April?', 'migration'],
  ])('%s', async (question, answer) => {
    expect((await (await having(...DEPLOYS)).found(question, { asOf }))[0]).toContain(answer);
  });

  test('"latest" prefers the newer of two good matches, and not a newer poor one', async () => {
    const memory = await having(
      ['The upload limit, the upload limit, is 10 MB.', '2026-01-01'],
      ['We raised the limit for an upload to 50 MB, after some complaints.', '2026-03-01'],
      ['The speed limit is not our concern.', '2026-05-01'],
    );
    expect((await memory.found('upload limit'))[0]).toContain('10 MB');
    expect((await memory.found('latest upload limit'))[0]).toContain('50 MB');
  });

  test('a date spoken in a message counts from when it was said', async () => {
    const memory = await having(
      ['The outage three weeks ago came from DNS.', '2026-05-25T09:00:00Z'],
      ['The outage yesterday came from the disk.', '2026-05-26T09:00:00Z'],
    );
    expect((await memory.found('what caused the outage on May 4?', { asOf }))[0]).toContain('DNS');
  });

  test('a plan for the weekend does not make this week the period that is asked about', async () => {
    const memory = await having(
      ['Ledger backups need the cold key.', '2026-01-01'],
      ['Lunch was good.', '2026-06-12T09:00:00Z'],
    );
    expect(await memory.found('I will restore ledger backups tomorrow', { asOf })).toEqual([
      'Ledger backups need the cold key.',
    ]);
  });

  test.each([
    ['what ran the job queue before we moved to Kafka?', 'RabbitMQ', 'lagging'],
    ['what went wrong with the job queue after we moved to Kafka?', 'lagging', 'RabbitMQ'],
  ])('%s', async (question, wanted, other) => {
    const memory = await having(
      ['The job queue is on RabbitMQ.', '2026-01-10'],
      ['We moved to Kafka.', '2026-03-10'],
      ['The job queue on Kafka is lagging.', '2026-05-10'],
    );
    const found = await memory.found(question);
    const placeOf = (word) => found.findIndex((text) => text.includes(word));
    expect([placeOf(wanted) >= 0, placeOf(wanted) < placeOf(other)]).toEqual([true, true]);
  });
});

describe('what is pasted ranks first where it stands letter for letter', () => {
  test.each([
    [
      'retry_with_backoff',
      'Should we retry with backoff, or retry at once?',
      'def retry_with_backoff(call):',
    ],
    [
      'src/auth/session.ts',
      'The auth session code in src is all ts.',
      'Edited C:\\app\\src\\auth\\session.ts',
    ],
    [
      'where is getUser used?',
      'Rename getUserById, so we get the user.',
      'lib/a.js:4: getUser(id)',
    ],
    [
      'ECONNRESET socket hang up',
      'Does the socket hang, or is it up? I saw ECONNRESET.',
      'Error: ECONNRESET socket\n  hang up',
    ],
    [
      'why "no space left"?',
      'Why is there space on the left?',
      'write failed: No space left on device',
    ],
  ])('%s', async (query, loose, exact) => {
    const memory = await having(loose);
    await memory.addMessages({ messages: [user('Have a look.'), tool(exact)] });
    expect((await memory.found(query))[0]).toBe(exact);
  });

  test('a stack trace finds the thread that met its error, among many that share its frames', async () => {
    const frames = Array.from(
      { length: 30 },
      (_, at) => `  File "lib/step${at}.py", line ${at}, in handle${at}`,
    ).join('\n');
    const memory = scratchMemory();
    for (const key of ['region', 'tenant_id', 'locale', 'currency'])
      await memory.addMessages({
        threadId: key,
        messages: [tool(`Traceback:\n${frames}\nKeyError: '${key}' is not set`)],
      });
    const { episodes } = await memory.search({
      query: `It broke again\nTraceback:\n${frames}\nKeyError: 'tenant_id' is not set`,
    });
    expect(episodes[0].sessionId).toBe('tenant_id');
  });
});

describe('spelling', () => {
  test.each(['migartion', 'migraton', 'migrattion', 'migretion', 'Migartions'])(
    '%s finds a message and a fact on migration',
    async (typo) => {
      const memory = await having('The migration timed out.', 'Lunch is at noon.');
      await memory.store({ content: 'Each migration needs a rollback.' });
      expect(await memory.search({ query: typo })).toMatchObject({
        edges: { length: 1 },
        episodes: [{ content: 'The migration timed out.' }],
      });
    },
  );

  test('a real word, or a name that the store has, is not corrected', async () => {
    const memory = await having('The horse is out.', 'Ask Lindgren.', 'Ask Lundgren.');
    expect(await memory.found('house')).toEqual([]);
    expect(await memory.found('Lundgren')).toEqual(['Ask Lundgren.']);
  });

  test.each([
    ['what did we buy?', 'We bought a licence.'],
    ['who wrote it?', 'Ana has written most of it.'],
    ['auth', 'Authentication is by header.'],
  ])('%s finds another form of its word', async (query, text) => {
    expect(await (await having(text, 'Lunch is at noon.')).found(query)).toEqual([text]);
  });
});

describe('several threads', () => {
  test('a thread with none of the words is reached through what the best match names', async () => {
    const memory = await having(
      'The checkout timeouts come from src/pool.ts.',
      'I lowered the ceiling in src/pool.ts to four.',
      'I tidied src/menu.ts.',
    );
    expect(await memory.found('what causes the checkout timeouts?')).toEqual([
      'The checkout timeouts come from src/pool.ts.',
      'I lowered the ceiling in src/pool.ts to four.',
    ]);
  });

  test('one talkative thread does not take the whole context', async () => {
    const memory = scratchMemory();
    const remarks = Array.from({ length: 30 }, (_, at) =>
      user(`The flaky checkout test failed again in build ${at}, for no clear reason.`),
    );
    await memory.addMessages({ messages: remarks });
    await memory.say('One more flaky test is the one for login.');
    await memory.say('The export test is flaky too.');
    expect(await memory.context('which tests are flaky?', { maxTokens: 300 })).toMatch(
      /(?=[^]*checkout)(?=[^]*login)(?=[^]*export)/,
    );
  });
});

test('"go ahead" does not outrank the reply that has the words', async () => {
  const memory = await having('Is the test suite green?');
  await memory.addMessages({
    messages: [
      user('go ahead'),
      assistant('The websocket test is flaky because of the heartbeat.'),
    ],
  });
  expect((await memory.found('flaky websocket test'))[0]).toContain('heartbeat');
});

test('--explain gives each signal of each hit, and the points give the order', () => {
  for (const text of ['Set retry_limit to three.', 'A retry has no limit.']) run(['store', text]);
  const search = (...flags) => run(['search', 'retry_limit', '--scope', 'episodes', ...flags]);
  const [first, second] = search('--explain', '--json')
    .json()
    .episodes.map(({ explain }) => explain.signals);
  const sum = (signals) => Object.values(signals).reduce((a, b) => a + b);
  expect([first.exact > 0, second.exact, sum(first) > sum(second)]).toEqual([
    true,
    undefined,
    true,
  ]);
  expect(search('--explain').stdout).toMatch(
    /three\.\n.*\n +\d+\.\d\d points: exact 12\.00, .*\n +score \d\.\d\d, from its ranks: match /,
  );
  expect(search('--json').json().episodes[0]).not.toHaveProperty('explain');
});
