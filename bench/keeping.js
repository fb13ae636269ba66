// Backup, export, restore, rebuild and salvage, against importing the same messages as transcripts.
import { spawn } from 'node:child_process';
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { writeTranscripts } from './corpus.js';
import { timeCommand } from './measure.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';

const MESSAGES = Number(process.argv[2] ?? 20_000);

const root = scratchRoot();
const at = (name) => join(root, name);
const envOf = (home) => ({ HOME: root, THREADLORE_HOME: at(home), THREADLORE_PROJECT: 'bench' });
const run = (home, ...args) => timeCommand(args, envOf(home));
const countsIn = (home) => {
  const { threads, episodes, facts, entities, observations } = run(home, 'status');
  return JSON.stringify({ threads, episodes, facts, entities, observations });
};

const rows = { import: run('first', 'import', writeTranscripts(at('transcripts'), MESSAGES)) };
const counts = countsIn('first');
rows.backup = run('first', 'backup', at('backup.db'));
rows.export = run('first', 'export', at('export.jsonl'));
rows.restore = run('second', 'restore', at('export.jsonl'));
rows.rebuild = run('first', 'rebuild');

const file = openSync(at('backup.db'), 'r+');
writeSync(file, Buffer.alloc(3_900), 0, 3_900, 100);
closeSync(file);
rows.salvage = run('third', 'restore', at('backup.db'));

console.table(
  Object.entries(rows).map(([name, { seconds, MB, bytes }]) => ({
    name,
    seconds: twoPlaces(seconds),
    'against import': twoPlaces(seconds / rows.import.seconds),
    'peak MB': MB,
    ...(bytes && { 'file MB': Math.round(bytes / 1e6) }),
  })),
);
console.log(`Beside a rebuild, a writer waits at most ${twoPlaces(await longestWait('first'))} s.`);
for (const home of ['first', 'second', 'third'])
  if (countsIn(home) !== counts)
    throw new Error(`${home} has ${countsIn(home)}, and not ${counts}`);

/** Takes the write lock over and over while a rebuild runs. */
async function longestWait(home) {
  const db = new Database(join(at(home), 'memory.db'), { timeout: 3_600_000 });
  const rebuild = spawn(process.execPath, [BIN, 'rebuild'], { env: envOf(home), stdio: 'ignore' });
  let longest = 0;
  while (rebuild.exitCode === null && rebuild.signalCode === null) {
    const asked = performance.now();
    db.exec('BEGIN IMMEDIATE; COMMIT');
    longest = Math.max(longest, performance.now() - asked);
    await sleep(50);
  }
  db.close();
  if (rebuild.exitCode !== 0) throw new Error('The rebuild failed.');
  return longest / 1000;
}
