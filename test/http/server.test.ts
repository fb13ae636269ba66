import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { checkHostAndOrigin } from '../../src/http/hosts.js';
import { RateLimit } from '../../src/http/rate-limit.js';
import { ROUTES } from '../../src/http/routes.js';
import { scratchMemory, user } from '../support/memory.js';
import { run, serveHttp } from '../support/processes.js';

const inHome = () =>
  scratchMemory({ home: join(process.env.HOME, '.threadlore'), project: 'shop' });
const serve = (...args) => serveHttp({ args: ['--project', 'shop', ...args] });

test('an MCP client stores and searches, and gets the index with its first search only', async () => {
  const { url, mcp } = await serve();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  const { client, tool } = await mcp();
  expect((await client.listTools()).tools).toHaveLength(6);
  await tool('memory_store', { content: 'We use Kafka.' });
  expect(await tool('memory_search', { query: 'kafka' })).toMatchObject({
    edges: [{ fact: 'We use Kafka.' }],
    index: expect.stringContaining('Kafka'),
  });
  expect(await tool('memory_search', { query: 'kafka' })).not.toHaveProperty('index');
  expect((await mcp()).client.getInstructions()).toContain('We use Kafka.');
});

test('the JSON API captures, recalls, reads and deletes, and its description has every route', async () => {
  const { call } = await serve();
  expect(await call('GET /health')).toMatchObject({ http: 200, status: 'ok' });
  const threadId = 'a/b ü';
  const thread = `/threads/${encodeURIComponent(threadId)}`;
  await call('POST /capture', {
    threadId,
    messages: [user('We use Kafka for events.'), user('We use Redis for sessions.')],
  });
  expect((await call('POST /recall', { query: 'kafka' })).context).toContain('We use Kafka');
  expect((await call('GET /threads?limit=1')).threads).toMatchObject([{ threadId }]);
  expect((await call(`GET ${thread}?limit=1`)).messages).toHaveLength(1);

  const {
    edges: [fact],
  } = await call('POST /search', { query: 'redis' });
  expect((await call(`GET /facts/${fact.uuid}`)).evidence).toHaveLength(1);
  for (const wrong of [
    `DELETE /episodes/${fact.uuid}`,
    `DELETE /facts/${fact.episodes[0]}`,
    `GET /entities/${fact.uuid}`,
  ])
    expect((await call(wrong)).http).toBe(404);
  expect((await call(`DELETE /facts/${fact.uuid}`)).forgotten.facts).toBe(1);
  const [kafka] = (await call('GET /entities')).nodes;
  expect((await call(`GET /entities/${kafka.uuid}`)).node.name).toBe('Kafka');
  expect(await call(`DELETE /entities/${kafka.uuid}`)).toMatchObject({
    forgotten: { facts: 1 },
    sources: [expect.any(String)],
  });
  expect((await call(`GET /entities/${kafka.uuid}`)).http).toBe(404);
  expect((await call('GET /facts?includeStats=false')).facts).toEqual([]);
  expect((await call(`DELETE ${thread}`)).forgotten).toMatchObject({ threads: 1, episodes: 2 });

  const { episodeId } = await call('POST /episodes', { type: 'text', data: 'A walrus.' });
  expect((await call(`GET /episodes/${episodeId}`)).messages[0].content).toBe('A walrus.');
  expect((await call(`DELETE /episodes/${episodeId}`)).forgotten.episodes).toBe(1);

  const batch = `/batches/${(await call('POST /batches')).batchId}`;
  await call(`POST ${batch}/items`, { items: [{ type: 'data', data: 'A narwhal.' }] });
  await call(`POST ${batch}/process`);
  await vi.waitUntil(async () => (await call(`GET ${batch}`)).status === 'succeeded', {
    timeout: 60_000,
  });
  expect((await call(`GET ${batch}/items?status=succeeded`)).items).toHaveLength(1);

  const { paths } = await call('GET /openapi.json');
  for (const { path, method, name } of ROUTES) expect(paths[path][method].operationId).toBe(name);
  expect(paths['/capture'].post.requestBody.content['application/json'].schema).toMatchObject({
    required: ['messages'],
    properties: { messages: { maxItems: 1000 } },
  });
  expect(paths['/threads/{threadId}'].get.parameters[0]).toMatchObject({
    name: 'threadId',
    in: 'path',
    required: true,
  });
});

