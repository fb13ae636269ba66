import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchMemory } from '../support/memory.js';

const texts = (edges) => edges.map(({ fact }) => fact);

test('the spellings of a name are one typed entity', async () => {
  const memory = scratchMemory();
  await memory.say('We use Postgres for invoices. Ana works at Initech.');
  await memory.store({
    content: 'PostgreSQL backups run nightly from the billing service, see scripts/backup.sh.',
  });
  const { nodes } = await memory.search({ query: 'postgres', scope: 'nodes', limit: 20 });
  expect(nodes.filter(({ name }) => /postgres/i.test(name))).toMatchObject([
    { name: 'PostgreSQL', labels: ['Service'], attributes: { aliases: ['Postgres', 'pgsql'] } },
  ]);
  expect((await memory.explore({ name: 'pgsql' })).facts).toHaveLength(2);
  const labelOf = async (name) => (await memory.explore({ name })).node.labels[0];
  expect(
    await Promise.all(['Ana', 'Initech', 'Billing-Service', 'backup.sh', 'app'].map(labelOf)),
  ).toEqual(['Person', 'Organization', 'Service', 'File', 'Project']);
});

test('a fact shows its evidence, its history and its causal chain', async () => {
  const memory = scratchMemory();
  const locks = await memory.store({
    content: 'Row locks stalled the monthly close.',
    kind: 'gotcha',
  });
  await memory.store({
    content: 'The ledger is in Postgres.',
    topic: 'ledger store',
    validAt: '2026-01-01',
  });
  const move = await memory.store({
    content: 'The ledger is in TigerBeetle.',
    topic: 'ledger store',
    causedBy: [locks.uuid],
  });
  const result = await memory.store({
    content: 'The close takes four minutes.',
    kind: 'outcome',
    causedBy: move.uuid,
  });

  const explored = await memory.explore({ uuid: move.uuid });
  expect(texts(explored.history)).toEqual(['The ledger is in Postgres.']);
  expect(explored.evidence.map(({ content }) => content)).toEqual([
    'The ledger is in TigerBeetle.',
  ]);
  expect(texts(explored.effects)).toEqual(['The close takes four minutes.']);
  expect(texts((await memory.explore({ uuid: result.uuid })).causes)).toEqual([
    'The ledger is in TigerBeetle.',
    'Row locks stalled the monthly close.',
  ]);
});

test('a reason that is a known fact becomes a causal link, and facts of one thread follow each other', async () => {
  const memory = scratchMemory();
  await memory.say('Gotcha: row locks stall the monthly close.', undefined, 't');
  await memory.say('We chose TigerBeetle because row locks stall the close.', undefined, 't');
  const { causes, facts } = await memory.explore({
    uuid: (await memory.edges('tigerbeetle'))[0].uuid,
  });
  expect(texts(causes)).toEqual(['row locks stall the monthly close.']);
  expect(texts(facts)).toEqual(texts(causes));
});

test('a file is one entity by its absolute and its relative path', async () => {
  const memory = scratchMemory();
  await memory.addMessages({
    messages: [
      {
        role: 'tool',
        content: 'ok',
        toolCall: { name: 'Edit', filesChanged: [join(memory.project, 'src', 'pay.ts')] },
      },
    ],
  });
  await memory.store({ content: 'Amounts are in cents.', files: ['./src/pay.ts'] });
  const { node, facts, evidence } = await memory.explore({ file: 'pay.ts' });
  expect([node.name, texts(facts), evidence.length]).toEqual([
    'src/pay.ts',
    ['Amounts are in cents.'],
    2,
  ]);
  await expect(memory.explore({ file: 'ay.ts' })).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('JSON describes an entity, and is searched with its escapes undone', async () => {
  const memory = scratchMemory();
  await memory.addData({
    type: 'json',
    data: '{"product": "Coffee Maker", "price": 89.99, "note": "first\\nsecond caf\\u00e9"}',
  });
  expect((await memory.explore({ name: 'coffee maker' })).node.attributes).toMatchObject({
    price: 89.99,
  });
  expect(await memory.found('second')).toHaveLength(1);
  expect(await memory.found('cafe')).toHaveLength(1);
});

test('entities that are named together form communities', async () => {
  const memory = scratchMemory();
  for (const text of [
    'Kafka feeds ClickHouse.',
    'Check ClickHouse and Grafana.',
    'Kafka lag shows in Grafana.',
    'Vite builds Svelte.',
    'Svelte with Tailwind under Vite.',
  ])
    await memory.say(text);
  await memory.observe();
  const { communities } = await memory.search({ query: 'kafka', scope: 'communities' });
  expect(communities.map(({ name }) => name.split(', ').sort())).toEqual([
    ['ClickHouse', 'Grafana', 'Kafka'],
  ]);
  expect(await memory.index()).toMatch(/Ask about: (\w+, ){5}\w+\n/);
});

test('the graph in memory follows what another connection stores and forgets', async () => {
  const one = scratchMemory();
  const other = scratchMemory({ home: one.home, project: one.project });
  await one.store({ content: 'Kafka feeds ClickHouse.' });
  expect(await one.edges('kafka')).toHaveLength(1);
  const { uuid } = await other.store({ content: 'ClickHouse keeps ninety days.' });
  expect(texts(await one.edges('kafka'))).toEqual([
    'Kafka feeds ClickHouse.',
    'ClickHouse keeps ninety days.',
  ]);
  await other.forget({ uuids: [uuid] });
  expect(await one.edges('kafka')).toHaveLength(1);
});
