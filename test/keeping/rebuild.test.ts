import { expect, test } from 'vitest';
import { alter, contentsOf, integrityOf, rowsOf } from '../support/contents.js';
import { exported, rebuilt, restored } from '../support/keeping.js';
import { FORGOTTEN, livedIn } from '../support/lived-in.js';
import { assistant, scratchMemory, user } from '../support/memory.js';
import { replica, syncAll, usePostgres } from '../support/replicas.js';

const postgres = usePostgres();
const UNCHANGED = { factsAdded: 0, factsRemoved: 0 };
const withoutDates = ({ observations, ...rows }) => ({
  ...rows,
  observations: observations.map((row) => row.replace(/"created_at":\d+/, '')),
});

/** As if the rules that read it had been others than today's. */
const reword = (memory, from, to) =>
  alter(memory.home, `UPDATE episodes SET content = '${to}' WHERE content = '${from}'`);

test('a sound store stays as it is: notes, edits, pins, the work of a model, and what was forgotten', async () => {
  const memory = await livedIn();
  const [rows, contents] = [rowsOf(memory.home), await contentsOf(memory)];
  expect(await rebuilt(memory)).toMatchObject(UNCHANGED);
  expect(withoutDates(rowsOf(memory.home))).toEqual(withoutDates(rows));
  expect(await contentsOf(memory)).toEqual(contents);
  expect(await memory.facts()).not.toContain(FORGOTTEN.fact);
});

test('indexes, counts, and facts of the rules and of notes come back when they are lost', async () => {
  const memory = await livedIn();
  const essence = async () => {
    const { facts, ...rest } = await contentsOf(memory);
    return {
      ...rest,
      facts: facts.map((fact) => ({ ...fact, createdAt: 0 })),
      found: await memory.found('refunds'),
    };
  };
  const before = await essence();
  const emptied = ['passage', 'fact', 'entity', 'observation'].map(
    (name) => `INSERT INTO ${name}_terms (${name}_terms) VALUES ('delete-all');`,
  );
  alter(
    memory.home,
    `${emptied.join('')}
     DELETE FROM facts WHERE text LIKE '%pnpm%' OR text LIKE '%Wednesdays%' OR text LIKE '%S3%';
     DELETE FROM passages WHERE id % 3 = 0; DELETE FROM mention_counts; DELETE FROM stances;
     DELETE FROM failures; DELETE FROM observations WHERE NOT by_model;`,
  );
  expect(await memory.found('refunds')).toEqual([]);
  expect((await rebuilt(memory)).factsAdded).toBeGreaterThan(4);
  expect(await essence()).toEqual(before);
  expect(integrityOf(memory.home)).toEqual(['ok']);
});

test('a fact that the rules no longer find goes, and what it closed holds again, unless someone chose to keep it', async () => {
  const memory = scratchMemory();
  const doubtful = [
    'We moved from npm to pnpm.',
    'Never log card numbers.',
    'Always squash commits.',
  ];
  await memory.say('We use npm.', '2026-01-01');
  for (const text of doubtful) await memory.say(text, '2026-02-01');
  await memory.facade.dashboard('pinFact', {
    uuid: (await memory.edges('card'))[0].uuid,
    isPinned: true,
  });
  await memory.store({ content: doubtful[2] });
  for (const text of doubtful)
    alter(
      memory.home,
      `UPDATE episodes SET content = 'ok' WHERE provenance = 'user' AND content = '${text}'`,
    );
  expect(await rebuilt(memory)).toMatchObject({ factsAdded: 0, factsRemoved: 1 });
  expect(await memory.facts()).toEqual([
    'Always squash commits.',
    'Never log card numbers.',
    'We use npm.',
  ]);
  expect((await memory.listEntities({})).nodes.map(({ name }) => name)).not.toContain('pnpm');
});

test('a fact that the rules now read otherwise keeps its id and takes the new reading', async () => {
  const memory = scratchMemory();
  await memory.say('We use Kafka.');
  const [before] = await memory.edges('Kafka');
  alter(
    memory.home,
    "UPDATE facts SET kind = 'outcome', relation = 'OTHER', target_id = source_id",
  );
  expect(await rebuilt(memory)).toMatchObject(UNCHANGED);
  expect(await memory.edges('Kafka')).toEqual([{ ...before, score: expect.any(Number) }]);
});

test('a forgotten fact does not come back in other words, as a fact or as an observation', async () => {
  const memory = scratchMemory();
  await memory.say('Never deploy on Fridays.', '2026-01-01');
  await memory.forget({ uuids: [(await memory.edges('Fridays'))[0].uuid] });
  reword(memory, 'Never deploy on Fridays.', 'Never ship releases on Fridays.');
  await rebuilt(memory);
  expect(await memory.facts()).toEqual([]);
  expect((await memory.search({ query: 'Fridays', scope: 'observations' })).observations).toEqual(
    [],
  );
});

test('a forgotten observation or entity does not come back, nor after a restore or a merge', async () => {
  const memory = scratchMemory({ project: 'shop' });
  const asked = 'Please look at why Kafka drops the refunds.';
  await memory.addMessages({
    messages: [user(asked, '2026-01-01'), assistant('The topic was full.', '2026-01-01')],
  });
  await memory.addData({ type: 'json', data: '{"service": "Kettle"}' });
  await memory.observe();
  const seen = async (each) => [
    ...(await each.search({ query: 'refunds', scope: 'observations' })).observations,
    ...(await each.listEntities({})).nodes,
  ];
  const [observation, ...entities] = await seen(memory);
  expect(entities).toHaveLength(2);
  await memory.forget({ uuids: [observation.uuid] });
  for (const { uuid } of entities) await memory.forgetEntity({ uuid });
  reword(memory, asked, 'Please find out why Kafka loses refunds.');

  const other = scratchMemory({ project: 'shop' });
  await other.store({ content: 'ok' });
  await restored(await exported(memory), other);
  await memory.store({ content: 'ok', project: 'larger' });
  await memory.facade.mergeProjects({ from: 'shop', into: 'larger' });
  for (const each of [memory, other]) {
    await rebuilt(each);
    expect((await seen(each)).filter(({ name }) => name !== 'ok')).toEqual([]);
  }
});

test('in a shared project it sends nothing, and takes nothing from the others', async () => {
  const url = await postgres.database();
  const [one, two] = [await replica(url, 'one', { threads: true }), await replica(url, 'two')];
  await one.say('We chose Kafka for orders because it replays.');
  await two.say('Never log card numbers.');
  await syncAll(one, two);
  reword(two, 'Never log card numbers.', 'ok');
  for (const each of [one, two]) {
    expect(await rebuilt(each)).toMatchObject({ ...UNCHANGED, facts: 2 });
    expect(await each.sync()).toMatchObject({ pushed: 0, pulled: 0, forgotten: 0 });
  }
});

test('no webhook hears of it', async () => {
  const memory = scratchMemory();
  await memory.say('We use Kafka.');
  const admin = await memory.facade.admin();
  await admin.addWebhook({ url: 'http://127.0.0.1:9/hook' });
  await rebuilt(memory);
  expect(JSON.stringify(await admin.listDeliveries({}))).not.toContain('episode.processed');
});
