// Import time against only parsing the same files, and both time and memory at ten times the input.
// Usage: npm run bench:import -- FOLDER, where FOLDER holds Claude Code transcripts (.jsonl or .jsonl.gz).
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { timeCommand } from './measure.js';
import { scratchRoot, twoPlaces } from './scratch.js';

const [source] = process.argv.slice(2);
if (!source) throw new Error('Give a folder of transcripts: npm run bench:import -- FOLDER');
const root = scratchRoot();

/** Each copy gets ids of its own, or it would be recognised as a repeat. */
function copies(count) {
  const folder = join(root, `transcripts-${count}`);
  mkdirSync(folder);
  for (const name of readdirSync(source).filter((file) => /\.jsonl(\.gz)?$/.test(file))) {
    const bytes = readFileSync(join(source, name));
    const text = (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
    for (let copy = 0; copy < count; copy++) {
      writeFileSync(
        join(folder, `${copy}-${name.replace(/\.gz$/, '')}`),
        text.replace(/(?<="(?:uuid|sessionId)": ?"[\da-f]{8}-)[\da-f]/g, copy),
      );
    }
  }
  return folder;
}

const importing = (folder) =>
  timeCommand(['import', folder, '--project', 'all'], {
    HOME: root,
    THREADLORE_HOME: `${folder}-store`,
  });

function parsing(folder) {
  const started = performance.now();
  let broken = 0;
  for (const name of readdirSync(folder)) {
    for (const line of readFileSync(join(folder, name), 'utf8').split('\n').filter(Boolean)) {
      try {
        JSON.parse(line);
      } catch {
        broken++;
      }
    }
  }
  return { seconds: (performance.now() - started) / 1000, broken };
}

const [once, tenfold] = [copies(1), copies(10)];
const [parsed, small, large] = [parsing(once), importing(once), importing(tenfold)];
const row = (name, { seconds, messages, MB }, base) => ({
  name,
  seconds: twoPlaces(seconds),
  ratio: twoPlaces(seconds / base.seconds),
  messages,
  MB,
});
console.table([
  row('read and parse', parsed, parsed),
  row('import, against parsing', small, parsed),
  row('ten times as much, against that', large, small),
]);
