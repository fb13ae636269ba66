// Lives coding histories again in order of time, and scores what the product says, beside plain FTS5.
// Usage: npm run bench:replay -- HISTORY… [--model FOLDER] [--log FOLDER]. docs/benchmarks.md defines the measures.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { decode, encode } from 'gpt-tokenizer';
import { openBm25 } from './bm25.js';
import { historyIn, holds, parsed } from './history.js';
import { BIN, scratchRoot } from './scratch.js';

const CLOCK = fileURLToPath(new URL('clock.cjs', import.meta.url));
const MEASURES = [
  'noise',
  'precision',
  'recall',
  'resume',
  'any@1',
  'any@5',
  'answer@500',
  'learnt',
  'index',
];
const TRUNKS = new Set([undefined, 'HEAD', 'main', 'master', 'develop']);
const NAMED = 3;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { model: { type: 'string' }, log: { type: 'string' } },
});
if (positionals.length === 0) throw new Error('Give a history: npm run bench:replay -- FOLDER…');
const root = scratchRoot();

/** The real command and hooks, in a home of their own. */
function threadlore() {
  const home = mkdtempSync(join(root, 'home-'));
  const cwd = join(home, 'work');
  execFileSync('git', ['init', '-q', cwd]);
  const env = {
    HOME: home,
    TZ: 'UTC',
    THREADLORE_PROJECT: 'work',
    THREADLORE_EMBEDDINGS: values.model ? resolve(values.model) : 'off',
  };
  const run = (at, args, input) =>
    execFileSync(process.execPath, ['-r', CLOCK, BIN, ...args], {
      cwd,
      env: { ...env, REPLAY_NOW: String(at) },
      input,
      encoding: 'utf8',
      stdio: 'pipe',
    });
  const write = (session, lines) => {
    const path = join(home, `${session.id}.jsonl`);
    writeFileSync(path, lines.map((line) => `${line}\n`).join(''));
    return path;
  };
  const hook = (session, at, payload) => {
    const lines = session.text().split('\n');
    const next = lines.findIndex((line) => Date.parse(parsed(line).timestamp) >= at);
    const branch = TRUNKS.has(session.branch) ? 'main' : session.branch;
    writeFileSync(join(cwd, '.git/HEAD'), `ref: refs/heads/${branch}\n`);
    const transcript_path = write(session, lines.slice(0, next));
    const input = JSON.stringify({ session_id: session.id, cwd, transcript_path, ...payload });
    return (
      parsed(run(at, ['hook', session.client], input)).hookSpecificOutput?.additionalContext ?? ''
    );
  };
  return {
    add: (sessions, at) =>
      run(at, ['import', ...sessions.map((each) => write(each, [each.text().trimEnd()]))]),
    start: (session, at) =>
      hook(session, at, { hook_event_name: 'SessionStart', source: 'startup' }),
    stop: (session, at) => hook(session, at, { hook_event_name: 'Stop' }),
    prompt: (session, at, prompt) =>
      hook(session, at, { hook_event_name: 'UserPromptSubmit', prompt }),
    search: (query, at) =>
      JSON.parse(
        run(at, ['search', '--json', '--scope', 'episodes', '--limit', '100', '--', query]),
      ).episodes.map(({ sessionId }) => sessionId),
    context: (query, at) => run(at, ['context', '--', query]),
    index: (at) => run(at, ['context']),
    facts(at) {
      run(at, ['export', join(home, 'export.jsonl')]);
      const records = readFileSync(join(home, 'export.jsonl'), 'utf8').split('\n').map(parsed);
      return records
        .filter(({ record, invalidAt }) => record === 'fact' && !invalidAt)
        .map(({ text }) => text);
    },
  };
}

/** It starts with the latest sessions, and answers every prompt with its best matches. */
function plainFts5() {
  const index = openBm25();
  const added = [];
  const best = (query, limit) =>
    /[\p{L}\p{N}]/u.test(query) ? index.search(query.slice(0, 3_000), limit) : [];
  return {
    add(sessions) {
      index.add(sessions.map(({ id, messages }) => ({ threadId: id, messages })));
      added.push(...sessions.toSorted((a, b) => a.end - b.end));
    },
    start: () =>
      added
        .slice(-NAMED)
        .reverse()
        .map(({ id }) => id)
        .join(' '),
    stop: () => '',
    prompt: (_, __, prompt) =>
      best(prompt, 20)
        .map(({ thread }) => thread)
        .join(' '),
    search: (query) => best(query, 100).map(({ thread }) => thread),
    context: (query) =>
      best(query, 20)
        .map(({ content }) => content)
        .join('\n'),
  };
}

