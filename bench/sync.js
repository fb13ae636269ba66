// What a sync costs, against importing the same messages as transcripts, on a local PostgreSQL.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { openMemory } from 'threadlore';
import { sql, startPostgres } from '../test/support/postgres.js';
import { threads, writeTranscripts } from './corpus.js';
import { median, peakMegabytes } from './measure.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';

const SIZES = [10_000, 100_000];
const NOTES = 5_000;
const IDLE_RUNS = 15;

const root = scratchRoot();
const postgres = await startPostgres({
  flags: ['-c', 'shared_preload_libraries=pg_stat_statements'],
});

function machine(name, url) {
  const env = {
    HOME: root,
    THREADLORE_HOME: join(root, name),
    THREADLORE_PROJECT: 'bench',
    THREADLORE_SYNC_URL: url,
  };
  return async (...args) => {
    const started = performance.now();
    const child = spawn(process.execPath, [BIN, ...args, '--json'], {
      env,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    let megabytes = 0;
    const watch = setInterval(() => {
      try {
        megabytes = peakMegabytes(child.pid);
      } catch {
        // It has just left.
      }
    }, 100);
    const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
    clearInterval(watch);
    if (status !== 0) throw new Error(output);
    return { ...JSON.parse(output), seconds: (performance.now() - started) / 1000, megabytes };
  };
}

/** `fill` stores the records on the first machine, and returns the seconds that took. */
async function firstSync(name, fill) {
  const url = await postgres.database();
  const [from, to] = [machine(name, url), machine(`${name}-copy`, url)];
  const local = await fill(from);
  for (const each of [from, to]) await each('sync', 'add', '--threads', '--author', 'bench');
  const [push, pull] = [await from('sync'), await to('sync')];
  // Storing locally includes the learning that follows, so this does too.
  const learning = await to('observe');
  const [sent, copy] = [await from('status'), await to('status')];
  if (sent.episodes !== copy.episodes || sent.facts !== copy.facts)
    throw new Error(`The copy differs: ${JSON.stringify([sent, copy])}`);
  const [{ bytes }] = await sql(
    url,
    "SELECT pg_total_relation_size('threadlore_records') AS bytes",
  );
  console.log(name, {
    records: push.pushed,
    localSeconds: twoPlaces(local),
    push: twoPlaces(push.seconds / local),
    pull: twoPlaces((pull.seconds + learning.seconds) / local),
    pushMegabytes: Math.round(push.megabytes),
    pullMegabytes: Math.round(Math.max(pull.megabytes, learning.megabytes)),
    serverBytesEach: Math.round(bytes / push.pushed),
  });
  return to;
}

try {
  const copies = [];
  for (const size of SIZES) {
    const folder = writeTranscripts(join(root, `transcripts-${size}`), size);
    copies.push(
      await firstSync(
        `${size}-messages`,
        async (run) => (await run('import', folder)).seconds + (await run('observe')).seconds,
      ),
    );
  }
  await firstSync('notes', async (run) => {
    const started = performance.now();
    const memory = await openMemory({ home: join(root, 'notes'), project: 'bench' });
    for (const { messages } of threads(NOTES))
      for (const { content } of messages) await memory.store({ content: content.slice(0, 120) });
    await memory.close();
    await run('observe');
    return (performance.now() - started) / 1000;
  });

  const admin = postgres.urlOf('postgres');
  await sql(admin, 'CREATE EXTENSION pg_stat_statements; SELECT pg_stat_statements_reset()');
  const samples = copies.map(() => []);
  for (let run = 0; run < IDLE_RUNS; run++)
    for (const [at, copy] of copies.entries()) samples[at].push((await copy('sync')).seconds);
  const [cost] = await sql(
    admin,
    "SELECT sum(calls) AS calls, sum(total_exec_time) AS ms FROM pg_stat_statements WHERE query NOT LIKE '%pg_stat%'",
  );
  const syncs = IDLE_RUNS * copies.length;
  console.log('nothing new', {
    seconds: twoPlaces(median(samples[1])),
    atTenTimesTheSize: twoPlaces(median(samples[1]) / median(samples[0])),
    queries: cost.calls / syncs,
    serverMs: twoPlaces(cost.ms / syncs),
  });
} finally {
  await postgres.stop();
}
