// Backup, export, restore, rebuild and salvage, against importing the same messages as transcripts.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeTranscripts } from './corpus.js';
import { median, timeCommand } from './measure.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';
import { openDatabase } from './sqlite.js';

const MESSAGES = Number(process.argv[2] ?? 20_000);

const root = scratchRoot();
const at = (name) => join(root, name);
const envOf = (home) => ({ HOME: root, THREADLORE_HOME: at(home), THREADLORE_PROJECT: 'bench' });
const run = (home, ...args) => timeCommand(args, envOf(home));
const countsIn = (home) => {
  // Not entities: the subjects among them are worked out afresh, from all the tasks that there are by then.
  const { threads, episodes, facts, observations } = run(home, 'status');
  return JSON.stringify({ threads, episodes, facts, observations });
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
for (const home of ['first', 'second', 'third'])
  if (countsIn(home) !== counts)
    throw new Error(`${home} has ${countsIn(home)}, and not ${counts}`);
console.log('Beside a rebuild:', await besideRebuild('first'));

/** Takes the write lock over and over while a rebuild runs, and runs one prompt hook after another. */
async function besideRebuild(home) {
  const env = envOf(home);
  const rebuild = spawn(process.execPath, [BIN, 'rebuild'], { env, stdio: 'ignore' });
  const isRunning = () => rebuild.exitCode === null && rebuild.signalCode === null;
  const [waits, errors] = await Promise.all([
    lockWaits(home, isRunning),
    hookErrors(home, isRunning),
  ]);
  if (rebuild.exitCode !== 0) throw new Error('The rebuild failed.');
  return {
    writes: waits.length,
    'median wait, ms': Math.round(median(waits)),
    'longest wait, ms': Math.round(Math.max(...waits)),
    hooks: errors.length,
    'hooks that failed': errors.filter(Boolean).length,
  };
}

async function lockWaits(home, isRunning) {
  const db = openDatabase(join(at(home), 'memory.db'), { timeout: 3_600_000 });
  const waits = [];
  while (isRunning()) {
    const asked = performance.now();
    db.exec('BEGIN IMMEDIATE; COMMIT');
    waits.push(performance.now() - asked);
    await sleep(50);
  }
  db.close();
  return waits;
}

/** For each run, its error if it had one. A hook leaves that in its log, and exits as if all were well. */
async function hookErrors(home, isRunning) {
  const log = join(at(home), 'logs', 'claude-code', 'UserPromptSubmit.json');
  const errors = [];
  while (isRunning()) {
    const prompt = `Why does the export of invoice ${errors.length} time out?`;
    const hook = spawn(process.execPath, [BIN, 'hook', 'claude-code'], {
      env: envOf(home),
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    hook.stdin.end(
      JSON.stringify({
        hook_event_name: 'UserPromptSubmit',
        session_id: 'beside',
        cwd: root,
        prompt,
      }),
    );
    await once(hook, 'close');
    errors.push(JSON.parse(readFileSync(log, 'utf8')).error);
    await sleep(200);
  }
  return errors;
}
