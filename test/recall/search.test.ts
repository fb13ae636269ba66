import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assistant, scratchMemory, user } from '../support/memory.js';
import { seeded } from '../support/random.js';
import { having } from './having.js';

const texts = (edges) => edges.map(({ fact }) => fact);

test.each([
  'foo"bar',
  'pre-edit',
  'src/a.ts',
  "don't",
  'a:b',
  '(x',
  'AND',
  'C++',
  'C#',
  '🚀',
  'NEAR(a b)',
  'col*',
  '^start',
  '-minus',
  "'; DROP TABLE facts; --",
])('%s is searched as text', async (query) => {
  const memory = await having('Nothing relevant. C is old.', `Here ${query} stands.`);
  await memory.store({ content: `Note ${query} well.` });
  const { edges, episodes } = await memory.search({ query });
  expect([edges[0].fact, episodes[0].content]).toEqual([
    `Note ${query} well.`,
    `Here ${query} stands.`,
  ]);
});

test('no query breaks a search, and any stored word is found among any punctuation', async () => {
  const memory = await having('The quokka sleeps.');
  await memory.store({ content: 'A quokka is small.' });
  const syntax = fc
    .array(
      fc.constantFrom(
        ...'"\'()*:^-+{}[],.\\%_#\0 ',
        ' AND ',
        ' OR ',
        ' NOT ',
        ' NEAR/2 ',
        'terms:',
        '\ud800',
      ),
    )
    .map((parts) => parts.join(''));
  const noise = fc.oneof(syntax, fc.string({ unit: 'binary' }), fc.string({ unit: 'grapheme' }));
  await fc.assert(
    fc.asyncProperty(noise, noise, async (before, after) => {
      const { edges, episodes } = await memory.search({ query: `${before} quokka ${after}` });
      expect([edges.length, episodes.length]).toEqual([1, 1]);
      for (const scope of ['nodes', 'observations', 'communities'])
        await memory.search({ query: `${before}x${after}`, scope });
    }),
    seeded(4, 400),
  );
});

test.each([
  ['The invoice export times out on large ledgers.', 'ledgers export invoice'],
  ['The invoice export times out on large ledgers.', 'invoice export zeppelin'],
  ['The migrations were failing.', 'migration fails'],
  ['数据库迁移失败了', '迁移'],
  ['数据库迁移失败了', '库'],
  ['データベースの移行に失敗しました', '移行'],
  ['데이터베이스를 이전했습니다', '데이터베이스'],
  ['ฐานข้อมูลล่มเมื่อวาน', 'ข้อมูล'],
  ['用Redis做缓存', 'redis'],
  ['Call retryWithBackoff first.', 'retry backoff'],
  ['Call retryWithBackoff first.', 'retrywithbackoff'],
  ['Set MAX_POOL_SIZE higher.', 'pool size'],
  ['Set max_pool_size higher.', 'maxPoolSize'],
  ['The HTTPServer hangs.', 'http server'],
  ['Le café est fermé.', 'CAFE ferme'],
  ['Миграция не удалась.', 'миграция'],
  ['PostgreSQL is slow.', 'pgsql'],
  ['The pods run on k8s.', 'Kubernetes'],
  ['We keep invoices in Postgres.', 'which database?'],
])('"%s" is found by "%s"', async (content, query) => {
  expect(await (await having('Something unrelated.', content)).found(query)).toEqual([content]);
});

test('what matches nothing returns nothing', async () => {
  const memory = await having('We use the Redis cache for all of the sessions.');
  expect(await memory.search({ query: 'what is the ingress of kubernetes?' })).toEqual({
    edges: [],
    episodes: [],
  });
  expect(await memory.search({ query: '???' })).toEqual({ edges: [], episodes: [] });
});

test('the answer to a matching question is found; an unrelated next message is not', async () => {
  const memory = scratchMemory();
  await memory.addMessages({
    messages: [
      user('Lunch is at noon.'),
      user('Which port does the gateway listen on?'),
      assistant('8443.'),
    ],
  });
  const { episodes } = await memory.search({ query: 'gateway port' });
  expect(episodes.map(({ content }) => content)).toEqual([
    'Which port does the gateway listen on?',
    '8443.',
  ]);
  expect(episodes[1].score).toBeLessThan(episodes[0].score);
  expect(await memory.found('gateway port', { minScore: episodes[0].score })).toHaveLength(1);
});

test('the speaker whom the question names comes first', async () => {
  const memory = scratchMemory();
  for (const name of ['Ana Silva', 'Ben'])
    await memory.addMessages({ messages: [{ ...user('The deploy broke.'), name }] });
  await memory.addMessages({ messages: [assistant('The deploy broke.')] });
  const first = async (query) => (await memory.search({ query })).episodes[0];
  expect((await first("what did Ana say about Friday's deploy")).name).toBe('Ana Silva');
  expect((await first('Ben deploy')).name).toBe('Ben');
  expect((await first('what did you say about the deploy')).role).toBe('assistant');
});

test('a date in the question lifts that time, anchored at asOf, which hides no episode', async () => {
  const memory = scratchMemory();
  for (const day of ['2026-01-15', '2026-03-10', '2026-05-20'])
    await memory.say(`The deploy broke (${day.slice(5, 7)}).`, day);
  const first = async (query, asOf) => (await memory.found(query, { asOf }))[0];
  expect(await first('deploy last Tuesday', '2026-03-13')).toContain('03');
  expect(await first('deploy in January', '2026-06-01')).toContain('01');
  expect(await first('deploy two months ago', '2026-05-21')).toContain('03');
  expect(await memory.found('deploy', { asOf: '2020-01-01' })).toHaveLength(3);
});

