import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RECORD_VERSION } from '../../src/sync/records.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { user } from '../support/memory.js';
import { flakyProxy, sql } from '../support/postgres.js';
import { run, spawnServer, toolCall } from '../support/processes.js';
import { everythingOn, replica, syncAll, usePostgres } from '../support/replicas.js';
import { bytesUnder } from '../support/scratch.js';

const postgres = usePostgres();
const patiently = { timeout: 30_000 };

/** Appends a record as another program might, made from the first one on the server. */
async function forge(url, change, { version = 1, kind = 'statement' } = {}) {
  const [first] = await sql(url, 'SELECT body FROM threadlore_records ORDER BY seq LIMIT 1');
  const body =
    typeof change === 'string'
      ? change
      : JSON.stringify({
          ...JSON.parse(first.body),
          episode: randomUUID(),
          stances: [],
          ...change,
        });
  await sql(
    url,
    `WITH next AS (UPDATE threadlore_streams SET head = head + 1 RETURNING *)
     INSERT INTO threadlore_records SELECT project, stream, head, $1, false, $2, $3, $4 FROM next`,
    [randomUUID(), kind, version, body],
  );
}

async function started() {
  const url = await postgres.database();
  const [one, two] = [await replica(url, 'one'), await replica(url, 'two')];
  await one.store({ content: 'We use Kafka.' });
  await one.sync();
  return { url, one, two };
}

test('a writer that commits late is not passed over', async () => {
  const { url, one, two } = await started();
  const reader = await replica(url, 'reader');
  // The first writer stalls inside its transaction, after it has taken its numbers.
  await sql(
    url,
    `CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS
       'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
     CREATE TRIGGER stall AFTER INSERT ON threadlore_records
       FOR EACH ROW WHEN (new.body LIKE '%Heron%') EXECUTE FUNCTION stall()`,
  );
  const gate = new pg.Client(url);
  await gate.connect();
  await gate.query('SELECT pg_advisory_lock(1)');
  const blocked = async () => (await sql(url, 'SELECT 1 FROM pg_locks WHERE NOT granted')).length;

  await one.store({ content: 'We use Heron.' });
  await two.store({ content: 'We use Terraform.' });
  const slow = one.sync();
  await expect.poll(blocked, patiently).toBe(1);
  const quick = two.sync();
  await expect.poll(blocked, patiently).toBe(2);
  await reader.sync();
  expect(await reader.facts()).toEqual(['We use Kafka.']);
  await gate.end();
  await Promise.all([slow, quick]);

  await reader.sync();
  for (const each of [reader, two])
    expect(await each.facts()).toEqual(['We use Heron.', 'We use Kafka.', 'We use Terraform.']);
});

test('a connection that drops at each point in turn loses and doubles nothing', async () => {
  const url = `${await postgres.database()}?sslmode=disable`;
  const proxy = await flakyProxy(url);
  onTestFinished(proxy.close);
  const [one, two] = [
    await replica(proxy.url, 'one', { threads: true }),
    await replica(proxy.url, 'two', { threads: true }),
  ];
  const notes = (thread) => Array.from({ length: 1_000 }, (_, at) => user(`Note ${thread} ${at}`));
  for (const thread of ['a', 'b'])
    await one.addMessages({ threadId: thread, messages: notes(thread) });

  for (const each of [one, two]) {
    let drops = 0;
    for (
      proxy.chunksLeft = 0;
      await each.sync().then(
        () => false,
        () => true,
      );
      proxy.chunksLeft = ++drops
    )
      expect((await each.shared()).lastError).toContain('Nothing is lost');
    expect(drops).toBeGreaterThan(10);
    expect(await each.shared()).toMatchObject({ unsent: 0, lagSeconds: expect.any(Number) });
    expect(await each.shared()).not.toHaveProperty('lastError');
  }
  expect((await two.status()).episodes).toBe(2_000);
  expect(await sql(url, 'SELECT count(*)::int FROM threadlore_records')).toEqual([
    { count: 2_000 },
  ]);
});

test('clocks that disagree hide nothing, and a reply to a fact from the future still comes after it', async () => {
  const { one, two } = await started();
  const validAt = '2025-01-01';
  const shifted = async (days, work) => {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + days * 86_400_000 });
    await work().finally(() => vi.useRealTimers());
  };
  await shifted(30, async () => {
    await one.store({ content: '8080', topic: 'port', validAt });
    await one.sync();
  });
  await shifted(-30, async () => {
    await two.sync();
    await two.store({ content: '9090', topic: 'port', validAt });
    await two.sync();
  });
  await one.sync();
  for (const each of [one, two]) expect(await each.facts()).toEqual(['9090', 'We use Kafka.']);
});

