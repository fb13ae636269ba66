import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { contentsOf, integrityOf, rowsOf } from '../support/contents.js';
import { writeExample } from '../support/example.js';
import { checkout } from '../support/files.js';
import { backedUp, exported, rebuilt, restored } from '../support/keeping.js';
import { withModel } from '../support/language-model.js';
import { FORGOTTEN, livedIn } from '../support/lived-in.js';
import { scratchMemory, user } from '../support/memory.js';
import { replica, syncAll, usePostgres } from '../support/replicas.js';
import { bytesUnder, repository, scratchFolder } from '../support/scratch.js';

const NOTHING = { threads: 0, episodes: 0, facts: 0 };
const shop = () => scratchMemory({ project: 'teashop' });

async function withExample(folder) {
  const memory = shop();
  await memory.ingest({ path: folder });
  await memory.observe();
  return memory;
}

describe('into an empty store', () => {
  test('an export and a backup each bring back every value, and a second time change nothing', async () => {
    const original = await livedIn();
    const rows = rowsOf(original.home);
    const unused = [
      'grants',
      'project_aliases',
      'prompt_parents',
      'shared',
      'streams',
      'tokens',
      'webhooks',
    ];
    expect(Object.keys(rows).filter((table) => rows[table].length === 0)).toEqual(unused);

    for (const file of [await exported(original), await backedUp(original)]) {
      const copy = await restored(file);
      expect(rowsOf(copy.home)).toEqual(rows);
      expect(await contentsOf(copy)).toEqual(await contentsOf(original));
      expect(await copy.index()).toBe(await original.index());
      expect(integrityOf(copy.home)).toEqual(['ok']);
      for (const memory of [copy, original]) {
        expect((await restored(file, memory)).result).toMatchObject({
          restored: NOTHING,
          notices: [],
        });
        expect(rowsOf(memory.home)).toEqual(rows);
      }
    }
  });

  test('what was forgotten is not in the file, and stays barred', async () => {
    const file = await exported(await livedIn());
    expect(readFileSync(file, 'utf8')).not.toMatch(/quokka|wombat/);
    const copy = await restored(file);
    await copy.say(FORGOTTEN.thread, '2026-02-05', 'launch');
    await copy.say(FORGOTTEN.message, '2026-02-06', 'billing');
    expect(await copy.found('quokka wombat')).toEqual([]);
    expect(await copy.facts()).not.toContain(FORGOTTEN.fact);
  });

  test('a message stays whose twin was forgotten', async () => {
    const original = shop();
    const said = user('Please run the whole migration again.');
    const { messageUuids } = await original.addMessages({ messages: [said, said] });
    await original.forget({ uuids: [messageUuids[0]] });
    await original.store({ content: 'Elsewhere.', project: 'other' });
    const copy = await restored(await exported(original, { project: 'other' }));
    await restored(await exported(original), copy);
    expect(await copy.found('migration')).toEqual([said.content]);
  });

  test('a model is not paid again for what it has read, and a waiting batch can go on', async () => {
    const original = await livedIn();
    const { memory, model } = await withModel({});
    await restored(await exported(original), memory);
    await memory.processBatch({ batchId: original.batchId });
    await memory.observe({ isLocalOnly: true });
    expect(await memory.found('oolong', { project: 'teashop' })).toHaveLength(1);
    await memory.observe();
    expect(
      model.calls.filter(
        ({ user }) => /staging|Night Shift looks/.test(user) && /Write about/.test(user),
      ),
    ).toEqual([]);
  });

  test('only a backup has tokens and webhooks', async () => {
    const original = shop();
    const admin = await original.facade.admin();
    const { token } = await admin.createToken({ user: 'ci', projects: ['teashop'] });
    const { secret } = await admin.addWebhook({ url: 'http://127.0.0.1:9/hook' });
    expect(readFileSync(await exported(original), 'utf8')).not.toContain(secret.slice(6));
    const copy = await restored(await backedUp(original));
    expect(rowsOf(copy.home)).toEqual(rowsOf(original.home));
    expect([await copy.facade.admit(token), await copy.facade.admit(undefined)]).toEqual([
      expect.anything(),
      undefined,
    ]);

    const other = shop();
    await other.store({ content: 'Not for that token.' });
    await restored(await backedUp(original), other);
    expect(await other.facade.admit(token)).toBeUndefined();
  });

  test('one project can be exported, and restored under another name', async () => {
    const file = await exported(await livedIn(), { project: 'handbook' });
    expect(readFileSync(file, 'utf8')).not.toMatch(/teashop|tabs|wiki/i);
    const copy = await restored(file, scratchMemory({ project: 'wiki' }), { project: 'wiki' });
    expect(await copy.facts()).toEqual(['茶葉の在庫は月曜日に数える。 🍵']);
  });
});

