import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scratchMemory } from '../support/memory.js';
import { seeded } from '../support/random.js';

const texts = (edges) => edges.map(({ fact }) => fact);
const day = (number) => new Date(Date.UTC(2025, 0, 1 + number)).toISOString();

test('a change closes the old fact, which asOf still finds, with all four times', async () => {
  const memory = scratchMemory();
  await memory.say('We use npm.', '2026-01-05');
  await memory.say('We moved from npm to pnpm.', '2026-03-02');
  expect(texts(await memory.edges('npm'))).toEqual(['We moved from npm to pnpm.']);
  const [old, ...others] = await memory.edges('npm', { asOf: '2026-02-01' });
  expect(others).toEqual([]);
  expect(old).toMatchObject({
    fact: 'We use npm.',
    name: 'USES',
    validAt: '2026-01-05T00:00:00.000Z',
    invalidAt: '2026-03-02T00:00:00.000Z',
  });
  expect(Date.parse(old.expiredAt)).toBeGreaterThanOrEqual(Date.parse(old.createdAt));
  expect(await memory.edges('npm', { searchFilters: { includeInvalid: true } })).toHaveLength(2);
  expect(await memory.index()).not.toContain('We use npm');
  expect(await memory.index({ asOf: '2026-02-01' })).toContain('We use npm');
});

describe.each([
  ['said', (memory, text, at) => memory.say(text, at)],
  ['stored', (memory, content, validAt) => memory.store({ content, validAt })],
])('when %s', (_, tell) => {
  test.each([
    ['We use npm.', 'We switched to pnpm.'],
    ['We use npm for package management.', 'We use pnpm.'],
    ['We use Jest for tests.', 'Use Vitest instead of Jest.'],
    ['We use Jest.', 'We use Vitest instead of Jest for unit tests.'],
    ['We use Postgres.', 'We no longer use PostgreSQL.'],
    ['We use Redis for caching.', "We don't use Redis anymore."],
    ['We chose Webpack because of its plugins.', 'We replaced webpack with Vite.'],
    ['We use Redis for the job queue.', 'We moved the job queue from Redis to SQS.'],
    ['We use Zorblax.', 'We migrated to Quuxify from Zorblax.'],
    ['We use tabs.', 'We switched from tabs to spaces.'],
    ['We use Node 18.', 'We upgraded from Node 18 to Node 22.'],
    ['We no longer use Redis.', 'We use Redis.'],
    ['Always use yarn.', 'We moved from yarn to pnpm.'],
    ['Always squash commits.', 'Never squash commits.'],
    ['We deploy on Heroku.', 'We moved from Heroku to Fly.io.'],
    ['Always use npm ci in CI.', 'We moved from npm to pnpm.'],
    ['We use Redux.', "We're dropping Redux in favour of Zustand."],
    ['I work at Initech.', 'I left Initech.'],
    ['I live in Lisbon.', 'I moved to Porto.'],
    ['I work at Initech.', 'I work at Globex.'],
    ['The staging host is called quokka-7.', 'The staging host is called wombat-2.'],
  ])('"%s" is ended by "%s", in either order of arrival', async (earlier, later) => {
    const [forwards, backwards, alone] = [scratchMemory(), scratchMemory(), scratchMemory()];
    await tell(forwards, earlier, day(1));
    for (const memory of [forwards, backwards, alone]) await tell(memory, later, day(2));
    await tell(backwards, earlier, day(1));
    expect(await alone.facts()).toHaveLength(1);
    for (const memory of [forwards, backwards]) {
      expect((await memory.status()).facts).toBe(2);
      expect(await memory.facts()).toEqual(await alone.facts());
    }
  });

  test.each([
    ['Ana works at Initech.', "Ana runs Initech's repos."],
    ['Ana works at Initech.', 'Ben works at Globex.'],
    ['We use Postgres.', 'We use Redis.'],
    ['We use TypeScript.', "Don't use TypeScript enums."],
    ['We use React.', 'We no longer use React class components.'],
    ['We use Docker.', 'We no longer use Docker Desktop.'],
    ['We use Postgres.', 'In tests, we use SQLite instead of Postgres.'],
    ['I work at Initech.', 'I left Globex.'],
    ['We use Redis for caching.', 'We moved the job queue from Redis to SQS.'],
    ['We use Redis for caching.', 'We use Postgres instead of Redis for sessions.'],
    ['We use Jest for unit tests.', 'We moved from Jest to Playwright for browser tests.'],
    ['We use Redis.', 'Never use Redis for invoices.'],
    ['We use npm for the docs site.', 'We use pnpm for the backend.'],
    ['We use pnpm.', 'Always use npm publish for releases.'],
    ['Gotcha: npm install rewrites the lockfile.', 'We moved from npm to pnpm.'],
    ['We moved from npm to pnpm.', 'We use Vite because pnpm is not enough.'],
    ['Always run the tests before you commit.', 'Never run the migrations before you commit.'],
  ])('"%s" and "%s" both stand', async (earlier, later) => {
    const memory = scratchMemory();
    await tell(memory, earlier, day(1));
    await tell(memory, later, day(2));
    expect(await memory.facts()).toHaveLength(2);
  });
});

