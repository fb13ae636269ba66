// What a language model costs on coding histories, with every job that follows, beside the estimate of `study`.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { transform } from 'esbuild';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';
import { scriptedModel } from './scripted-model.js';
import { openDatabase } from './sqlite.js';

/** Every job runs after each session, so that no two sessions share a call. */
const IS_ONE_BY_ONE = Boolean(process.env.ONE_BY_ONE);

const start = (text, length) =>
  text.length > length ? text.slice(0, length).replace(/ \S*$/, '') : text;
const longest = (lines, count) =>
  lines.toSorted((a, b) => b.text.length - a.text.length).slice(0, count);

function linesOf(text) {
  return [...text.matchAll(/^\[(\d+)\] (?:(\w+)[^:\n]{0,40}: )?(.*)/gm)].map(
    ([, number, speaker, text]) => ({ number: Number(number), speaker, text }),
  );
}

function factFrom({ number, speaker, text }) {
  const quote = start(text.split(' … ')[0], 160);
  const [name] = /(?<= )\w*(?:[a-z][A-Z]|_)\w+|(?<=[a-z] )[A-Z]\w{2,}/.exec(quote) ?? [null];
  return {
    text: quote,
    quote: start(quote, 80),
    from: [number],
    kind: speaker === 'user' ? 'rule' : 'decision',
    source: 'Project',
    relation: 'DECIDED',
    target: name,
    attributes: [],
    since: null,
    until: null,
    cause: null,
    rating: 0.6,
  };
}

/** Each task gives three facts and an observation, and every other task a lesson. A chat counts as one task. */
function study(prompt) {
  const tasks = prompt
    .split(/^Task: .*/m)
    .map(linesOf)
    .filter((lines) => lines.length > 0);
  const isUsers = ({ speaker }) => speaker === 'user';
  const isAgents = ({ speaker }) => ['assistant', 'commit', 'plan'].includes(speaker);
  const facts = tasks
    .flatMap((lines) => [
      ...longest(lines.filter(isUsers), 1),
      ...longest(lines.filter(isAgents), 2),
    ])
    .map(factFrom);
  return {
    entities: facts.flatMap(({ target: name }) =>
      name ? { name, type: 'Concept', attributes: [] } : [],
    ),
    facts,
    observations: tasks
      .flatMap((lines) => longest(lines, 1))
      .map(({ number, text }) => ({
        category: 'noted',
        priority: 2,
        summary: start(text, 200),
        from: [number],
      })),
    lessons: tasks
      .flatMap((lines, at) => (at % 2 ? [] : lines.filter(isUsers).slice(-1)))
      .map(({ text }) => ({ text: start(text, 100), quote: start(text, 60), kind: 'rule' })),
  };
}

/** By the list that the instructions ask for first. */
const ANSWERS = {
  entities: study,
  lessons: (prompt) => ({ lessons: study(prompt).lessons }),
  verdicts: (prompt) => ({
    verdicts: linesOf(prompt).map(({ number }) => ({ pair: number, verdict: 'apart' })),
  }),
  summaries: (prompt) => ({
    summaries: prompt
      .split(/^\[\d+\] .*/m)
      .slice(1)
      .map((facts, at) => ({ subject: at + 1, summary: start(facts.replace(/\n- /g, ' '), 360) })),
  }),
  patterns: (prompt) => ({
    patterns: longest(linesOf(prompt), 3).map(({ number, text }) => ({
      category: 'recurring',
      name: start(text, 30),
      summary: start(text, 300),
      from: [1, number],
      extends: null,
      replaces: null,
    })),
  }),
  observations: (prompt) => ({
    observations: linesOf(prompt)
      .filter((_, at) => at % 3 === 0)
      .map(({ number, text }) => ({
        category: 'noted',
        priority: 2,
        summary: text,
        from: [number],
      })),
  }),
};

function answerTo(prompt, system) {
  const [, job] = /nothing else:\n\{"(\w+)"/.exec(system);
  return ANSWERS[job](prompt);
}

/** What the product allows for Codex's own text in each call. The package does not export that. */
async function codexTokens() {
  const source = readFileSync(new URL('../src/models/providers.ts', import.meta.url), 'utf8');
  const { code } = await transform(source, { loader: 'ts' });
  const { chooseLanguageModel } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  return chooseLanguageModel('', { llm: 'codex-cli' }).ownTokens;
}

function sizeOfArchive(home) {
  const db = openDatabase(join(home, 'memory.db'));
  const size = db.prepare('SELECT count(*) AS messages, sum(tokens) AS tokens FROM episodes').get();
  db.close();
  return size;
}

async function measure(folder, root) {
  const [home, logs] = [join(root, 'home'), join(root, 'logs')];
  mkdirSync(logs, { recursive: true });
  const sessions = readdirSync(join(folder, 'sessions'))
    .map((name) => {
      const text = gunzipSync(readFileSync(join(folder, 'sessions', name))).toString();
      const at = /"timestamp": ?"([^"]+)"/.exec(text)?.[1] ?? '';
      return { path: join(logs, basename(name, '.gz')), text, at };
    })
    .sort((a, b) => a.at.localeCompare(b.at));
  for (const { path, text } of sessions) writeFileSync(path, text);
  const { calls, env, close } = await scriptedModel(home, answerTo);
  const run = async (...args) => {
    const options = { env: { HOME: root, TZ: 'UTC', ...env } };
    const running = promisify(execFile)(process.execPath, [BIN, ...args, '--json'], options);
    return JSON.parse((await running).stdout);
  };
  const estimated = { calls: 0, tokens: 0 };
  let archive;
  for (const path of IS_ONE_BY_ONE ? sessions.map((each) => each.path) : [logs]) {
    await run('import', path);
    archive = sizeOfArchive(home);
    const { estimate, llm } = await run('study', '--yes', '--project', '*');
    if (llm?.pending) throw new Error(`The model left ${llm.pending} messages unread.`);
    estimated.calls += estimate.calls;
    estimated.tokens += estimate.inputTokens + estimate.outputTokens;
  }
  const { facts } = await run('status', '--project', '*');
  close();
  rmSync(root, { recursive: true });

  const spent = calls.reduce((sum, { sent, answered }) => sum + sent + answered, 0);
  return {
    ...archive,
    facts,
    calls: calls.length,
    'per 100 messages': twoPlaces((100 * calls.length) / archive.messages),
    'spent / archived': twoPlaces(spent / archive.tokens),
    'through Codex': twoPlaces((spent + calls.length * (await codexTokens())) / archive.tokens),
    'estimated calls': estimated.calls,
    'estimate / spent': twoPlaces(estimated.tokens / spent),
  };
}

const folders = process.argv.slice(2);
if (folders.length === 0) {
  console.error('Usage: npm run bench:model-work -- HISTORY...');
  process.exit(2);
}
const root = scratchRoot();
const rows = {};
for (const folder of folders)
  rows[basename(folder)] = await measure(folder, join(root, basename(folder)));
console.table(rows);