describe('into a store that is in use', () => {
  test('facts of both are put in order of time, and one that both have is there once', async () => {
    const [old, current] = [shop(), shop()];
    await old.store({ content: 'npm', topic: 'package manager', validAt: '2026-01-01' });
    await current.store({ content: 'yarn', topic: 'package manager', validAt: '2026-02-01' });
    await old.store({ content: 'pnpm', topic: 'package manager', validAt: '2026-03-01' });
    for (const each of [old, current]) await each.store({ content: 'Never log card numbers.' });
    await restored(await exported(old), current);
    expect(await current.facts()).toEqual(['Never log card numbers.', 'pnpm']);
    for (const [asOf, fact] of [
      ['2026-01-15', 'npm'],
      ['2026-02-15', 'yarn'],
    ])
      expect(await current.edges('package manager', { asOf })).toMatchObject([{ fact }]);
    expect((await current.edges('card numbers'))[0].episodes).toHaveLength(2);
  });

  test('after the same history was imported, it gains the edits, and loses what was forgotten', async () => {
    const folder = writeExample(scratchFolder());
    const [old, current] = [await withExample(folder), await withExample(folder)];
    const uuidOf = async (query) => (await old.edges(query))[0].uuid;
    await old.facade.dashboard('pinFact', { uuid: await uuidOf('card numbers'), isPinned: true });
    await old.facade.dashboard('editFact', {
      uuid: await uuidOf('cents'),
      content: 'Prices are whole cents.',
    });
    await old.forget({
      threadId: 'day-3',
      uuids: [await uuidOf('webhook twice'), await uuidOf('pnpm test works')],
    });
    await old.forgetEntity({
      uuid: (await old.search({ query: 'SendGrid', scope: 'nodes' })).nodes[0].uuid,
    });
    await old.observe();

    const { result } = await restored(await exported(old), current);
    expect(result).toMatchObject({
      restored: { threads: 0, episodes: 1, facts: 1 },
      forgotten: { episodes: 4, facts: 2 },
    });
    const essence = async (memory) => {
      const { counts, facts, threads, entities } = await contentsOf(memory);
      return { counts, threads, entities, facts: facts.map((fact) => ({ ...fact, createdAt: 0 })) };
    };
    expect(await essence(current)).toEqual(await essence(old));
    expect(bytesUnder(current.home)).not.toContain('sentry');
  });

  test('an older export brings back nothing that has been forgotten since', async () => {
    const memory = await livedIn();
    const file = await exported(memory);
    await memory.forget({
      threadId: 'staging-0',
      uuids: [
        await memory.find('offsite'),
        await memory.find('card numbers'),
        await memory.find('S3'),
      ],
    });
    await memory.forget({ threadId: 'day-3' });
    await memory.observe();
    const rows = rowsOf(memory.home);
    const { result } = await restored(file, memory);
    expect(result).toMatchObject({ restored: NOTHING, skipped: { episodes: 7, facts: 4 } });
    expect(rowsOf(memory.home)).toEqual(rows);
    expect(bytesUnder(memory.home)).not.toMatch(/sentry|offsite|looks after ledger/);
  });

  test('a thread keeps what was said since, and one of the same name elsewhere stays apart', async () => {
    const [old, current] = [shop(), scratchMemory({ project: 'blog' })];
    await old.say('The kettle is on the second shelf.', '2026-01-01', 'main');
    await current.say('The draft is about kettles.', '2026-01-02', 'main');
    const file = await exported(old);
    await old.say('The kettle has moved to the sink.', '2026-01-03', 'main');
    await restored(file, current);
    await restored(await exported(old), current);
    expect(await current.found('kettle')).toEqual(['The draft is about kettles.']);
    const { threads } = await current.listThreads({ project: 'teashop' });
    expect(threads).toHaveLength(1);
    expect((await current.getMessages({ threadId: threads[0].threadId })).messages).toHaveLength(2);
  });

  test("a thread that was forgotten elsewhere does not take this store's of the same name", async () => {
    const [old, current] = [shop(), shop()];
    await current.say('The draft is about kettles.', '2026-01-01', 'main');
    await old.say('Something else altogether.', '2026-01-02', 'main');
    await old.forget({ threadId: 'main' });
    await restored(await exported(old), current);
    expect(await current.found('kettles')).toHaveLength(1);
  });

  test('projects are joined by their remote, and kept apart if they only share a name', async () => {
    const at = (remote, home) =>
      scratchMemory({ home, project: repository(scratchFolder('api'), remote) });
    const old = at('git@example.com:acme/api.git');
    await old.store({ content: 'We use Kafka.' });
    const file = await exported(old);
    const [clone, stranger] = [
      at('https://example.com/acme/api'),
      at('https://example.com/other/api'),
    ];
    for (const each of [clone, stranger]) await each.store({ content: 'We use Vite.' });
    await restored(file, clone);
    expect(await clone.facts()).toEqual(['We use Kafka.', 'We use Vite.']);
    expect((await restored(file, stranger)).result.notices).toEqual([
      expect.stringContaining('"api-2"'),
    ]);
    expect(await stranger.facts()).toEqual(['We use Vite.']);
  });

  test('a document that has changed since keeps its new text', async () => {
    const memory = checkout({ 'guide.md': '# Guide\n\nThe port is 4100.' });
    await memory.load();
    const file = await exported(memory);
    memory.write({ 'guide.md': '# Guide\n\nThe port is 4200.' });
    await memory.load();
    await restored(file, memory);
    expect(await memory.found('port')).toEqual([expect.stringContaining('4200')]);
  });
});

