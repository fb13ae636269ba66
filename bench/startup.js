// Start-up time against the reference memory server, memory before the first call, and time to exit.
import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openMemory } from 'threadlore';
import { threads } from './corpus.js';
import { median, megabytes, startServer } from './measure.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';
import { openDatabase } from './sqlite.js';

const MESSAGES = 100_000;
const RUNS = 21;
const REFERENCE = createRequire(import.meta.url).resolve(
  '@modelcontextprotocol/server-memory/dist/index.js',
);

const root = scratchRoot();
const options = (home) => ({
  cwd: root,
  env: {
    HOME: root,
    THREADLORE_HOME: join(root, home),
    MEMORY_FILE_PATH: join(root, 'reference.jsonl'),
  },
});

const memory = await openMemory({ home: join(root, 'backlog'), project: root });
for (const thread of threads(MESSAGES)) await memory.addMessages(thread);
await memory.close();
cpSync(join(root, 'backlog'), join(root, 'full'), { recursive: true });
execFileSync(process.execPath, [BIN, 'observe'], options('full'));

const subjects = {
  'server-memory': () => startServer(REFERENCE, options('unused')),
  'new store': (run) => startServer(BIN, options(`empty-${run}`)),
  [`${MESSAGES} messages`]: () => startServer(BIN, options('full')),
  // After a crash, or a change to what is global, the server has to make Layer 0 first.
  'the same, Layer 0 outdated': () => {
    openDatabase(join(root, 'full', 'memory.db'))
      .exec('DELETE FROM layer_zero')
      .close();
    return startServer(BIN, options('full'));
  },
};
const samples = Object.fromEntries(Object.keys(subjects).map((name) => [name, []]));
// Taking turns spreads the machine's moods evenly.
for (let run = 0; run < RUNS; run++) {
  for (const [name, start] of Object.entries(subjects)) {
    const server = await start(run);
    samples[name].push({ ms: server.startMs, mb: megabytes(server.pid) });
    await server.stop();
  }
}
const startMs = (name) => median(samples[name].map(({ ms }) => ms));
console.table(
  Object.keys(subjects).map((name) => ({
    name,
    'spawn to tools/list, ms': Math.round(startMs(name)),
    ratio: twoPlaces(startMs(name) / startMs('server-memory')),
    'MB before the first call': Math.round(Math.max(...samples[name].map(({ mb }) => mb))),
  })),
);

const exits = [];
for (const signal of [undefined, 'SIGINT', 'SIGTERM']) {
  const server = await startServer(BIN, options('backlog'));
  await sleep(2_000);
  const mb = Math.round(megabytes(server.pid));
  exits.push({
    'while jobs run': signal ?? 'stdin closes',
    MB: mb,
    'gone after, ms': Math.round(await server.stop(signal)),
  });
}
console.table(exits);