test('a question, a guess or a denial closes nothing', async () => {
  const memory = scratchMemory();
  await memory.say('We use npm.', day(1));
  for (const text of [
    'Should we move from npm to pnpm?',
    'Maybe we switch from npm to pnpm.',
    "We haven't moved from npm to pnpm.",
    'We never moved from npm to pnpm.',
    'We will move from npm to pnpm next quarter.',
    'We moved from npm to pnpm and back.',
    'We moved one package from npm to pnpm.',
    'Locally we use pnpm instead of npm.',
  ]) {
    await memory.say(text, day(2));
    await memory.store({ content: text });
  }
  expect(await memory.facts()).toContain('We use npm.');
});

test('giving one thing up keeps the others of a list', async () => {
  const memory = scratchMemory();
  await memory.say('We use Redis for the cache and Kafka for events.', day(1));
  await memory.say('We no longer use Redis.', day(2));
  expect(await memory.facts()).toEqual(['We no longer use Redis.', 'We use Kafka for events.']);
});

test('a topic has one answer, however the topic is spelt, and the reply names what was replaced', async () => {
  const memory = scratchMemory();
  const first = await memory.store({ content: '8080', topic: 'API port' });
  await memory.store({ content: '8080', topic: 'admin port' });
  expect((await memory.store({ content: '9090', topic: 'the api-port' })).superseded).toEqual([
    first.uuid,
  ]);
  expect(await memory.facts()).toEqual(['8080', '9090']);
  expect(await memory.index()).toContain('admin port: 8080');
});

test('a bare answer to a topic is ended by a plain statement', async () => {
  const memory = scratchMemory();
  await memory.store({ content: 'npm', topic: 'package manager', validAt: day(1) });
  await memory.say('We moved from npm to pnpm.');
  expect(await memory.facts()).toEqual(['We moved from npm to pnpm.']);
});

