import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { refuse } from '../support/language-model.js';
import { scratchMemory } from '../support/memory.js';
import { embeddingsFor, loopback } from '../support/models.js';
import { run, runAside } from '../support/processes.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';

const TOKEN = `ghp_${'a1B2'.repeat(9)}`;

async function embeddingAt(answer = ({ body }) => embeddingsFor(body), options) {
  const endpoint = await loopback(answer);
  const env = {
    THREADLORE_EMBEDDINGS: 'openai-compatible',
    THREADLORE_EMBEDDINGS_BASE_URL: `${endpoint.url}/v1/`,
    THREADLORE_EMBEDDINGS_MODEL: 'toy',
  };
  Object.assign(process.env, env);
  return { ...endpoint, env, memory: scratchMemory(options) };
}

describe('an embeddings endpoint', () => {
  test('is never waited for by a write, and fills in by a job', async () => {
    const { memory, requests } = await embeddingAt();
    await memory.say('The car would not start.');
    await memory.say('The dog barked.');
    expect(requests).toEqual([]);
    await memory.observe();
    expect(await memory.found('automobile')).toEqual(['The car would not start.']);
    expect(requests.at(-1)).toMatchObject({
      url: '/v1/embeddings',
      body: { model: 'toy', input: ['automobile'] },
    });
  });

  test('costs only the text that its filter stops, or the question', async () => {
    const { memory } = await embeddingAt(({ body }, response) =>
      body.input.join().includes('POISON')
        ? refuse(response, 400, { error: { code: 'content_filter', message: 'No.' } })
        : embeddingsFor(body),
    );
    for (const text of ['The dog barked.', 'The POISON is here.', 'The car would not start.'])
      await memory.say(text);
    expect((await memory.observe()).failures).toEqual([]);
    expect(await memory.found('POISON')).toContain('The POISON is here.');
    expect(await memory.found('automobile')).toContain('The car would not start.');
    expect((await memory.status()).embeddings).toMatchObject({ state: 'on', pending: 0 });
  });

  test('works from the built command', async () => {
    const { env } = await embeddingAt();
    run(['store', 'The car is red.']);
    expect((await runAside(['embed'], { env })).stdout).toMatch(
      /^Embedded 2 memories\. .*toy at 127/,
    );
    expect((await runAside(['search', 'vehicle'], { env })).stdout).toContain('The car is red.');
  });

  test('gets no secret, and no key but its own', async () => {
    Object.assign(process.env, {
      OPENAI_API_KEY: 'sk-other',
      OPENAI_CUSTOM_HEADERS: 'x-key: sk-other',
    });
    const home = scratchFolder();
    writeFileSync(
      join(home, '.env'),
      '\ufeff# mine\r\nexport THREADLORE_EMBEDDINGS_API_KEY="own-key"\r\n',
    );
    const { memory, requests } = await embeddingAt(undefined, { home });
    await memory.say(`The car opens with ${TOKEN}. <private>Plate ZX-81</private>`);
    await memory.observe();
    await memory.found(`is ${TOKEN} for the car? <private>ZX-81</private>`);
    expect(JSON.stringify(requests)).not.toMatch(/a1B2|ZX-81|sk-other/);
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(
      new Array(3).fill('Bearer own-key'),
    );
  });

  test.each([
    [
      'refuses the key',
      (response) => response.writeHead(401).end('{"error":{"message":"bad key own-key"}}'),
      /401.*THREADLORE_EMBEDDINGS_API_KEY/,
    ],
    [
      'refuses every text',
      (response) => refuse(response, 400, { error: { code: 'content_filter' } }),
      /content_filter/,
    ],
    [
      'has reached a cap',
      (response) => refuse(response, 400, { error: { type: 'budget_exceeded' } }),
      /spending limits/,
    ],
    ['sends a web page', (response) => response.end('<html>'), /one vector for each text/],
    [
      'sends too few',
      (response) => response.setHeader('content-type', 'application/json').end('{"data":[]}'),
      /one vector for each text/,
    ],
  ])('that %s loses nothing, shows in status, and catches up later', async (_, fail, cause) => {
    process.env.THREADLORE_EMBEDDINGS_API_KEY = 'own-key';
    let isDown = true;
    const { memory } = await embeddingAt(({ body }, response) =>
      isDown ? void fail(response) : embeddingsFor(body),
    );
    await memory.say('The car would not start.');
    await memory.observe();
    expect((await memory.status()).failures).toEqual([
      { job: 'embed', error: expect.stringMatching(cause) },
    ]);
    expect(bytesUnder(memory.home)).not.toContain('own-key');
    expect(await memory.found('car')).toHaveLength(1);

    isDown = false;
    await memory.facade.embed();
    expect(await memory.found('vehicle')).toHaveLength(1);
    expect((await memory.status()).failures).toEqual([]);
  });

  test('that goes down leaves search by keyword, says so, and is not asked again at once', async () => {
    let isDown = false;
    const { memory, requests } = await embeddingAt(({ body }, response) =>
      isDown ? void response.writeHead(500).end() : embeddingsFor(body),
    );
    await memory.say('The car would not start.');
    await memory.observe();
    [isDown, requests.length] = [true, 0];
    for (const query of ['car', 'start'])
      expect(await memory.search({ query })).toMatchObject({
        episodes: [{}],
        notice: expect.stringMatching(/keyword only.*500/),
      });
    expect(requests).toHaveLength(1);
  });

  test('that starts to give another size under the same name is a new model', async () => {
    let dimensions = 16;
    const { memory } = await embeddingAt(({ body }) => embeddingsFor(body, dimensions));
    await memory.say('The car would not start.');
    await memory.observe();
    dimensions = 24;
    expect(await memory.found('car')).toHaveLength(1);
    await memory.observe();
    expect(await memory.found('vehicle')).toHaveLength(1);
    expect((await memory.status()).embeddings).toMatchObject({ dimensions: 24, pending: 0 });
  });

  test('that answers late does not bring back what was forgotten meanwhile', async () => {
    const { memory } = await embeddingAt(async ({ body }) => {
      if (body.input.includes('The car would not start.')) {
        await memory.forget({ threadId: 'old' });
        await memory.say('The dog barked.', undefined, 'new');
      }
      return embeddingsFor(body);
    });
    await memory.say('The car would not start.', undefined, 'old');
    await memory.observe();
    expect([await memory.found('vehicle'), await memory.found('puppy')]).toEqual([
      [],
      ['The dog barked.'],
    ]);
  });

  test('with no model named says which setting is missing', async () => {
    Object.assign(process.env, {
      THREADLORE_EMBEDDINGS: 'openai-compatible',
      THREADLORE_EMBEDDINGS_BASE_URL: 'http://127.0.0.1:9',
    });
    expect((await scratchMemory().status()).embeddings).toEqual({
      state: 'failed',
      reason: expect.stringContaining('embeddingsModel'),
    });
  });
});

