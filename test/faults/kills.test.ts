import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { integrityOf, rowsOf } from '../support/contents.js';
import { exported, rebuilt, restored } from '../support/keeping.js';
import { scratchMemory, user } from '../support/memory.js';
import { start, toolCall } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';

const KILLS = { writes: 80, imports: 60, jobs: 60 };
const SLOW = 400_000;

/** Each kill comes this many milliseconds after the process was seen to be at work. */
const delays = (count, most) =>
  fc.sample(fc.noBias(fc.nat(most)), { seed: Number(process.env.SEED ?? 1), numRuns: count });

function watched() {
  const memory = scratchMemory({ project: 'shop' });
  const db = openDatabase(join(memory.home, 'memory.db'), { readonly: true });
  onTestFinished(() => db.close());
  return {
    ...memory,
    options: { env: { THREADLORE_HOME: memory.home, THREADLORE_PROJECT: 'shop' } },
    column: (sql) => db.prepare(sql).pluck().all(),
  };
}

/** Kills a command once `progress` has moved. Returns false if it had finished by then. */
async function interrupt(args, { options, column }, progress, delay) {
  const [before] = column(progress);
  const { child, exited } = start(args, options);
  while (child.exitCode === null && column(progress)[0] === before) await sleep(3);
  await sleep(delay);
  child.kill('SIGKILL');
  const [code, signal] = await exited;
  expect(code ?? 0).toBe(0);
  return signal === 'SIGKILL';
}

/** Returns the replies that came before the kill. */
async function interruptWrites({ options }, round, delay) {
  const { child, exited } = start([], options);
  child.stdin.on('error', () => undefined);
  const send = (id) => {
    const text = `Round ${round} wrote line ${id}.`;
    const messages = [user(`${text} First.`), user(`${text} Second.`)];
    const call =
      id % 2
        ? toolCall(id, 'memory_store', { content: text })
        : toolCall(id, 'memory_add_messages', { threadId: `${round}-${id}`, messages });
    child.stdin.write(`${call}\n`);
  };
  const replies = [];
  for (const id of [0, 1]) send(id);
  for await (const line of createInterface({ input: child.stdout })) {
    if (replies.push(JSON.parse(JSON.parse(line).result.content[0].text)) === 1)
      setTimeout(() => child.kill('SIGKILL'), delay);
    send(replies.length + 1);
  }
  expect(await exited).toEqual([null, 'SIGKILL']);
  return replies;
}

function writeSessions(folder, from, count) {
  for (let at = from; at < from + count; at++) {
    const { user, assistant } = claudeSession(`session-${at}`, 'shop');
    save(join(folder, `session-${at}.jsonl`), [
      user(`Never delete the table orders_${at}.`),
      assistant(`I have left orders_${at} alone.`),
    ]);
  }
}

test(
  `after ${KILLS.writes} kills of a server and ${KILLS.imports} of an import on one store, every acknowledged write is there, and none by half or twice`,
  async () => {
    const [store, folder] = [watched(), scratchFolder()];
    const IMPORTED = "SELECT count(*) FROM threads WHERE source = 'claude-code'";
    const replies = [];
    let sessions = 0;
    await Promise.all([
      (async () => {
        for (const [round, delay] of delays(KILLS.writes, 50).entries())
          replies.push(...(await interruptWrites(store, round, delay)));
      })(),
      (async () => {
        for (const delay of delays(KILLS.imports, 25)) {
          do {
            const lacking = store.column(IMPORTED)[0] + 20 - sessions;
            writeSessions(folder, sessions, lacking);
            sessions += lacking;
          } while (!(await interrupt(['import', folder], store, IMPORTED, delay)));
        }
      })(),
    ]);

    expect(integrityOf(store.home)).toEqual(['ok']);
    expect(replies.filter(({ success }) => !success)).toEqual([]);
    const stored = new Set(
      store.column('SELECT uuid FROM episodes UNION ALL SELECT uuid FROM facts'),
    );
    expect(
      replies
        .flatMap(({ uuid, messageUuids }) => uuid ?? messageUuids)
        .filter((uuid) => !stored.has(uuid)),
    ).toEqual([]);

    await store.ingest({ path: folder });
    expect((await store.observe()).jobs).toMatchObject({ pending: 0, failed: 0 });
    expect(store.column(IMPORTED)).toEqual([sessions]);
    expect(
      store.column("SELECT DISTINCT next_position FROM threads WHERE kind = 'conversation'"),
    ).toEqual([2]);
    expect(store.column("SELECT count(*) FROM facts WHERE kind = 'rule'")).toEqual([sessions]);
    expect(await store.found('Round 7 wrote line 0 First')).toContain(
      'Round 7 wrote line 0. First.',
    );
  },
  SLOW,
);

test(
  `after ${KILLS.jobs} kills in the middle of jobs, each job has been done exactly once`,
  async () => {
    const [store, folder] = [watched(), scratchFolder()];
    const DONE = 'SELECT total(learnt_position + observed_position) FROM threads';
    let sessions = 0;
    for (const delay of delays(KILLS.jobs, 20)) {
      do {
        if (store.column('SELECT count(*) FROM jobs WHERE leased_until = 0')[0] > 40) continue;
        writeSessions(join(folder, `${sessions}`), sessions, 40);
        await store.ingest({ path: join(folder, `${sessions}`) });
        sessions += 40;
      } while (!(await interrupt(['observe'], store, DONE, delay)));
    }
    expect(integrityOf(store.home)).toEqual(['ok']);
    expect((await store.observe()).jobs).toEqual({ pending: 0, scheduled: 0, failed: 0 });

    const calm = scratchMemory({ project: 'shop' });
    await calm.ingest({ path: folder });
    await calm.observe();
    const counts = (memory) =>
      Object.entries(rowsOf(memory.home)).map(([table, rows]) => [table, rows.length]);
    expect(counts(store)).toEqual(counts(calm));
  },
  SLOW,
);

test(
  'a restore and a rebuild that were killed can be run again',
  async () => {
    const [original, store, folder] = [
      scratchMemory({ project: 'shop' }),
      watched(),
      scratchFolder(),
    ];
    writeSessions(folder, 0, 600);
    await original.ingest({ path: folder });
    await original.observe();
    const file = await exported(original);
    const killed = [];
    for (const table of ['episodes', 'facts'])
      killed.push(await interrupt(['restore', file], store, `SELECT count(*) FROM ${table}`, 0));
    await restored(file, store);
    expect(rowsOf(store.home)).toEqual(rowsOf(original.home));

    killed.push(await interrupt(['rebuild'], store, 'SELECT count(*) FROM observations', 0));
    expect(killed).toEqual([true, true, true]);
    expect(await store.found('orders_599')).toContain('Never delete the table orders_599.');
    expect(await rebuilt(store)).toMatchObject({ facts: 600, factsAdded: 0, factsRemoved: 0 });
    expect((await store.status()).observations).toBe((await original.status()).observations);
  },
  SLOW,
);
