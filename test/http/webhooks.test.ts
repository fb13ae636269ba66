import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'svix';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { refuse, withModel } from '../support/language-model.js';
import { scratchMemory } from '../support/memory.js';
import { runAside, serveHttp } from '../support/processes.js';
import { bytesUnder } from '../support/scratch.js';

afterEach(() => vi.useRealTimers());
const pass = (ms) =>
  vi.isFakeTimers()
    ? vi.setSystemTime(Date.now() + ms)
    : vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + ms });

/** An endpoint on loopback. With no `status`, it never answers. */
async function receiver() {
  const hook = { status: 200, received: [] };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    hook.received.push({ body, headers: request.headers, ...JSON.parse(body) });
    if (hook.status) response.writeHead(hook.status, { location: '/elsewhere' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(hook, { url: `http://127.0.0.1:${server.address().port}/hook` });
}

async function hooked(options, memory = scratchMemory({ project: 'shop' })) {
  const [hook, admin] = [await receiver(), await memory.facade.admin()];
  const { id } = await admin.addWebhook({ url: hook.url, ...options });
  return {
    hook,
    admin,
    memory,
    id,
    log: async () => (await admin.listDeliveries({ id })).deliveries,
  };
}

test('a running server sends signed events that svix verifies, with ids and no text', async () => {
  const hook = await receiver();
  const secret = (await runAside(['webhooks', 'add', hook.url])).stdout.trim();
  const { call } = await serveHttp({ args: ['--project', 'shop'] });
  const { batchId } = await call('POST /batches');
  await call(`POST /batches/${batchId}/items`, {
    items: [{ type: 'message', threadId: 't', role: 'user', content: 'We use Kafka.' }],
  });
  await call(`POST /batches/${batchId}/process`);
  await vi.waitUntil(() => hook.received.length === 2, { timeout: 60_000 });

  const [{ uuid, episodes }] = (await call('GET /facts')).facts;
  const verified = hook.received.map(({ body, headers }) =>
    new Webhook(secret).verify(body, headers),
  );
  expect(verified.sort((a, b) => a.type.localeCompare(b.type))).toMatchObject([
    {
      type: 'episode.processed',
      data: { uuid: episodes[0], threadId: 't', project: 'shop', factUuids: [uuid] },
    },
    {
      type: 'ingest.batch.completed',
      data: { batchId, status: 'succeeded', progress: { total: 1 } },
    },
  ]);
  const [{ body, headers }] = hook.received;
  expect(() => new Webhook(secret).verify(`${body} `, headers)).toThrow();
  expect(JSON.stringify(hook.received)).not.toContain('Kafka');
  expect((await runAside(['webhooks', 'log'])).stdout).toMatch(/episode.processed +delivered +1/);
  expect((await runAside(['webhooks'])).stdout).not.toContain(secret);
  expect((await call('POST /webhooks', { url: hook.url })).http).toBe(404);
});

test('a failed delivery outlives its process, is tried again later under the same id, gives up, and can be replayed', async () => {
  const { hook, memory: first, id } = await hooked();
  await first.say('Hello');
  await first.close();
  const memory = scratchMemory({ home: first.home, project: 'shop' });
  const admin = await memory.facade.admin();
  hook.status = 307;
  await memory.observe();
  await memory.observe();
  expect(hook.received).toHaveLength(1);
  for (let round = 0; round < 9; round++) {
    pass(11 * 3_600_000);
    await memory.observe();
  }
  expect(hook.received).toHaveLength(8);
  expect((await admin.listWebhooks()).webhooks).toMatchObject([{ pending: 0, failed: 1 }]);

  hook.status = 204;
  expect(await admin.replayDeliveries(id)).toEqual({ replayed: 1 });
  const [{ status, attempts }] = (await admin.listDeliveries({})).deliveries;
  expect([status, attempts[0].error, attempts[8].status]).toEqual([
    'delivered',
    'It answered 307.',
    204,
  ]);
  expect(new Set(hook.received.map(({ headers }) => headers['svix-id'])).size).toBe(1);
});

test('an endpoint that does not answer is given 15 seconds, and holds up no other', async () => {
  const slow = await hooked();
  const quick = await hooked({}, slow.memory);
  slow.hook.status = undefined;
  await slow.memory.say('Hello');
  const timers = vi.spyOn(globalThis, 'setTimeout');
  const observing = slow.memory.observe();
  await vi.waitUntil(
    async () => (await quick.log())[0].status === 'delivered' && slow.hook.received.length > 0,
    { timeout: 10_000 },
  );
  const [[giveUp]] = timers.mock.calls.filter(([, delay]) => delay === 15_000);
  timers.mockRestore();
  giveUp();
  await observing;
  expect(await slow.log()).toMatchObject([
    { status: 'pending', attempts: [{ error: 'It gave no answer in 15 seconds.' }] },
  ]);
});

test('a webhook hears only its events and its project, and nothing while it is disabled or gone', async () => {
  const { hook, admin, memory, id, log } = await hooked({
    project: 'shop',
    events: ['episode.processed'],
  });
  const other = await hooked({ events: ['ingest.batch.completed'] }, memory);
  await memory.store({ content: 'Elsewhere.', project: 'zoo' });
  await admin.switchWebhook(id, false);
  await memory.say('Unheard');
  await admin.switchWebhook(id, true);
  await memory.store({ content: 'Heard.' });
  hook.status = 410;
  await memory.observe();
  expect([(await log()).length, hook.received.length, other.hook.received.length]).toEqual([
    1, 1, 0,
  ]);
  await expect(admin.replayDeliveries(id)).rejects.toThrow(/disabled/);
  for (const url of ['file:///etc/hosts', 'https://ana:pw@example.com', 'example.com'])
    await expect(admin.addWebhook({ url })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
});

test('a forgotten thread leaves the outbox too', async () => {
  const { memory, log } = await hooked();
  await memory.say('Hello', undefined, 'walrus');
  await memory.forget({ threadId: 'walrus' });
  expect(await log()).toEqual([]);
  await memory.close();
  expect(bytesUnder(memory.home)).not.toContain('walrus');
});

test.each([
  [429, 'model.rate_limited', 6],
  [401, 'model.request_failed', 2],
])("the model's %i answers are gathered for a minute into one %s", async (status, type, count) => {
  const { memory } = await withModel({
    CLASSIFY: (_, response) => refuse(response, status, {}, { 'retry-after-ms': '1' }),
  });
  const { hook } = await hooked({ events: [type] }, memory);
  await memory.say('Hello', undefined, 't');
  const fail = () =>
    expect(memory.classify({ threadId: 't', labels: ['a'] })).rejects.toMatchObject({
      code: 'MODEL_ERROR',
    });
  await fail();
  await fail();
  await memory.observe();
  expect(hook.received).toEqual([]);
  pass(60_000);
  await memory.observe();
  expect(hook.received).toMatchObject([
    { type, data: { count, provider: 'openai-compatible', model: 'scripted' } },
  ]);
});

test('a webhook on this machine is not sent to the proxy', async () => {
  const [{ hook, memory }, proxy] = [await hooked(), await receiver()];
  process.env.HTTP_PROXY = new URL(proxy.url).origin;
  await memory.say('We use Kafka.');
  await memory.observe();
  expect([hook.received.length, proxy.received.length]).toEqual([1, 0]);
});