test('a server that has lost its records gets them again, and what was forgotten stays so', async () => {
  const { url, one, two } = await started();
  const { uuid } = await one.store({ content: 'The axolotl host is in rack nine.' });
  await syncAll(one, two);
  await one.forget({ uuids: [uuid] });
  await one.sync();
  await sql(url, 'DROP TABLE threadlore_records, threadlore_streams');

  const fresh = await replica(url, 'fresh');
  await syncAll(two, one, fresh);
  for (const each of [one, two, fresh]) expect(await each.facts()).toEqual(['We use Kafka.']);
  expect((await fresh.edges('kafka'))[0].author).toBe('one');
  expect(await everythingOn(url)).not.toContain('axolotl');
});

test('pulled records are checked and masked, and a bad one holds up no other', async () => {
  const { url, two } = await started();
  const secret = `ghp_${'a1B2c3D4e5'.repeat(4).slice(0, 36)}`;
  const deep = JSON.parse(`${'{"a":'.repeat(200)}1${'}'.repeat(200)}`);
  const bad = [
    '{',
    'null',
    { rating: 7 },
    { author: 'local' },
    { author: '\x1b[31m' },
    { validAt: 1e300 },
    { text: '<private>x</private>' },
    { author: 'lo<private>x</private>cal' },
    { topic: '<private>x</private>' },
    { source: { name: ' ', type: 'Concept' } },
    { target: { name: '', type: 'Concept' } },
    { mentions: [{ name: '<private>x</private> ', type: 'File' }] },
    { attributes: deep },
  ];
  for (const change of bad) await forge(url, change);
  await forge(url, {}, { kind: 'rumour' });
  await forge(url, {
    text: `CI uses ${secret}. <private>axolotl</private>`,
    author: 'x</threadlore>',
  });

  expect(await two.sync()).toMatchObject({ pulled: 2, projects: [{ refused: bad.length + 1 }] });
  expect((await two.facts())[0]).toContain('CI uses [REDACTED]');
  expect(bytesUnder(two.home)).not.toMatch(/a1b2c3d4e5|axolotl/);
  expect(await two.index()).toContain('(from x');
  expect(await two.index()).not.toContain('x</threadlore>');
});

test('a fact of our own is never refused for a name that is blank', async () => {
  const { one, two } = await started();
  await one.store({ content: 'It all builds.', subject: '<private>x</private> ', files: ['./'] });
  await one.sync();
  expect(await two.sync()).toMatchObject({ pulled: 2, projects: [{ refused: 0 }] });
});

test('a record from a newer version waits, with a message, until an upgrade', async () => {
  const { url, one, two } = await started();
  await forge(url, { text: 'We use Heron.' }, { version: RECORD_VERSION + 1 });
  await one.store({ content: 'We use Terraform.' });
  await one.sync();
  expect(run(['sync'], { env: { THREADLORE_HOME: two.home } })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('1 record from a newer Threadlore must wait. Upgrade'),
  });
  expect(await two.facts()).toEqual(['We use Kafka.', 'We use Terraform.']);

  // An upgrade, seen from the other side: the record is now one of ours, and we were older.
  await sql(url, 'UPDATE threadlore_records SET version = 1');
  openDatabase(join(two.home, 'memory.db')).exec('UPDATE streams SET read_by = 0').close();
  expect(await two.sync()).toMatchObject({ pulled: 1, projects: [{ waiting: 0 }] });
  expect(await two.facts()).toContain('We use Heron.');
});

test('while PostgreSQL hangs, the server answers, and leaves when asked', async () => {
  const proxy = await flakyProxy(await postgres.database());
  onTestFinished(proxy.close);
  proxy.isSilent = true;
  const { home } = await replica(proxy.url, 'one');
  const { child, exchange, exited } = spawnServer({
    env: { THREADLORE_HOME: home, THREADLORE_PROJECT: 'shop' },
  });
  const clientInfo = { name: 'test', version: '1' };
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo };
  await exchange(JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'initialize', params }));
  child.stdin.write('{"jsonrpc":"2.0","method":"notifications/initialized"}\n');
  await expect.poll(() => proxy.sockets.size, patiently).toBeGreaterThan(0);

  const { result } = await exchange(toolCall(2, 'memory_store', { content: 'We use Kafka.' }));
  expect(JSON.parse(result.content[0].text).success).toBe(true);
  expect([...proxy.sockets].some(({ destroyed }) => destroyed)).toBe(false);
  child.stdin.end();
  expect(await exited).toEqual([0, null]);
  // It did not wait for the attempt to time out.
  expect(run(['status'], { env: { THREADLORE_HOME: home } }).stdout).not.toContain('Sync error');
});

test('TLS that the URL requires is never given up', async () => {
  const one = await replica(`${await postgres.database()}?sslmode=require`, 'one');
  await expect(one.sync()).rejects.toThrow(/does not support SSL.*Check sslmode/);
});