test('a wrong request gets its status and its cause, and the server goes on', async () => {
  const { call, url } = await serve();
  const padded = (bytes) => '{"query":"x"}'.padEnd(bytes);
  for (const [route, body, headers, http, cause] of [
    ['POST /search', {}, {}, 400, /query is required/],
    ['POST /search', '{"query":', {}, 400, /not valid JSON/],
    ['POST /search', '[]', {}, 400, /JSON object/],
    ['POST /search', '{}', { 'content-type': 'text/plain' }, 415, /application\/json/],
    ['POST /search', padded(2 ** 23 + 1), {}, 413, /8 MB/],
    ['POST /mcp', padded(2 ** 23 + 1), {}, 413, /8 MB/],
    ['POST /search', `${'['.repeat(101)}${']'.repeat(101)}`, {}, 413, /100 levels/],
    ['POST /search', { query: 'x' }, { origin: 'http://localhost:1' }, 403, /Origin/],
    ['GET /threads?limit=many', undefined, {}, 400, /limit must be/],
    ['DELETE /threads/x?uuids=y', undefined, {}, 400, /takes no "uuids"/],
    ['GET /threads/nobody', undefined, {}, 404, /no thread/],
    ['GET /nothing', undefined, {}, 404, /openapi/],
    ['POST /health', {}, {}, 405, /GET/],
    ['GET /mcp', undefined, {}, 405, /POST/],
  ])
    expect(await call(route, body, headers), route).toMatchObject({
      http,
      success: false,
      error: { message: expect.stringMatching(cause) },
    });
  const [rebound] = await once(
    request(`${url}/health`, { headers: { host: 'shop.example' } }).end(),
    'response',
  );
  expect([rebound.statusCode, (await json(rebound)).error.code]).toEqual([403, 'FORBIDDEN']);
  expect((await call('POST /search', padded(2 ** 23), { origin: url })).http).toBe(200);
});

test.each([
  ['127.0.0.1', '[::1]:80', true],
  ['127.0.0.1', '127.0.0.1.shop.example', false],
  ['127.0.0.1', '192.0.2.1:80', false],
  ['127.0.0.1', 'Memory.example', true],
  ['0.0.0.0', '192.0.2.1:80', true],
  ['0.0.0.0', 'shop.example', false],
])('bound to %s, the host %s is let in: %s', (bound, host, isAllowed) => {
  const checking = expect(() =>
    checkHostAndOrigin(new Headers({ host }), bound, ['memory.example']),
  );
  (isAllowed ? checking.not : checking).toThrow();
});

test('a caller past the rate limit is told how long to wait, and is let in again after that', async () => {
  const { call } = await serve('--rate-limit', '2');
  const replies = [];
  for (const content of ['A.', 'B.', 'C.']) replies.push(await call('POST /facts', { content }));
  expect(replies.map(({ http }) => http)).toEqual([200, 200, 429]);
  expect(replies[2].headers.get('retry-after')).toMatch(/^\d+$/);
  expect(await inHome().facts()).toEqual(['A.', 'B.']);

  const limit = new RateLimit(1);
  limit.take('ana', 0);
  limit.take('bo', 1);
  expect(() => limit.take('ana', 59_000)).toThrow(/Wait 1 second,/);
  expect(() => limit.take('ana', 60_000)).not.toThrow();
});

test('it does not start where others could reach it without a token, or on a port that is taken', async () => {
  const refusal = (...args) => run(['serve', '--http', ...args]);
  for (const flag of ['--host', '--allow-host'])
    expect(refusal(flag, '0.0.0.0')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('tokens create'),
    });
  expect(refusal('--port', new URL((await serve()).url).port).stderr).toMatch(/is taken.*--port/);
  expect(run(['serve', '--port', '1'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--http'),
  });
});

test('32 clients at once lose no write', async () => {
  const { call } = await serve();
  const sent = await Promise.all(
    Array.from({ length: 32 }, async (_, client) => {
      const statuses = [];
      for (let at = 0; at < 5; at++)
        statuses.push(
          (
            await call('POST /capture', {
              threadId: `t${client % 4}`,
              messages: [user(`${client} ${at}`)],
            })
          ).http,
        );
      return statuses;
    }),
  );
  expect(new Set(sent.flat())).toEqual(new Set([200]));
  expect((await inHome().status()).episodes).toBe(160);
});

test('SIGTERM takes no new request, but finishes a write that is still arriving', async () => {
  const { url, child, exited } = await serve();
  const writing = request(`${url}/facts`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', expect: '100-continue' },
  });
  await once(writing, 'continue');
  child.kill('SIGTERM');
  const isRefused = () => {
    const socket = connect(new URL(url).port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => !socket.destroy(),
      () => true,
    );
  };
  await vi.waitUntil(isRefused, { timeout: 5_000 });
  const [response] = await once(writing.end('{"content":"Kept."}'), 'response');
  expect((await json(response)).success).toBe(true);
  expect(await exited).toEqual([0, null]);
  expect(await inHome().facts()).toEqual(['Kept.']);
});

test('a request that is cancelled in its own JSON-RPC batch is still answered', async () => {
  const { call } = await serve();
  const batch = [
    { id: 1, method: 'ping' },
    { method: 'notifications/cancelled', params: { requestId: 1 } },
  ];
  const accept = 'application/json, text/event-stream';
  expect(
    await call(
      'POST /mcp',
      batch.map((message) => ({ jsonrpc: '2.0', ...message })),
      { accept },
    ),
  ).toMatchObject({ id: 1, result: {} });
});