function replay(system, { sessions, labels }) {
  const rows = [];
  const waiting = new Set(sessions);
  const addEnded = (at) => {
    const ended = [...waiting].filter(({ end }) => end < at);
    for (const session of ended) waiting.delete(session);
    if (ended.length > 0) system.add(ended, at);
  };
  const namedIn = (text) => {
    const ids = text.match(/\b[\da-f]{8}(?:-[\da-f]{4,12})*\b/g) ?? [];
    const named = ids.flatMap((id) => sessions.findLast((each) => each.id.startsWith(id)) ?? []);
    return [...new Set(named)].slice(0, NAMED);
  };
  const labelOf = (session, n) =>
    labels.prompts.find((label) => label.session === session.id && label.prompt === n);
  const goesOn = ({ branch, start }) =>
    !TRUNKS.has(branch) && sessions.some((other) => other.branch === branch && other.end < start);
  // With no labels there is nothing to score, so every prompt is sent, for the log.
  const isSent = (session, n) => labels.prompts.length === 0 || labelOf(session, n);
  const moments = sessions
    .filter((session) => goesOn(session) || session.prompts.some((_, n) => isSent(session, n)))
    .flatMap((session) => session.prompts.map((prompt, n) => ({ session, n, ...prompt })))
    .filter(({ session, n }) => n === 0 || isSent(session, n))
    .sort((a, b) => a.at - b.at);

  const told = new Map();
  for (const { session, n, text, at } of moments) {
    addEnded(at);
    if (n > 0) system.stop(session, at);
    else {
      const said = system.start(session, at);
      told.set(session, namedIn(said));
      const resume = namedIn(said).some(({ branch }) => branch === session.branch);
      rows.push({ scores: goesOn(session) ? { resume } : {}, branch: session.branch, said });
    }
    const said = system.prompt(session, at, text);
    const named = namedIn(said);
    told.get(session).push(...named);
    const { want, useful = [] } = labelOf(session, n) ?? {};
    const isUseful = (each) => useful.includes(each?.id);
    // A session that was still running has no label, so naming it is neither right nor wrong.
    const isJudged = want !== undefined && !(named[0]?.end >= session.start);
    const scores = {
      ...(want === 'silence' && isJudged && { noise: said !== '' }),
      ...(said && isJudged && { precision: isUseful(named[0]) }),
      ...(want === 'recall' && { recall: told.get(session).some(isUseful) }),
    };
    rows.push({ scores, prompt: n, want, text, said });
  }

  const at = Math.max(...sessions.map(({ end }) => end)) + 3_600_000;
  addEnded(at);
  for (const { question, words, sessions: right } of labels.questions) {
    const threads = [...new Set(system.search(question, at))];
    const rank = threads.findIndex((id) => right.includes(id)) + 1 || Infinity;
    const said = decode(
      encode(system.context(question, at), { allowedSpecial: 'all' }).slice(0, 500),
    );
    const scores = { 'any@1': rank <= 1, 'any@5': rank <= 5, 'answer@500': holds(said, words) };
    rows.push({ scores, question, said });
  }
  if (!system.facts) return rows;

  const [facts, index] = [system.facts(at), system.index(at)];
  labels.lasting.forEach(({ text, words }, rank) => {
    const learnt = facts.some((fact) => fact.length <= 400 && holds(fact, words));
    const isInIndex = index.split('\n').some((line) => holds(line, words));
    rows.push({ scores: { learnt, ...(rank < 10 && { index: isInIndex }) }, lasting: text });
  });
  rows.push({ scores: {}, index, facts });
  return rows;
}

function summary(rows) {
  const shares = MEASURES.flatMap((measure) => {
    const scores = rows.flatMap((row) => row.scores[measure] ?? []);
    const percent = (100 * scores.filter(Boolean).length) / scores.length;
    return scores.length > 0 ? [[measure, Number(percent.toFixed(1))]] : [];
  });
  return Object.fromEntries(shares);
}

const [ours, plain] = [{}, []];
for (const folder of positionals) {
  const [name, history] = [basename(folder), historyIn(folder)];
  ours[name] = replay(threadlore(), history);
  if (history.labels.prompts.length > 0) plain.push(...replay(plainFts5(), history));
  if (!values.log) continue;
  mkdirSync(values.log, { recursive: true });
  writeFileSync(join(values.log, `${name}.json`), JSON.stringify(ours[name], undefined, 1));
}
const all = { ...ours, all: Object.values(ours).flat(), 'plain FTS5': plain };
console.table(Object.fromEntries(Object.entries(all).map(([name, rows]) => [name, summary(rows)])));
