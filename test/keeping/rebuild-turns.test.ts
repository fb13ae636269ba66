import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { factIndex } from '../../src/store/keyword-index.js';
import { openStore } from '../../src/store/open.js';
import { Pace } from '../../src/store/pace.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { alter, contentsOf, integrityOf, rowsOf } from '../support/contents.js';
import { filler } from '../support/files.js';
import { backedUp, exported, rebuilt, restored } from '../support/keeping.js';
import { scratchMemory, user } from '../support/memory.js';
import { run, runAside } from '../support/processes.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';

const INDEXES = ['passage_terms', 'fact_terms', 'entity_terms', 'observation_terms'];
const SECRET = 'zqxjkvw';

/** Enough passages for several slices, a fact and an observation in each thread, and a secret in the first. */
async function filled() {
  const memory = scratchMemory({ project: 'shop' });
  await memory.say(`Never tell ${SECRET} about Kafka.`, '2026-01-01', 'secret');
  for (const thread of ['early', 'middle', 'late']) {
    const parcels = Array.from({ length: 40 }, (_, at) => `Please find parcel ${thread}${at}.`);
    await memory.addMessages({
      threadId: thread,
      messages: [`Never skip the ${thread} tests.`, ...parcels, filler(40)].map((text) =>
        user(text, '2026-01-02'),
      ),
    });
  }
  await memory.observe();
  return { ...memory, env: { THREADLORE_HOME: memory.home, THREADLORE_PROJECT: 'shop' } };
}

function read(home, work) {
  const db = openDatabase(join(home, 'memory.db'), { readonly: true });
  try {
    return work(db);
  } finally {
    db.close();
  }
}

const column = (home, sql) => read(home, (db) => db.prepare(sql).pluck().all());
const has = (home, table) => column(home, 'SELECT name FROM sqlite_schema').includes(table);
const schemaOf = (home) => [
  ...column(
    home,
    `SELECT name || replace(replace(coalesce(sql, ''), '"', ''), '''', '') FROM sqlite_schema ORDER BY name`,
  ),
  ...INDEXES.map((index) =>
    column(home, `SELECT v FROM ${index}_config WHERE k = 'secure-delete'`),
  ),
];

/** Every term of an index, with its row. */
const entriesOf = (home, index) =>
  read(home, (db) => {
    db.exec(`CREATE VIRTUAL TABLE temp.entries USING fts5vocab(main, ${index}, instance)`);
    return db.prepare("SELECT term || ' ' || doc FROM entries").pluck().all();
  });

