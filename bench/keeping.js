// Backup, export, restore, rebuild and salvage, against importing the same messages as transcripts.
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { writeTranscripts } from './corpus.js';
import { timeCommand } from './measure.js';
import { scratchRoot, twoPlaces } from './scratch.js';

const MESSAGES = Number(process.argv[2] ?? 20_000);

const root = scratchRoot();
const at = (name) => join(root, name);
const run = (home, ...args) =>
  timeCommand(args, { HOME: root, THREADLORE_HOME: at(home), THREADLORE_PROJECT: 'bench' });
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
for (const home of ['first', 'second', 'third'])
  if (countsIn(home) !== counts)
    throw new Error(`${home} has ${countsIn(home)}, and not ${counts}`);
