import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { user } from '../support/memory.js';
import { flakyProxy } from '../support/postgres.js';
import { seeded } from '../support/random.js';
import { everythingOn, replica, usePostgres } from '../support/replicas.js';

const postgres = usePostgres();

// Few statements and few days, so that repeats, rivals and ties are the rule.
const STATEMENTS = [
  'We use Redis for the job queue.',
  'we use Redis for the job queue',
  'We no longer use Redis.',
  'Always squash commits.',
  'Never squash commits.',
  '8080',
  '9090',
];
const DAYS = ['2025-01-01', '2025-02-01', '2025-03-01'].map((day) => `${day}T00:00:00Z`);
const maybe = (...values) => fc.constantFrom(undefined, ...values);
const who = fc.nat(2);
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      does: fc.constant('store'),
      who,
      content: fc.constantFrom(...STATEMENTS),
      topic: maybe(undefined, 'API port', 'api-port', 'admin port'),
      kind: maybe('decision', 'rule'),
      importance: maybe(0.3),
      validAt: maybe(...DAYS),
      replaces: maybe(undefined, undefined, 0, 1, 2),
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({
      does: fc.constant('say'),
      who,
      content: fc.constantFrom(...STATEMENTS.slice(0, 5)),
      day: fc.constantFrom(...DAYS),
    }),
  },
  {
    weight: 3,
    arbitrary: fc.record({
      does: fc.constantFrom('forget', 'forget', 'forgetSource', 'end', 'reopen'),
      who,
      which: fc.nat(20),
    }),
  },
  {
    weight: 6,
    arbitrary: fc.record({
      does: fc.constant('sync'),
      who,
      dropsAfter: fc.option(fc.integer({ min: 4, max: 30 }), { freq: 2 }),
    }),
  },
);

async function take(at, proxy, { does, which, ...given }) {
  const cards = await at.cards();
  const card = cards[(which ?? given.replaces) % cards.length];
  if (does === 'store') {
    const { content, topic, kind, importance, validAt } = given;
    await at.store({ content, topic, kind, importance, validAt, supersedes: card && [card.uuid] });
  } else if (does === 'say') {
    // The same id on two replicas is the same message, as when both import one transcript.
    const message = { ...user(given.content, given.day), id: given.content + given.day };
    await at.addMessages({ threadId: 'talk', messages: [message] });
  } else if (does === 'sync') {
    proxy.chunksLeft = given.dropsAfter ?? Infinity;
    const failure = await at.sync().then(
      () => undefined,
      (error) => error,
    );
    if (failure) expect([proxy.chunksLeft < 0, failure.code]).toEqual([true, 'STORE_ERROR']);
    return Boolean(failure);
  } else if (card && does.startsWith('forget')) {
    await at.forget({ uuids: [does === 'forget' ? card.uuid : card.source.uuid] });
  } else if (card) {
    await at.facade.dashboard('endFact', { uuid: card.uuid, hasEnded: does === 'end' });
  }
  return false;
}

function factsOf({ home }) {
  const db = openDatabase(join(home, 'memory.db'), { readonly: true });
  const facts = db
    .prepare(
      `SELECT f.text, f.kind, f.topic, f.rating, f.valid_at, f.invalid_at, s.text AS successor,
              (SELECT count(*) FROM evidence WHERE fact_id = f.id) AS stated
       FROM facts f LEFT JOIN facts s ON s.id = f.closed_by`,
    )
    .all();
  db.close();
  return facts.map((fact) => JSON.stringify(fact)).sort();
}

test.each([
  ['facts alone', false],
  ['threads too', true],
])('three replicas end with the same facts as a new one, sharing %s', async (_, threads) => {
  const url = `${await postgres.database()}?sslmode=disable`;
  const proxy = await flakyProxy(url);
  onTestFinished(proxy.close);
  const seen = { runs: 0, drops: 0, ended: 0 };
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 40 }), async (steps) => {
      const request = { threads, key: `run-${seen.runs++}` };
      const replicas = [];
      for (const author of ['one', 'two', 'three', 'late'])
        replicas.push(await replica(proxy.url, author, request));
      for (const each of steps) seen.drops += await take(replicas[each.who], proxy, each);

      proxy.chunksLeft = Infinity;
      for (let moved = true; moved;) {
        moved = false;
        for (const each of replicas.slice(0, 3)) moved = (await each.sync()).pushed > 0 || moved;
      }
      await replicas[3].sync();
      const [first, ...others] = replicas.map(factsOf);
      for (const other of others) expect(other).toEqual(first);
      seen.ended += first.filter((fact) => !fact.includes('"invalid_at":null')).length;
      for (const each of replicas) await each.close();
    }),
    { ...seeded(8, 8), endOnFailure: true },
  );
  expect(Math.min(seen.drops, seen.ended)).toBeGreaterThan(5);
  expect(await everythingOn(url)).toContain('"body":null');
});
