import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { VECTOR_BINARY } from '../../src/store/vector-extension.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { assistant, scratchMemory, user } from '../support/memory.js';
import { GROUPS, toyModel } from '../support/models.js';
import { connect, ROOT, run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';

const CAR = 'The car would not start.';

function withEmbedder(model = toyModel(), options) {
  process.env.THREADLORE_EMBEDDINGS = model;
  return scratchMemory(options);
}

function vectorsIn(home) {
  const db = openDatabase(join(home, 'memory.db'), { readonly: true });
  const tables = ['passage', 'stretch', 'fact'].map((name) =>
    db.prepare(`SELECT vector FROM ${name}_vectors`).pluck().all(),
  );
  db.close();
  return tables;
}

test('a message, a data item and a stored fact are found by meaning as soon as they are written', async () => {
  const memory = withEmbedder();
  await memory.say(CAR);
  await memory.addData({ type: 'text', data: 'Each invoice is kept ten years.' });
  await memory.store({ content: 'The importer is slow on Mondays.' });
  expect(await memory.found('automobile')).toEqual([CAR]);
  expect(await memory.found('receipts')).toEqual(['Each invoice is kept ten years.']);
  expect(await memory.edges('sluggish')).toMatchObject([
    { fact: 'The importer is slow on Mondays.' },
  ]);
  expect(await memory.context('what is laggy?')).toContain(
    'Facts:\n- The importer is slow on Mondays.',
  );
  expect((await memory.status()).embeddings).toMatchObject({
    state: 'on',
    dimensions: 16,
    pending: 0,
  });
});

test('what is merely nearest is not returned, and a list to forget from goes by the words alone', async () => {
  const memory = withEmbedder();
  await memory.say(CAR);
  await memory.store({ content: 'The dog is old.' });
  expect(await memory.search({ query: 'physician' })).toEqual({ edges: [], episodes: [] });
  expect(await memory.search({ query: 'kubernetes' })).toEqual({ edges: [], episodes: [] });
  expect((await memory.forget({ query: 'vehicle puppy' })).matches).toEqual([]);
});

test('meaning keeps to the project and to the filters', async () => {
  const memory = withEmbedder();
  await memory.addMessages({ project: 'other', messages: [user('My vehicle is blue.')] });
  await memory.say(CAR, '2026-01-01', 'january');
  await memory.say('The car was towed.', '2026-02-01', 'february');
  const found = (searchFilters) => memory.found('automobile', { searchFilters });
  expect(await found({})).toHaveLength(2);
  expect(await found({ threadId: 'january' })).toEqual([CAR]);
  expect(await found({ after: '2026-01-15' })).toEqual(['The car was towed.']);
});

test('in an archive too large to compare whole, the right stretch of a long thread is still found', async () => {
  const memory = withEmbedder();
  for (let thread = 0; thread < 4; thread++) {
    const messages = Array.from({ length: 1000 }, (_, at) =>
      thread === 1 && at === 500
        ? user(CAR)
        : assistant(`The ${GROUPS[1 + (at % 5)][0]} number ${at}.`),
    );
    await memory.addMessages({ messages });
  }
  const { episodes } = await memory.search({ query: 'automobile', explain: true });
  expect(episodes[0]).toMatchObject({
    content: CAR,
    explain: { signals: { meaning: expect.any(Number) } },
  });
});

test('import and memory_ingest leave vectors; what a hook wrote gets them from the next job', async () => {
  const env = { THREADLORE_EMBEDDINGS: toyModel(), THREADLORE_PROJECT: 'app' };
  const [first, second] = ['a', 'b'].map((name) => join(scratchFolder(), `${name}.jsonl`));
  save(first, [claudeSession('a', '/app').user(CAR)]);
  save(second, [claudeSession('b', '/app').user('The dog barked.')]);
  const found = (query) =>
    run(['search', query, '--json'], { env })
      .json()
      .episodes.map(({ content }) => content);
  const pending = () => run(['status', '--json'], { env }).json().embeddings.pending;
  run(['import', first], { env });
  expect([pending(), found('vehicle')]).toEqual([0, [CAR]]);

  const input = JSON.stringify({
    session_id: 's',
    hook_event_name: 'UserPromptSubmit',
    prompt: 'Send the invoice to Ana.',
  });
  run(['hook', 'claude-code'], { env, input });
  expect(pending()).toBe(1);
  const { call } = await connect({ args: ['--tools', 'all'], env });
  await vi.waitFor(
    async () => expect((await call('memory_status')).embeddings.pending).toBe(0),
    20_000,
  );
  expect(found('receipt')).toEqual(['Send the invoice to Ana.']);
  await call('memory_ingest', { path: second });
  expect((await call('memory_status')).embeddings.pending).toBe(0);
});

test('forgetting takes the vectors too, even in a process with no model', async () => {
  const memory = withEmbedder();
  const { messageUuids } = await memory.addMessages({
    threadId: 't',
    messages: [user(CAR), user('The dog barked.')],
  });
  const { uuid } = await memory.store({ content: 'The invoice is late.' });
  const plain = withEmbedder('off', memory);
  await plain.forget({ uuids: [messageUuids[0], uuid] });
  const [passages, stretches, facts] = vectorsIn(memory.home);
  // The stretch is the dog's alone again.
  expect([passages.length, stretches, facts]).toEqual([1, passages, []]);
  await plain.forget({ threadId: 't' });
  expect(vectorsIn(memory.home)).toEqual([[], [], []]);
});

describe('when the model changes', () => {
  // To the new model, a car is a kind of dog.
  const groups = [
    ['automobile', 'vehicle', 'lorry'],
    ...GROUPS.slice(1, 4),
    ['dog', 'puppy', 'car'],
    GROUPS[5],
  ];

  test.each([
    ['another size', 24],
    ['the same size', 16],
  ])('to one of %s, search goes by keyword until all is embedded again', async (_, dimensions) => {
    const before = withEmbedder();
    await before.say(CAR);
    await before.store({ content: 'The car is red.' });
    const memory = withEmbedder(toyModel({ groups, dimensions }), before);
    expect(await memory.found('start')).toEqual([CAR]);
    expect(await memory.search({ query: 'automobile' })).toEqual({ edges: [], episodes: [] });
    expect((await memory.status()).embeddings.pending).toBeGreaterThan(0);

    await memory.observe();
    expect(await memory.search({ query: 'puppy' })).toMatchObject({
      edges: { length: 1 },
      episodes: [{ content: CAR }],
    });
    expect((await memory.status()).embeddings).toMatchObject({ dimensions, pending: 0 });
  });

  test('in place, a server that starts embeds again by itself', async () => {
    const env = { THREADLORE_EMBEDDINGS: toyModel() };
    run(['store', 'The car is red.'], { env });
    toyModel({ groups, folder: env.THREADLORE_EMBEDDINGS });
    const { call } = await connect({ env });
    await vi.waitFor(
      async () => expect((await call('memory_search', { query: 'puppy' })).edges).toHaveLength(1),
      20_000,
    );
  });

  test('a process that still has the old one does not take the store back', async () => {
    const old = withEmbedder();
    await old.say(CAR);
    const current = withEmbedder(toyModel({ groups }), old);
    await current.observe();
    await old.say('The invoice is late.');
    await old.observe();
    expect(await old.search({ query: 'invoice' })).toMatchObject({
      episodes: [{}],
      notice: expect.stringContaining('Restart'),
    });
    expect(await current.found('puppy')).toEqual([CAR]);
  });

  test('a copy of the same model in another folder changes nothing', async () => {
    const before = withEmbedder();
    await before.say(CAR);
    expect((await withEmbedder(toyModel(), before).status()).embeddings.pending).toBe(0);
  });
});

test.each([
  ['is gone', (folder) => rmSync(folder, { recursive: true }), /no model\.safetensors in/],
  [
    'is damaged',
    (folder) => writeFileSync(join(folder, 'model.safetensors'), 'x'),
    /not a safetensors file/,
  ],
])('if the model %s, search goes by keyword and status says why', async (_, spoil, reason) => {
  const folder = toyModel();
  spoil(folder);
  const memory = withEmbedder(folder);
  await memory.say(CAR);
  expect(await memory.found('car')).toEqual([CAR]);
  expect((await memory.status()).embeddings).toEqual({
    state: 'failed',
    reason: expect.stringMatching(reason),
  });
  await expect(memory.facade.embed()).rejects.toThrow(reason);
});

test.each(['absent', 'damaged'])(
  'if the vector extension is %s, a store with vectors still works, and status says why',
  (state) => {
    const env = { THREADLORE_EMBEDDINGS: toyModel() };
    const { uuid } = run(['store', 'The dog is old.', '--json'], { env }).json();
    const copy = scratchFolder();
    for (const part of ['bin', 'dist', 'package.json'])
      cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    mkdirSync(join(copy, VECTOR_BINARY, '..'), { recursive: true });
    if (state === 'damaged') writeFileSync(join(copy, VECTOR_BINARY), 'not a library');

    const without = (...args) => run(args, { env, bin: join(copy, 'bin', 'threadlore.js') });
    without('store', 'The car is red.');
    expect(without('search', 'car').stdout).toContain('The car is red.');
    expect(without('forget', uuid, '--json').json().forgotten.facts).toBe(1);
    expect(without('status').stdout).toMatch(
      /by keyword only\. The vector extension \(sqlite-vec\) cannot load/,
    );
    expect(without('doctor').stdout).toMatch(/warn +Search .*sqlite-vec/);
  },
);

test('the copy that init makes searches by meaning too', () => {
  run(['init', '--codex', '--yes'], { env: { PATH: '', THREADLORE_EMBEDDINGS: toyModel() } });
  const bin = join(
    process.env.HOME,
    '.local',
    'share',
    'threadlore',
    'runtime',
    'bin',
    'threadlore.js',
  );
  run(['store', 'The car is red.'], { bin });
  expect(run(['search', 'vehicle'], { bin }).stdout).toContain('The car is red.');
});