test('a long message is cut to the passage that matched', async () => {
  const filler = 'Nothing of note happens in this sentence. '.repeat(2000);
  const { episodes } = await (
    await having(`${filler}The quokka key is under the mat. ${filler}`)
  ).search({ query: 'quokka' });
  expect(episodes).toMatchObject([
    { cut: true, content: expect.stringContaining('The quokka key is under the mat.') },
  ]);
});

describe('filters', () => {
  test('narrow episodes and facts by time, thread, metadata and file', async () => {
    const memory = scratchMemory();
    await memory.addMessages({
      threadId: 'a',
      messages: [
        {
          ...user('We use Redis for the cache in src/cache.ts.', '2026-01-01'),
          metadata: { team: 'web', n: 1 },
        },
      ],
    });
    await memory.addMessages({
      threadId: 'b',
      messages: [
        { ...user('We use Redis for locks.', '2026-02-01'), metadata: { team: 'ops', n: '1' } },
      ],
    });
    const kept = async (searchFilters) => {
      const { edges, episodes } = await memory.search({ query: 'redis', searchFilters });
      expect(texts(edges)).toEqual(episodes.map(({ content }) => content));
      return episodes.map(({ sessionId }) => sessionId);
    };
    expect(await kept({ before: '2026-02-01' })).toEqual(['a']);
    expect(await kept({ after: '2026-02-01' })).toEqual(['b']);
    expect(await kept({ threadId: 'b' })).toEqual(['b']);
    expect(await kept({ metadata: { n: 1 } })).toEqual(['a']);
    expect(await kept({ metadata: { team: 'web', n: '1' } })).toEqual([]);
    expect(await kept({ file: 'cache.ts' })).toEqual(['a']);
  });

  test('narrow facts by type and rating, however many others match', async () => {
    const memory = scratchMemory();
    await memory.say('I prefer a dark theme.');
    for (let at = 0; at < 300; at++)
      await memory.store({ content: `Theme ${at} is a theme.`, importance: 0.1 });
    for (const searchFilters of [
      { entityTypes: ['Preference'] },
      { edgeTypes: ['PREFERS'] },
      { minFactRating: 0.5 },
    ]) {
      expect(texts(await memory.edges('theme', { searchFilters }))).toEqual([
        'The user prefers a dark theme.',
      ]);
    }
  });
});

describe('rerankers', () => {
  async function chain() {
    const memory = scratchMemory();
    for (const content of [
      'Kafka feeds ClickHouse in production.',
      'ClickHouse backs Grafana in production.',
      'Vite runs in production, production, production.',
    ])
      await memory.store({ content });
    return { memory, kafka: (await memory.explore({ name: 'Kafka' })).node.uuid };
  }

  test('node_distance puts the facts nearest the centre first', async () => {
    const { memory, kafka } = await chain();
    expect(texts(await memory.edges('production'))[0]).toMatch(/^Vite/);
    const ordered = await memory.edges('production', {
      reranker: 'node_distance',
      centerNodeUuid: kafka,
    });
    expect(texts(ordered).map((text) => text.split(' ')[0])).toEqual([
      'Kafka',
      'ClickHouse',
      'Vite',
    ]);
    await expect(memory.edges('production', { reranker: 'node_distance' })).rejects.toThrow(
      /needs centerNodeUuid/,
    );
  });

  test('a walk from given origins reaches facts that share no word with the query', async () => {
    const { memory, kafka } = await chain();
    expect(
      texts(await memory.edges('zeppelin', { bfsOriginNodeUuids: [kafka] })).map(
        (text) => text.split(' ')[0],
      ),
    ).toEqual(['Kafka', 'ClickHouse']);
  });

  test('episode_mentions puts what was said most often first', async () => {
    const { memory } = await chain();
    await memory.store({ content: 'ClickHouse backs Grafana in production.' });
    expect(texts(await memory.edges('production', { reranker: 'episode_mentions' }))[0]).toMatch(
      /^ClickHouse/,
    );
  });

  test('mmr trades near-copies for variety', async () => {
    const memory = await having(
      'Cache keys expire hourly.',
      'Cache keys expire hourly now.',
      'Someone should warm the product cache after each deploy finishes.',
    );
    expect((await memory.found('cache', { reranker: 'mmr', mmrLambda: 1 }))[1]).toMatch(
      /^Cache keys/,
    );
    expect((await memory.found('cache', { reranker: 'mmr', mmrLambda: 0.4 }))[1]).toMatch(
      /^Someone/,
    );
  });

  test.each(['rrf', 'mmr', 'node_distance', 'episode_mentions', 'cross_encoder'])(
    '%s gives descending scores between 0 and 1 in every scope',
    async (reranker) => {
      const { memory, kafka } = await chain();
      await memory.say('Please check Kafka and ClickHouse in production.', '2026-01-01');
      await memory.observe();
      for (const scope of ['edges', 'nodes', 'episodes', 'observations', 'communities']) {
        const scores = (
          await memory.search({ query: 'kafka production', scope, reranker, centerNodeUuid: kafka })
        )[scope].map(({ score }) => score);
        expect(scores.length).toBeGreaterThan(0);
        expect(scores).toEqual(scores.toSorted((a, b) => b - a));
        expect(scores.every((score) => score > 0 && score <= 1)).toBe(true);
      }
    },
  );
});

test('facts are found by their kind, and not by the word "use"', async () => {
  const memory = await having(
    'We use Kafka.',
    'We chose Redis because it is simple.',
    'Never push to main.',
  );
  expect(texts(await memory.edges('what are the rules?'))).toEqual(['Never push to main.']);
  expect(texts(await memory.edges('what did we decide?'))).toEqual([
    'We chose Redis because it is simple.',
  ]);
  expect(await memory.search({ query: 'what do we use for logging?' })).toEqual({
    edges: [],
    episodes: [],
  });
});
