import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { salvageRows } from '../../src/store/salvage/index.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { contentsOf, integrityOf, rowsOf } from '../support/contents.js';
import { filler } from '../support/files.js';
import { restored } from '../support/keeping.js';
import { livedIn } from '../support/lived-in.js';
import { scratchMemory, user } from '../support/memory.js';
import { connect, run } from '../support/processes.js';
import { seeded } from '../support/random.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';

const PAGE = 4096;
const MESSAGES = 200;

/** A closed store, its bytes, and where each table's pages are. */
async function closedStore(make = livedIn) {
  const memory = await make();
  const contents = await contentsOf(memory);
  await memory.close();
  const path = join(memory.home, 'memory.db');
  const db = openDatabase(path);
  const pages = db.prepare('SELECT name, pageno, pagetype FROM dbstat').all();
  db.close();
  const pagesOf = (table, type) =>
    pages
      .filter(({ name, pagetype }) => name === table && pagetype === (type ?? pagetype))
      .map(({ pageno }) => pageno);
  return { home: memory.home, path, bytes: readFileSync(path), contents, pagesOf };
}

async function talkative() {
  const memory = scratchMemory({ project: 'teashop' });
  await memory.store({ content: 'Releases go out on Tuesdays.' });
  await memory.say('We use Kafka.');
  await memory.addMessages({
    threadId: 'long',
    messages: Array.from({ length: MESSAGES }, (_, at) =>
      user(`Step ${at}. ${filler(at === 7 ? 400 : 5)}`),
    ),
  });
  return memory;
}

function wiped(bytes, pages, fill = 0) {
  const copy = Buffer.from(bytes);
  for (const page of pages) copy.fill(fill, (page - 1) * PAGE, page * PAGE);
  return copy;
}

function salvaged(bytes) {
  const path = join(scratchFolder(), 'memory.db');
  writeFileSync(path, bytes);
  return restored(path);
}

test('a damaged store is never written over, and doctor explains it and salvages it', async () => {
  const { home, path, bytes, contents } = await closedStore();
  const damaged = wiped(bytes, [1], 0x55);
  writeFileSync(path, damaged);
  const options = { env: { THREADLORE_HOME: home } };
  const cure = expect.stringMatching(/damaged.*doctor --salvage/);

  expect(run(['store', 'We use Kafka.'], options)).toMatchObject({ status: 1, stderr: cure });
  expect(
    run(['hook', 'claude-code'], {
      ...options,
      input: '{"session_id":"s","hook_event_name":"UserPromptSubmit","prompt":"We use Kafka."}',
    }),
  ).toMatchObject({ status: 0, stdout: '' });
  const { call } = await connect(options);
  expect((await call('memory_store', { content: 'We use Kafka.' })).error).toMatchObject({
    code: 'STORE_ERROR',
    message: cure,
  });
  expect(run(['doctor'], options)).toMatchObject({ status: 1, stdout: cure });
  expect(readFileSync(path).equals(damaged)).toBe(true);

  const { salvage, checks } = run(['doctor', '--salvage', '--json'], options).json();
  expect(checks).toContainEqual(expect.objectContaining({ name: 'Store', status: 'ok' }));
  expect(readFileSync(salvage.damagedFile).equals(damaged)).toBe(true);
  expect(await contentsOf(scratchMemory({ home, project: 'teashop' }))).toEqual(contents);
  expect((await call('memory_store', { content: 'We use Kafka.' })).success).toBe(true);
  expect(run(['doctor', '--salvage'], options).stdout).toContain('is not damaged');
  expect(readdirSync(home).filter((name) => name.startsWith('damaged-'))).toHaveLength(1);
  run(['uninstall', '--purge', '--yes'], options);
  expect(existsSync(home)).toBe(false);
});

test('the pages of a sound store give every row that SQLite does, those in its log too', async () => {
  const memory = await livedIn();
  await memory.say(filler(3_000));
  const [copy, folder] = [join(scratchFolder(), 'memory.db'), scratchFolder()];
  // As a crash leaves it. Our handles would drop the locks of the store, which nothing else is using.
  for (const suffix of ['', '-wal'])
    copyFileSync(join(memory.home, `memory.db${suffix}`), copy + suffix);
  salvageRows(copy, folder);
  const made = /^(?:passages|\w+_vectors|activity|communities|layer_zero|turns|graph_revision)$/;
  expect(rowsOf(folder, made)).toEqual(rowsOf(memory.home, made));
});

