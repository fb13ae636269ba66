// What a language model costs on coding histories, with every job that follows, beside the estimate of `study`.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { countTokens } from 'gpt-tokenizer';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';

/** What the dearer of the two programs, Codex, adds to each call. */
const PROGRAM_TOKENS = 2_500;
/** Every job runs after each session, so that no two sessions share a call. */
const IS_ONE_BY_ONE = Boolean(process.env.ONE_BY_ONE);

const tokensOf = (text) => countTokens(text, { disallowedSpecial: new Set() });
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

async function scriptedModel(calls) {
  const server = createServer(async (request, response) => {
    const body = await json(request);
    const [system, user] = body.messages.map(({ content }) => content);
    const [, job] = /nothing else:\n\{"(\w+)"/.exec(system);
    const content = JSON.stringify(ANSWERS[job](user));
    const sent = tokensOf(system + user + JSON.stringify(body.response_format));
    calls.push(sent + tokensOf(content));
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ choices: [{ message: { content } }] }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

function sizeOfArchive(home) {
  const db = new Database(join(home, 'memory.db'));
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
  const calls = [];
  const server = await scriptedModel(calls);
  const env = {
    HOME: root,
    TZ: 'UTC',
    THREADLORE_HOME: home,
    THREADLORE_EMBEDDINGS: 'off',
    THREADLORE_LLM: 'openai-compatible',
    THREADLORE_LLM_MODEL: 'scripted',
    THREADLORE_LLM_BASE_URL: `http://127.0.0.1:${server.address().port}`,
    THREADLORE_LLM_DAILY_TOKENS: '100000000',
  };
  const run = async (...args) =>
    JSON.parse(
      (await promisify(execFile)(process.execPath, [BIN, ...args, '--json'], { env })).stdout,
    );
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
  server.close();
  rmSync(root, { recursive: true });

  const spent = calls.reduce((sum, tokens) => sum + tokens, 0);
  return {
    ...archive,
    facts,
    calls: calls.length,
    'per 100 messages': twoPlaces((100 * calls.length) / archive.messages),
    'spent / archived': twoPlaces(spent / archive.tokens),
    'through Codex': twoPlaces((spent + calls.length * PROGRAM_TOKENS) / archive.tokens),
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
