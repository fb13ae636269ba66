// How far the observer compresses long transcripts, and what it keeps of them.
// Usage: npm run bench:observer -- FOLDER…
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { isWithinTokenLimit } from 'gpt-tokenizer';
import { median } from './measure.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';
import { openDatabase } from './sqlite.js';

const LONG_TOKENS = 30_000;

/** By the text of their messages, tool calls and results as the client recorded them, before any is clipped. */
function longSessionsIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => /\.jsonl(?:\.gz)?$/.test(name))
    .flatMap((name) => {
      const bytes = readFileSync(join(folder, name));
      const lines = (name.endsWith('.gz') ? gunzipSync(bytes) : bytes)
        .toString()
        .split('\n')
        .flatMap(parsed);
      const text = lines
        .flatMap(({ message, type, payload }) =>
          textsIn(type === 'response_item' ? payload : message?.content),
        )
        .join('\n');
      const isLong =
        isWithinTokenLimit(text, LONG_TOKENS, { disallowedSpecial: new Set() }) === false;
      return isLong
        ? (lines.find((line) => line.sessionId)?.sessionId ?? lines[0].payload?.id ?? [])
        : [];
    });
}

function parsed(line) {
  try {
    return JSON.parse(line);
  } catch {
    return [];
  }
}

const textsIn = (value) =>
  typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(textsIn);

const folders = process.argv.slice(2);
if (folders.length === 0)
  throw new Error('Give folders of transcripts: npm run bench:observer -- FOLDER…');
const home = scratchRoot();
spawnSync(process.execPath, [BIN, 'import', ...folders], {
  env: { HOME: home, TZ: 'UTC', THREADLORE_HOME: home },
  stdio: 'inherit',
});

const db = openDatabase(join(home, 'memory.db'), { readonly: true });
const threads = db
  .prepare('SELECT id, tokens FROM threads WHERE name IN (SELECT value FROM json_each(?))')
  .all(JSON.stringify(folders.flatMap(longSessionsIn)));
const rows = threads.map(({ id, tokens }) => {
  const episodes = db
    .prepare('SELECT id, provenance, tool_call FROM episodes WHERE id >> 20 = ?')
    .all(id);
  const observations = db
    .prepare('SELECT tokens, episodes, summary FROM observations WHERE thread_id = ?')
    .all(id);
  const isCited = (episode) =>
    !episode || observations.some((each) => JSON.parse(each.episodes).includes(episode.id));
  const files = episodes.flatMap(({ tool_call }) => JSON.parse(tool_call)?.filesChanged ?? []);
  return {
    compression: tokens / observations.reduce((sum, each) => sum + each.tokens, 0),
    request: isCited(episodes.find(({ provenance }) => provenance === 'user')),
    files: files.every((file) => observations.some(({ summary }) => summary.includes(file))),
    outcome: isCited(episodes.findLast(({ provenance }) => provenance === 'assistant')),
  };
});
db.close();

const compressions = rows.map(({ compression }) => compression);
console.table({
  'long threads': rows.length,
  'least compression': twoPlaces(Math.min(...compressions)),
  'median compression': twoPlaces(median(compressions)),
  ...Object.fromEntries(
    ['request', 'files', 'outcome'].map((part) => [
      `keep their ${part}`,
      rows.filter((row) => row[part]).length,
    ]),
  ),
});