test('each kind of loss costs only what lay on the lost pages', async () => {
  const { bytes, pagesOf, contents } = await closedStore(talkative);
  const all = contents.counts.episodes;
  const lose = (table, type) => wiped(bytes, pagesOf(table, type));
  const cases = {
    'the root of the archive': [lose('episodes', 'internal'), all],
    'a page of the archive': [wiped(bytes, [pagesOf('episodes', 'leaf')[5]], 0xff), all - 20],
    'a part of a long message': [wiped(bytes, [pagesOf('episodes', 'overflow')[1]]), all - 1],
    'the page with what two facts came from': [
      wiped(bytes, [pagesOf('episodes', 'leaf')[0]]),
      all - 20,
    ],
    'the keyword index': [lose('passage_terms_data'), all],
    'the threads': [lose('threads'), all],
    'the projects': [lose('projects'), all],
    'the facts': [lose('facts'), all],
    'the entities': [lose('entities'), all],
    'the schema': [lose('sqlite_schema'), all],
    'the end of the file': [
      bytes.subarray(0, pagesOf('episodes', 'leaf').at(-3) * PAGE + 100),
      all - 30,
    ],
  };
  for (const [loss, [damaged, least]] of Object.entries(cases)) {
    const memory = await salvaged(damaged);
    const { facts } = await memory.getUserSummary({ project: '*' });
    expect(memory.result.salvaged, loss).toBe(true);
    expect((await memory.status()).episodes, loss).toBeGreaterThanOrEqual(least);
    expect(facts.map(({ fact }) => fact).sort(), loss).toEqual([
      'Releases go out on Tuesdays.',
      'We use Kafka.',
    ]);
    expect(await memory.found('Step 150', { project: '*' }), loss).toContain(
      `Step 150. ${filler(5)}`,
    );
    expect(integrityOf(memory.home), loss).toEqual(['ok']);
  }
});

test('a changed byte within a value, which SQLite does not notice, costs only that value', async () => {
  const { bytes, contents } = await closedStore(talkative);
  const uuid = /[\da-f-]{36}(?=teashop)/.exec(bytes.toString('latin1'))[0];
  const changed = bytes
    .toString('latin1')
    .replaceAll(uuid, uuid.replace('-', '?'))
    .replaceAll('conversationdirect', 'conversationdirekt')
    .replaceAll('messageuser', 'messageusdr');
  const memory = await salvaged(Buffer.from(changed, 'latin1'));
  expect(memory.result.salvaged).toBe(true);
  expect(await memory.status()).toMatchObject({ episodes: contents.counts.episodes, facts: 2 });
});

test.each(['evidence', 'episodes'])(
  'with the %s lost, again and again, the facts stay and can be forgotten',
  async (table) => {
    let memory = scratchMemory({ project: 'teashop' });
    await memory.say('We chose Quokkadb because it is small.', '2026-01-01', 'talk');
    await memory.store({ content: 'Releases go out on Tuesdays.' });
    for (let round = 0; round < 2; round++) {
      const { bytes, pagesOf } = await closedStore(() => memory);
      memory = await salvaged(wiped(bytes, pagesOf(table)));
      expect(await memory.status()).toMatchObject({ episodes: 2, facts: 2 });
    }
    await memory.forget(
      table === 'evidence'
        ? { threadId: 'talk' }
        : { uuids: [(await memory.edges('Quokkadb'))[0].uuid] },
    );
    expect(bytesUnder(memory.home)).not.toContain('quokkadb');
  },
);

test('whatever bytes are changed, salvage ends with a sound store that has nothing forgotten in it', async () => {
  const { bytes } = await closedStore();
  const used = [...bytes.keys()].filter((at) => bytes[at] !== 0 && at >= 100);
  const change = fc.tuple(
    fc.noBias(fc.nat(used.length - 1)),
    fc.uint8Array({ minLength: 1, maxLength: 12 }),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(change, { minLength: 20, maxLength: 400, size: 'max' }),
      async (changes) => {
        const damaged = Buffer.from(bytes);
        for (const [at, noise] of changes) Buffer.from(noise).copy(damaged, used[at]);
        const memory = await salvaged(damaged);
        expect(integrityOf(memory.home)).toEqual(['ok']);
        expect((await memory.status()).episodes).toBeGreaterThan(0);
        expect(await memory.index({ project: '*' })).toContain('<threadlore>');
        expect(bytesUnder(memory.home)).not.toMatch(/quokka|wombat/);
        await memory.close();
      },
    ),
    { ...seeded(1, 8), endOnFailure: true },
  );
});

test('a process whose store was moved away stops writing, and says why', async () => {
  const memory = scratchMemory();
  await memory.store({ content: 'Before.' });
  for (const suffix of ['', '-wal', '-shm'])
    renameSync(join(memory.home, `memory.db${suffix}`), join(memory.home, `old${suffix}`));
  openStore(memory.home).close();
  await expect(memory.store({ content: 'After.' })).rejects.toThrow(
    /moved, deleted or replaced.*Restart/,
  );
});