test('supersedes ends a fact by name, and an unknown one stores nothing', async () => {
  const memory = scratchMemory();
  const { uuid } = await memory.store({ content: 'Releases are manual.' });
  await expect(memory.store({ content: 'Lost.', supersedes: ['ffffffff'] })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
  expect(
    (await memory.store({ content: 'A tag starts a release.', supersedes: uuid.slice(0, 8) }))
      .superseded,
  ).toEqual([uuid]);
  expect(await memory.facts()).toEqual(['A tag starts a release.']);
  expect((await memory.status()).episodes).toBe(2);
});

test('a triple closes another only if its relation has one answer', async () => {
  const memory = scratchMemory();
  const triple = (predicate, object) =>
    memory.store({ content: `Ana: ${predicate} ${object}`, subject: 'Ana', predicate, object });
  for (const [predicate, object] of [
    ['works at', 'Initech'],
    ['maintains', 'billing'],
    ['maintains', 'search'],
    ['worksAt', 'Globex'],
  ])
    await triple(predicate, object);
  expect(await memory.facts()).toEqual([
    'Ana: maintains billing',
    'Ana: maintains search',
    'Ana: worksAt Globex',
  ]);
});

test('the same fact again gains evidence; one that differs in a detail is another fact', async () => {
  const memory = scratchMemory();
  const { uuid } = await memory.store({ content: 'We use Postgres.' });
  expect((await memory.store({ content: 'we use PostgreSQL' })).uuid).toBe(uuid);
  await memory.say('We use postgres!');
  expect((await memory.edges('postgres'))[0].episodes).toHaveLength(3);
  const details = [
    'Retry if n < 3.',
    'Retry if n > 3.',
    'Pass -f to it.',
    'Pass -F to it.',
    'Lint before build.',
    'Build before lint.',
    'Query the table users.',
    'Query the table user.',
    'Set API_URL.',
    'Set api_url.',
    'Do not always retry.',
    'Never retry.',
    'Plan A is done.',
    'Plan is done.',
  ];
  for (const content of details) await memory.store({ content });
  expect(await memory.facts()).toHaveLength(1 + details.length);
});

test('a fact dated in the future leaves the present one standing until then', async () => {
  const memory = scratchMemory();
  await memory.store({ content: 'Ana is on call.', topic: 'on call' });
  await memory.store({ content: 'Ben is on call.', topic: 'on call', validAt: '2999-01-01' });
  expect(await memory.facts()).toEqual(['Ana is on call.']);
  expect(texts(await memory.edges('call', { asOf: '2999-06-01' }))).toEqual(['Ben is on call.']);
});

test('whatever the order of storing and forgetting, the latest answer at each time is the one that holds', async () => {
  const memory = scratchMemory();
  const claim = fc.record({
    answer: fc.constantFrom('red', 'green', 'blue'),
    at: fc.integer({ min: 0, max: 6 }),
    isForgotten: fc.nat(5).map((n) => n === 0),
  });
  let run = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(claim, { minLength: 1, maxLength: 9 }), async (claims) => {
      const project = `run-${run++}`;
      for (const { answer, at } of claims)
        await memory.store({
          content: `The colour is ${answer}.`,
          topic: 'colour',
          validAt: day(at),
          project,
        });
      const { episodes } = await memory.search({
        query: 'colour',
        scope: 'episodes',
        limit: 100,
        project,
      });
      const doomed = claims.filter(({ isForgotten }) => isForgotten);
      const isDoomed = (answer, at) =>
        doomed.some((other) => answer.includes(other.answer) && day(other.at) === at);
      const uuids = episodes
        .filter(({ content, metadata }) => isDoomed(content, metadata.note.validAt))
        .map(({ uuid }) => uuid);
      if (uuids.length > 0) await memory.forget({ uuids });

      const kept = claims
        .filter(({ answer, at }) => !isDoomed(answer, day(at)))
        .toSorted((a, b) => a.at - b.at);
      for (let at = 0; at <= 6; at++) {
        const latest = kept.findLast((each) => each.at <= at);
        expect(texts(await memory.edges('colour', { asOf: day(at), project }))).toEqual(
          latest ? [`The colour is ${latest.answer}.`] : [],
        );
      }
      const all = await memory.edges('colour', {
        project,
        limit: 100,
        searchFilters: { includeInvalid: true },
      });
      expect(all).toHaveLength(
        kept.filter(({ answer }, at) => answer !== kept[at - 1]?.answer).length,
      );
      for (const { validAt, invalidAt, expiredAt } of all) {
        expect((invalidAt ?? validAt) >= validAt).toBe(true);
        expect(expiredAt === undefined).toBe(invalidAt === undefined);
      }
    }),
    seeded(3, 80),
  );
});

test('a project cannot retire a global fact for the others', async () => {
  const memory = scratchMemory();
  const { uuid } = await memory.store({
    content: 'Indent with tabs.',
    topic: 'indent',
    global: true,
  });
  await expect(memory.store({ content: 'Indent with spaces.', supersedes: uuid })).rejects.toThrow(
    /is global/,
  );
  await memory.store({ content: 'Indent with spaces.', topic: 'indent' });
  expect(await memory.context('indent')).not.toContain('tabs');
});

test('"the database is X" is ended by a move away from X', async () => {
  const memory = scratchMemory();
  await memory.store({ content: 'The database is MySQL.' });
  expect(
    (await memory.store({ content: 'We moved from MySQL to Postgres.' })).superseded,
  ).toHaveLength(1);
});