describe('at the edges', () => {
  test('two documents with one path both come back, after their projects were merged', async () => {
    const first = checkout({ 'README.md': '# One\n\nThe port is 4100.' });
    const second = checkout({ 'README.md': '# Two\n\nThe port is 4200.' }, first.home);
    for (const each of [first, second]) await each.load();
    await first.facade.mergeProjects({ from: second.root, into: first.root });
    const copy = await restored(await exported(first));
    expect(await copy.found('port', { project: '*' })).toHaveLength(2);
  });

  test('a restore that was stopped has its tombstones, and the next still deletes what they name', async () => {
    const [old, current] = [shop(), shop()];
    for (const each of [old, current])
      await each.addMessages({
        threadId: 't',
        messages: [{ ...user(FORGOTTEN.message), id: '1' }],
      });
    await old.say(FORGOTTEN.fact);
    await old.forget({ threadId: 't', uuids: [(await old.edges('Fridays'))[0].uuid] });
    const file = await exported(old);
    const stop = () => {
      throw new Error('Stopped');
    };
    await expect((await current.facade.admin()).restore({ file }, stop)).rejects.toThrow('Stopped');
    await rebuilt(current);
    expect([await current.found('Fridays'), await current.facts()]).toEqual([[FORGOTTEN.fact], []]);
    await restored(file, current);
    expect(bytesUnder(current.home)).not.toContain('wombat');
  });

  test('an item that waits in an older file is gone once a newer one has it as forgotten', async () => {
    const old = shop();
    const { batchId } = await old.createBatch();
    await old.addToBatch({ batchId, items: [{ type: 'data', data: FORGOTTEN.message }] });
    const older = await exported(old);
    await old.processBatch({ batchId });
    await old.observe();
    await old.forget({ uuids: [(await old.listBatchItems({ batchId })).items[0].uuid] });
    const copy = await restored(await exported(old), await restored(older));
    expect(await copy.getBatch({ batchId })).toMatchObject({ status: 'succeeded' });
    expect(bytesUnder(copy.home)).not.toContain('wombat');
  });

  test('an older backup does not turn on what has been turned off since', async () => {
    const memory = await replica('postgres://127.0.0.1:9/unused', 'one');
    await memory.store({ content: 'We use Kafka.' });
    const { id } = await memory.admin.addWebhook({ url: 'http://127.0.0.1:9/hook' });
    const file = await backedUp(memory);
    await memory.admin.unshare({});
    await memory.admin.removeWebhook(id);
    expect((await restored(file, memory)).result.notices).toEqual([
      expect.stringContaining('turned off'),
    ]);
    expect(await memory.shared()).toBeUndefined();
    expect(rowsOf(memory.home).webhooks).toEqual([expect.stringContaining('"is_enabled":0')]);
  });

  test('what is global cannot be exported alone, except to read', async () => {
    await expect(exported(shop(), { project: 'global' })).rejects.toThrow(/Export the whole store/);
    await expect(
      exported(shop(), { project: 'global', format: 'markdown' }),
    ).resolves.toBeDefined();
  });
});

