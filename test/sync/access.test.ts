import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PASSWORD, sql } from '../support/postgres.js';
import { ROOT, run } from '../support/processes.js';
import { replica, syncAll, usePostgres } from '../support/replicas.js';
import { bytesUnder } from '../support/scratch.js';

const postgres = usePostgres({ tls: true });

test("the documented roles and policies keep one team out of another's projects", async () => {
  const url = await postgres.database();
  const env = { THREADLORE_SYNC_URL: url };
  expect(run(['sync'], { env }).status).toBe(0);
  const manual = readFileSync(join(ROOT, 'docs', 'guides', 'sync.md'), 'utf8');
  for (const [, statements] of manual.matchAll(/```sql\n([^]*?)```/g))
    await sql(url, statements.replaceAll('…', PASSWORD));
  await sql(url, `CREATE ROLE outsider LOGIN PASSWORD '${PASSWORD}' IN ROLE threadlore_users`);
  await sql(url, "INSERT INTO threadlore_access VALUES ('other', 'outsider')");

  const as = (role) => url.replace('postgres:' + PASSWORD, `${role}:${PASSWORD}`);
  const key = 'example.com/acme/shop';
  const [one, two] = [
    await replica(as('shop_ci'), 'one', { key }),
    await replica(as('shop_ci'), 'two', { key }),
  ];
  const { uuid } = await one.store({ content: 'We use Heron.' });
  await one.store({ content: 'We use Kafka.' });
  await one.sync();
  await one.forget({ uuids: [uuid] });
  await syncAll(one, two);
  expect(await two.facts()).toEqual(['We use Kafka.']);

  const outsider = await replica(as('outsider'), 'outsider', { key });
  await outsider.admin.share({ project: 'other', author: 'outsider' });
  await outsider.store({ content: 'We use Redis.', project: 'other' });
  await expect(outsider.sync()).rejects.toThrow(
    /Not synced: shop\..*row-level security.*Ask the database's owner/,
  );
  expect(await outsider.facts()).toEqual([]);
  expect(await sql(as('outsider'), 'SELECT project FROM threadlore_records')).toEqual([
    { project: 'other' },
  ]);
  await expect(
    sql(as('outsider'), `INSERT INTO threadlore_access VALUES ('${key}', 'outsider')`),
  ).rejects.toThrow('permission denied');
});

test('TLS is as the URL says', async () => {
  const url = await postgres.database();
  const one = await replica(url, 'one');
  await one.sync();
  await sql(
    url,
    `ALTER TABLE threadlore_records ADD by_tls boolean;
    CREATE FUNCTION note_tls() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN new.by_tls = (SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()); RETURN new; END';
    CREATE TRIGGER note_tls BEFORE INSERT ON threadlore_records FOR EACH ROW EXECUTE FUNCTION note_tls()`,
  );
  const trusted = `sslrootcert=${encodeURIComponent(postgres.certificate)}`;
  const outcome = async (query, host = '127.0.0.1') => {
    await one.store({ content: `Tried ${host} with ${query}` });
    one.useServer(`${url.replace('127.0.0.1', host)}?${query}`);
    return one.sync().then(
      async () =>
        (await sql(url, 'SELECT by_tls FROM threadlore_records ORDER BY seq DESC'))[0].by_tls,
      ({ message }) => message,
    );
  };
  expect(await outcome('')).toBe(true);
  expect(await outcome('sslmode=disable')).toBe(false);
  expect(await outcome('sslmode=require')).toBe(true);
  expect(await outcome(`sslmode=verify-ca&${trusted}`)).toBe(true);
  expect(await outcome(`sslmode=verify-full&${trusted}`, 'localhost')).toBe(true);
  expect(await outcome(`sslmode=verify-full&${trusted}`)).toMatch(/does not match.*Check sslmode/);
  expect(await outcome('sslmode=verify-full')).toMatch(/self-signed.*Check sslmode/);
  expect(await outcome('sslrootcert=system')).toMatch(/self-signed/);
  expect(await outcome('sslmode=requir')).toMatch(/must be one of/);
});

test.each([
  [
    'a wrong password',
    (port) => `postgres://postgres:s3cr%40tZebra@127.0.0.1:${port}/postgres`,
    /Check the user and the password/,
  ],
  [
    'a password in the query',
    (port) => `postgres://postgres@127.0.0.1:${port}/postgres?password=s3cr@tZebra`,
    /Check the user/,
  ],
  [
    'a password with a bare slash',
    (port) => `postgres://postgres:1/s3crtZebra@127.0.0.1:${port}/postgres`,
    /percent-encoded/,
  ],
  ['no URL', () => 'host=127.0.0.1 password=s3crtZebra', /is not a PostgreSQL URL/],
])('%s is explained, and shown nowhere', (_, urlAt, cause) => {
  const url = urlAt(postgres.port);
  const env = { THREADLORE_SYNC_URL: url, THREADLORE_PROJECT: 'shop' };
  mkdirSync(join(process.env.HOME, '.claude'));
  run(['sync', 'add'], { env });
  const failed = run(['sync'], { env });
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
  const status = run(['status'], { env });
  expect(status.stdout).toMatch(cause);
  expect(bytesUnder(process.env.HOME)).not.toContain('zebra');

  const commands = [
    ['status', '--json'],
    ['config'],
    ['config', 'get', 'syncUrl', '--json'],
    ['init', '--dry-run'],
    ['config', 'set', 'syncUrl', url],
  ];
  for (const { stdout, stderr } of [
    failed,
    status,
    ...commands.map((args) => run(args, { env })),
  ]) {
    expect(stdout + stderr).not.toMatch(/s3cr|Zebra/);
    expect(stdout + stderr).toMatch(/sync/i);
  }
});
