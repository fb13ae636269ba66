// Prints each value that is masked in what Threadlore would archive of some transcripts, so that it can be judged.
// Usage: npm run bench:masking -- FOLDER…, each a history or a folder of transcripts. The output holds secrets in clear.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { scratchRoot } from './scratch.js';
import { loadSources } from './sources.js';

const CONTEXT = 40;

const folders = process.argv.slice(2);
if (folders.length === 0) throw new Error('Give a history: npm run bench:masking -- FOLDER…');

/** The readers mask what they shorten. Here they must not, or there would be nothing left to see. */
const unmasked = {
  name: 'unmasked',
  setup(build) {
    build.onLoad({ filter: /archive[\\/]redact\.ts$/ }, ({ path, suffix }) => {
      if (suffix) return undefined;
      const contents = `
        export * from './${basename(path)}?real';
        export { clip as safelyClipped } from '../text/clip.js';
        export const redact = (text) => text, redactFields = redact;`;
      return { contents };
    });
  },
};
const { readTranscript, redact, REDACTED } = await loadSources(
  "export * from './clients/transcript-file.js'; export * from './archive/redact.ts?real';",
  [unmasked],
);
const unpacked = join(scratchRoot(), 'transcript.jsonl');

async function* textsIn(folder) {
  for (const name of readdirSync(folder, { recursive: true }).sort()) {
    if (!/\.jsonl(?:\.gz)?$/.test(name)) continue;
    const isPacked = name.endsWith('.gz');
    if (isPacked) writeFileSync(unpacked, gunzipSync(readFileSync(join(folder, name))));
    const path = isPacked ? unpacked : join(folder, name);
    const skipped = { broken: 0, unknown: 0, oversized: 0 };
    for await (const { entries } of readTranscript(path, 0, { offset: 0, line: 0 }, skipped))
      for (const { content, isDiscarded } of entries) if (content && !isDiscarded) yield content;
  }
}

/** Found by laying what stays over the text. A mark that the text had already does not count. */
function* placesIn(text) {
  const [first, ...kept] = redact(text).split(REDACTED);
  let start = first.length;
  for (const [at, part] of kept.entries()) {
    const end = at === kept.length - 1 ? text.length - part.length : text.indexOf(part, start + 1);
    const value = text.slice(start, end);
    const before = text.slice(Math.max(0, start - CONTEXT), start);
    if (!value.includes('REDACTED')) yield { before, value, after: part.slice(0, CONTEXT / 2) };
    start = end + part.length;
  }
}

const rows = {};
for (const folder of folders) {
  const values = new Map();
  const row = (rows[basename(folder)] = { texts: 0, places: 0 });
  for await (const text of textsIn(folder)) {
    row.texts++;
    for (const place of placesIn(text)) {
      row.places++;
      values.set(place.value, { ...place, times: (values.get(place.value)?.times ?? 0) + 1 });
    }
  }
  row.values = values.size;
  console.log(`\n${basename(folder)}`);
  for (const { times, before, value, after } of values.values()) {
    const shown = `${before}«${value.slice(0, 2 * CONTEXT)}»${after}`;
    console.log(`${String(times).padStart(5)}  ${shown.replace(/\s+/g, ' ')}`);
  }
}
console.table(rows);