/** Rebuilds on a connection of its own, one step to a turn, and awaits `between` in every gap. */
async function rebuildInSteps(memory, between) {
  let isInGap = false;
  const spies = [
    vi.spyOn(Pace.prototype, 'isGapDue', 'get').mockReturnValue(true),
    vi.spyOn(Pace.prototype, 'giveWay').mockImplementation(async () => {
      if (isInGap) return;
      isInGap = true;
      await between();
      isInGap = false;
    }),
  ];
  try {
    await (await scratchMemory({ home: memory.home, project: 'shop' }).facade.admin()).rebuild({});
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** A kill undoes the open transaction, so it leaves what a stop in the gap before would. */
async function stopRebuild(memory, when) {
  const stop = () => {
    if (when()) throw new Error('Stopped.');
  };
  await expect(rebuildInSteps(memory, stop)).rejects.toThrow('Stopped.');
}

const LEFTOVERS = {
  'half a draft': (home) =>
    has(home, 'passage_terms_cursor') && column(home, 'SELECT id FROM passage_terms_cursor')[0] > 0,
  'a retired index': (home) => has(home, 'retired_terms'),
  'a draft of the facts': (home) =>
    has(home, 'fact_terms_cursor') && column(home, 'SELECT id FROM fact_terms_cursor')[0] > 0,
};

test('in every gap the store is sound and searches find all, and the schema ends as it began', async () => {
  const memory = await filled();
  const [schema, entries] = [schemaOf(memory.home), entriesOf(memory.home, 'passage_terms')];
  const seen = new Set();
  await rebuildInSteps(memory, async () => {
    for (const [name, isThere] of Object.entries(LEFTOVERS))
      if (isThere(memory.home)) seen.add(name);
    expect(integrityOf(memory.home)).toEqual(['ok']);
    expect(entriesOf(memory.home, 'passage_terms')).toEqual(entries);
    expect(await memory.found('late39')).toContain('Please find parcel late39.');
    expect(await memory.edges('skip')).toHaveLength(3);
  });
  expect(seen.size).toBe(3);
  expect(schemaOf(memory.home)).toEqual(schema);
});

test('what is added, changed and forgotten in the gaps is indexed as if there had been no rebuild', async () => {
  const memory = await filled();
  // The live index has had every write, so its successor must equal it at the moment of the swap.
  let [gap, live, drafted] = [0, {}, []];
  const swapped = [];
  await rebuildInSteps(memory, async () => {
    for (const index of drafted.filter((each) => !has(memory.home, `${each}_draft`))) {
      expect(entriesOf(memory.home, index)).toEqual(live[index]);
      swapped.push(index);
    }
    drafted = INDEXES.filter((index) => has(memory.home, `${index}_draft`));
    if (drafted.length === 0) return;
    // A writer that added a row past the cursor in every gap would never let one step be the last.
    if (++gap % 4 !== 0) {
      for (const threadId of ['early', 'late'])
        await memory.say(`Always lint src/${threadId}${gap}.ts first.`, '2026-01-03', threadId);
      for (const query of [`early${gap}`, `late${gap}`]) {
        const { episodes } = await memory.search({ query, scope: 'episodes' });
        const doomed = episodes.filter(({ content }) =>
          content.includes(gap % 2 ? 'parcel' : 'lint'),
        );
        await memory.forget({ uuids: [doomed[0].uuid] });
      }
      await memory.observe();
    }
    live = Object.fromEntries(drafted.map((index) => [index, entriesOf(memory.home, index)]));
  });
  expect(swapped).toEqual(INDEXES);
  expect(integrityOf(memory.home)).toEqual(['ok']);
});

test('a hook in another process writes behind the cursor, and its prompt is found afterwards', async () => {
  const memory = await filled();
  const hook = (prompt) =>
    run(['hook', 'claude-code'], {
      env: memory.env,
      input: JSON.stringify({ hook_event_name: 'UserPromptSubmit', session_id: 'one', prompt }),
    });
  hook('Where is the ledger?');
  await memory.say('This thread comes after it.', undefined, 'last');
  const prompts = [];
  await rebuildInSteps(memory, () => {
    if (!has(memory.home, 'passage_terms_draft')) return;
    prompts.push(`Where is walrus ${prompts.length}?`);
    hook(prompts.at(-1));
  });
  expect(await memory.found('walrus')).toEqual(expect.arrayContaining(prompts));
});

test.each(Object.keys(LEFTOVERS))(
  'a forget leaves no byte in %s, and the next rebuild clears that away',
  async (leftover) => {
    const memory = await filled();
    const schema = schemaOf(memory.home);
    await stopRebuild(memory, () => LEFTOVERS[leftover](memory.home));
    await memory.forget({ threadId: 'secret' });
    expect(bytesUnder(memory.home)).not.toContain(SECRET.slice(1));
    await rebuilt(memory);
    expect(await memory.found('late39')).toContain('Please find parcel late39.');
    expect(schemaOf(memory.home)).toEqual(schema);
    expect(integrityOf(memory.home)).toEqual(['ok']);
  },
);

test.each(Object.keys(LEFTOVERS))(
  'an export, a backup and a salvage take no notice of %s',
  async (leftover) => {
    const memory = await filled();
    const [schema, contents] = [schemaOf(memory.home), await contentsOf(memory)];
    await stopRebuild(memory, () => LEFTOVERS[leftover](memory.home));
    const damaged = await backedUp(memory);
    writeFileSync(damaged, readFileSync(damaged).fill(0, 100, 4_000));
    for (const file of [await exported(memory), await backedUp(memory), damaged]) {
      const copy = await restored(file, scratchMemory({ project: 'shop' }));
      expect(copy.result.salvaged).toBe(file === damaged);
      expect(await contentsOf(copy)).toEqual(contents);
      expect(schemaOf(copy.home)).toEqual(schema);
    }
  },
);

test.each(Object.keys(LEFTOVERS))(
  'a second rebuild, begun while the first has %s, does no harm',
  async (leftover) => {
    const memory = await filled();
    const state = () => [
      schemaOf(memory.home),
      entriesOf(memory.home, 'passage_terms'),
      entriesOf(memory.home, 'fact_terms'),
    ];
    const before = state();
    let second;
    await rebuildInSteps(memory, () => {
      if (LEFTOVERS[leftover](memory.home)) second ??= run(['rebuild'], memory);
    });
    expect(second.status).toBe(0);
    expect(state()).toEqual(before);
    const both = await Promise.all([1, 2].map(() => runAside(['rebuild'], memory)));
    expect(both.map(({ status }) => status)).toEqual([0, 0]);
    expect(state()).toEqual(before);
  },
);

test.each([
  'DELETE FROM passage_terms_data',
  "UPDATE passage_terms_data SET block = x'ffffffffffffffff'",
  'DELETE FROM passage_terms_idx; DELETE FROM passage_terms_data WHERE id > 10',
  "INSERT INTO passage_terms (rowid, terms) VALUES (7, 'stray')",
  'DELETE FROM passages WHERE start > 0; UPDATE passages SET end = 5',
  'INSERT INTO passages VALUES (7, 0, 5)',
  'UPDATE threads SET tokens = 1, passages = 1; UPDATE activity SET day = day + 100',
  'UPDATE mention_counts SET mentions = 9; INSERT INTO mention_counts VALUES (77, 77, 0)',
])('it repairs a store after: %s', async (damage) => {
  const memory = await filled();
  const state = () => {
    const { threads, activity, mention_counts: mentions } = rowsOf(memory.home);
    const passages = column(memory.home, 'SELECT json_array(id, start, end) FROM passages');
    return {
      threads,
      activity,
      mentions,
      passages,
      entries: entriesOf(memory.home, 'passage_terms'),
    };
  };
  const before = state();
  const db = openDatabase(join(memory.home, 'memory.db'));
  db.unsafeMode(true);
  db.exec(damage).close();
  await rebuilt(memory);
  expect(state()).toEqual(before);
  expect(integrityOf(memory.home)).toEqual(['ok']);
});

test('a row that is indexed again does not undo the changes that follow it in a transaction', () => {
  const store = openStore(scratchFolder());
  onTestFinished(() => store.close());
  store.write(() => [1, 3].forEach((id) => factIndex.add(store, id, 'kafka')));
  store.write(() => {
    factIndex.remove(store, 1, 'kafka');
    factIndex.add(store, 1, 'kafka topic');
    factIndex.add(store, 2, 'kafka');
    factIndex.remove(store, 3, 'kafka');
  });
  expect(factIndex.find(store, [['kafka']])).toEqual([1, 2]);
});

test('a large retired index goes in several turns', async () => {
  const memory = await filled();
  await stopRebuild(memory, () => has(memory.home, 'retired_terms'));
  alter(
    memory.home,
    `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 600)
     INSERT INTO retired_terms SELECT -i, zeroblob(10) FROM n`,
  );
  const sizes = new Set();
  await rebuildInSteps(memory, () => {
    if (has(memory.home, 'retired_terms'))
      sizes.add(column(memory.home, 'SELECT count(*) FROM retired_terms WHERE id < 0')[0]);
  });
  expect([...sizes]).toEqual([350, 100, 0]);
});

test('the lock is free between the jobs that follow', async () => {
  const memory = await filled();
  await (await memory.facade.admin()).rebuild({});
  const other = openDatabase(join(memory.home, 'memory.db'), { timeout: 0 });
  onTestFinished(() => other.close());
  const gaps = vi
    .spyOn(Pace.prototype, 'giveWay')
    .mockImplementation(async () => void other.exec('BEGIN IMMEDIATE; COMMIT'));
  const { completed } = await memory.observe({ isLocalOnly: true });
  expect(completed).toBeGreaterThan(3);
  expect(gaps.mock.calls.length).toBeGreaterThanOrEqual(completed);
});