describe('of a shared project', () => {
  const postgres = usePostgres();

  test('sharing is left off, and once it is on, nothing is doubled and a pending forget goes out', async () => {
    const url = await postgres.database();
    const [one, two] = [await replica(url, 'one'), await replica(url, 'two')];
    await one.say('We chose Kafka for orders because it replays.');
    const { uuid } = await two.store({ content: 'The staging host is quokka-7.' });
    await syncAll(one, two);
    await two.forget({ uuids: [uuid] });

    const copy = await restored(await exported(two), scratchMemory({ project: 'shop' }));
    expect(copy.result.notices).toEqual([expect.stringContaining('sync add')]);
    expect((await copy.status()).sync).toBeUndefined();
    writeFileSync(join(copy.home, 'config.json'), JSON.stringify({ syncUrl: url }));
    const admin = await copy.facade.admin();
    await admin.share({});
    expect(await admin.sync()).toMatchObject({ pushed: 1, pulled: 0 });
    await one.sync();
    for (const each of [one, copy])
      expect((await each.edges('Kafka quokka')).map(({ episodes }) => episodes.length)).toEqual([
        1,
      ]);

    const fromBackup = await restored(await backedUp(two), scratchMemory({ project: 'shop' }));
    expect((await fromBackup.status()).sync.projects).toMatchObject([
      { project: 'shop', author: 'two' },
    ]);
  });
});

describe('the file', () => {
  async function lines() {
    const memory = shop();
    await memory.say('We use Kafka für Bestellungen.');
    return readFileSync(await exported(memory), 'utf8')
      .trimEnd()
      .split('\n');
  }
  const saved = (content) => {
    const file = join(scratchFolder(), 'saved é.jsonl');
    writeFileSync(file, content);
    return file;
  };

  test.each([
    ['with Windows line ends and a byte-order mark', (all) => `\ufeff${all.join('\r\n')}\r\n\r\n`],
    ['as UTF-16', (all) => Buffer.from(`\ufeff${all.join('\n')}`, 'utf16le')],
    ['gzipped', (all) => gzipSync(all.join('\n'))],
  ])('may be saved %s', async (_, save) => {
    expect(await (await restored(saved(save(await lines())))).found('kafka')).toEqual([
      'We use Kafka für Bestellungen.',
    ]);
  });

  test.each([
    ['is empty', () => [], /it is empty/],
    ['is no export', () => ['# Threadlore memory'], /neither an export/],
    [
      'is from a later release',
      (all) => [all[0].replace(/"version":\d+/, '"version":99'), ...all.slice(1)],
      /newer Threadlore.*Upgrade/,
    ],
    ['lacks its end', (all) => all.slice(0, -1), /cut short after line/],
    [
      'ends within a line',
      (all) => [...all.slice(0, -2), all.at(-2).slice(0, 30)],
      /line \d+ is not JSON/,
    ],
    ['lacks a line', (all) => all.toSpliced(3, 1), /last line says/],
    ['is two exports', (all) => [...all, ...all], /follows its end/],
    [
      'has a wrong value',
      (all) => all.map((line) => line.replace('"role":"user"', '"role":7')),
      /on line \d+, role is not valid/,
    ],
    ['was saved in a legacy code page', undefined, /line \d+ is not UTF-8/],
  ])('is refused whole if it %s', async (_, change, message) => {
    const [memory, all] = [shop(), await lines()];
    const before = rowsOf(memory.home);
    const content = change ? change(all).join('\n') : Buffer.from(all.join('\n'), 'latin1');
    await expect(restored(saved(content), memory)).rejects.toMatchObject({
      code: 'STORE_ERROR',
      message: expect.stringMatching(message),
    });
    expect(rowsOf(memory.home)).toEqual(before);
  });

  test('passes the same door as any text, so a secret that was put into it is masked', async () => {
    const secret = `ghp_${'a1B2'.repeat(9)}`;
    const copy = await restored(
      saved((await lines()).join('\n').replaceAll('Kafka', `Kafka ${secret}`)),
    );
    expect(await copy.found('kafka')).toHaveLength(1);
    expect(bytesUnder(copy.home)).not.toContain(secret.toLowerCase());
  });
});