describe('cross_encoder', () => {
  async function reranking(answer) {
    const endpoint = answer && (await loopback(answer));
    if (endpoint)
      Object.assign(process.env, {
        THREADLORE_RERANK_BASE_URL: `${endpoint.url}/v1`,
        THREADLORE_RERANK_MODEL: 'judge',
      });
    const memory = scratchMemory();
    for (const text of [
      'The cache is warm.',
      'Clear the cache of thumbnails nightly.',
      'The cache holds sessions.',
    ])
      await memory.say(text);
    const search = (query, request) =>
      memory.search({ query, scope: 'episodes', reranker: 'cross_encoder', ...request });
    return { ...endpoint, search };
  }
  const favouring =
    (word, [high, low]) =>
    ({ body }) => ({
      results: body.documents
        .map((text, index) => ({ index, relevance_score: text.includes(word) ? high : low }))
        .reverse(),
    });

  test.each([
    [[0.9, 0.1], 0.9],
    [[6, -4], 0.9975],
  ])('takes the order of the endpoint, from past the limit too: %j', async (scores, best) => {
    const { search, requests } = await reranking(favouring('sessions', scores));
    const { episodes, reranker } = await search(`warm cache ${TOKEN}`, { limit: 1 });
    expect([reranker, episodes.map(({ content }) => content)]).toEqual([
      'endpoint',
      ['The cache holds sessions.'],
    ]);
    expect(episodes[0].score).toBeCloseTo(best, 3);
    expect(requests).toMatchObject([
      { url: '/v1/rerank', body: { model: 'judge', query: 'warm cache [REDACTED]' } },
    ]);
  });

  test('with no endpoint scores word by word, and says so', async () => {
    const { episodes, reranker, notice } = await (await reranking()).search('cache thumbnails');
    expect([reranker, notice, episodes[0].content]).toEqual([
      'local',
      undefined,
      'Clear the cache of thumbnails nightly.',
    ]);
    expect(episodes[0].score).toBeGreaterThan(episodes[1].score);
  });

  test.each([[(_, response) => void response.writeHead(404).end()], [() => ({ results: 'none' })]])(
    'falls back on the local scorer when the endpoint fails, and gives the cause: %#',
    async (answer) => {
      expect(await (await reranking(answer)).search('cache')).toMatchObject({
        reranker: 'local',
        episodes: { length: 3 },
        notice: expect.stringContaining('rerank endpoint'),
      });
    },
  );
});

test.each([
  ['embeddings', 'yes please', /Model2Vec folder/],
  ['embeddingsBaseUrl', 'localhost:11434', /a URL such as/],
  ['rerankBaseUrl', 'https://me:hunter2@example.com/v1', /^(?![^]*hunter2)[^]*no password/],
])('%s cannot be %s', (key, value, allowed) => {
  expect(run(['config', 'set', key, value])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(allowed),
  });
});
