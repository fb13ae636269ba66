// Trains the scorer of src/learn/lasting/ and writes its weights there.
// Usage: node scripts/train-scorer.js HISTORY… It also prints how well each history is scored by weights made without it.
//
// lasting-labels.txt is model-labelled. Each line is the start of a sentence's SHA-256, its kind (rule, decision,
// gotcha or procedure) and its grade: 2 if it is worth keeping as it stands, 1 if only with its surroundings.
// A sentence with no line does not last.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { historyIn } from '../bench/history.js';
import { BIN, scratchRoot } from '../bench/scratch.js';
import { loadSources } from '../bench/sources.js';

/** A word must be in this many projects, so that none of one project's own is learnt. */
const FEWEST = { histories: 3, sentences: 5 };
const WORTH_OF_GRADE = [0, 0.4, 1];
const [ROUNDS, STEP, MOMENTUM] = [150, 0.3, 0.8];
const LEAST_WEIGHT = 0.07;
const BEST_SHARE = 0.015;

const { featuresOf, remarksIn, openStore, episodesById } = await loadSources(`
  export * from './learn/lasting/features.ts'; export * from './learn/lasting/remarks.ts';
  export * from './store/open.ts'; export * from './archive/episodes.ts';`);
const labels = new Map(
  readFileSync(new URL('lasting-labels.txt', import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(' '))
    .map(([digest, kind, grade]) => [digest, { kind, grade: Number(grade) }]),
);

function sentencesOf(folder) {
  const home = mkdtempSync(join(scratchRoot(), 'home-'));
  const paths = historyIn(folder).sessions.map(({ id, text }) => {
    writeFileSync(join(home, `${id}.jsonl`), text());
    return join(home, `${id}.jsonl`);
  });
  const env = { HOME: home, THREADLORE_HOME: join(home, 'data'), THREADLORE_EMBEDDINGS: 'off' };
  execFileSync(process.execPath, [BIN, 'import', ...paths, '--project', 'work'], {
    env,
    stdio: 'ignore',
  });
  const store = openStore(env.THREADLORE_HOME);
  const remarks = episodesById(store, store.column('SELECT id FROM episodes')).flatMap(remarksIn);
  return [...new Map(remarks.map((remark) => [remark.text, remark])).values()].map((remark) => ({
    history: basename(folder),
    voice: remark.voice,
    features: featuresOf(remark),
    grade: 0,
    ...labels.get(createHash('sha256').update(remark.text).digest('hex').slice(0, 10)),
  }));
}

/** A family of wordings is seen often enough to be trusted more than a word. */
const penaltyOf = (feature) =>
  feature === 'bias'
    ? 0
    : /^(?:mark|length|names|proper|message|source|place):/.test(feature)
      ? 1
      : 10;

/** Logistic regression with an L2 penalty, by Adagrad over all the rows at once. */
function fit(rows, targetOf) {
  const seen = new Map();
  for (const { features, history } of rows)
    for (const feature of features)
      if (!seen.get(feature)?.push(history)) seen.set(feature, [history]);
  const names = [...seen]
    .filter(
      ([, where]) => where.length >= FEWEST.sentences && new Set(where).size >= FEWEST.histories,
    )
    .map(([name]) => name);
  const places = new Map(names.map((name, at) => [name, at]));
  const inputs = rows.map(({ features }) => features.flatMap((name) => places.get(name) ?? []));
  const [weights, squares, velocity] = [0, 1e-6, 0].map((start) => names.map(() => start));
  const penalties = names.map(penaltyOf);
  for (let round = 0; round < ROUNDS; round++) {
    const gradient = weights.map((weight, at) => weight * penalties[at]);
    inputs.forEach((input, row) => {
      const sum = input.reduce((all, at) => all + weights[at], 0);
      const error = 1 / (1 + Math.exp(-sum)) - targetOf(rows[row]);
      for (const at of input) gradient[at] += error;
    });
    gradient.forEach((slope, at) => {
      velocity[at] = MOMENTUM * velocity[at] + (1 - MOMENTUM) * slope;
      squares[at] += slope ** 2;
      weights[at] -= (STEP * velocity[at]) / Math.sqrt(squares[at]);
    });
  }
  return new Map(names.map((name, at) => [name, weights[at]]));
}

const fitLasting = (rows, voice) =>
  fit(
    rows.filter((row) => row.voice === voice),
    ({ grade }) => WORTH_OF_GRADE[grade],
  );

const folders = process.argv.slice(2);
if (folders.length <= FEWEST.histories)
  throw new Error(`Give at least ${FEWEST.histories + 1} histories.`);
const rows = folders.flatMap(sentencesOf);

const checks = folders.map((folder) => {
  const isHeldOut = ({ history }) => history === basename(folder);
  const weights = fitLasting(
    rows.filter((row) => !isHeldOut(row)),
    'agent',
  );
  const sumOf = ({ features }) => features.reduce((sum, name) => sum + (weights.get(name) ?? 0), 0);
  const all = rows
    .filter((row) => isHeldOut(row) && row.voice === 'agent')
    .sort((a, b) => sumOf(b) - sumOf(a));
  const best = all.slice(0, Math.ceil(all.length * BEST_SHARE));
  const percent = (some, least) =>
    Math.round((100 * some.filter(({ grade }) => grade >= least).length) / some.length);
  return [
    basename(folder),
    {
      sentences: all.length,
      'last, of all': percent(all, 1),
      'of its best': percent(best, 1),
      'as they stand': percent(best, 2),
    },
  ];
});
console.table(Object.fromEntries(checks));

const columns = [
  fitLasting(rows, 'user'),
  fitLasting(rows, 'agent'),
  fit(
    rows.filter(({ voice, grade }) => voice === 'agent' && grade > 0),
    ({ kind }) => Number(kind === 'g'),
  ),
];
const lines = [...new Set(columns.flatMap((column) => [...column.keys()]))]
  .sort()
  .flatMap((name) => {
    const weights = columns.map((column) => column.get(name) ?? 0);
    const isHeavy = weights.some((weight) => Math.abs(weight) >= LEAST_WEIGHT);
    return isHeavy ? [name, ...weights.map((weight) => Number(weight.toFixed(2)))].join('|') : [];
  });
writeFileSync(
  new URL('../src/learn/lasting/weights.ts', import.meta.url),
  `// Made by scripts/train-scorer.js.

/** Each line is a feature, and what it adds to three sums: the user's sentence lasts, the agent's does, it is a gotcha. */
export const WEIGHTS = \`
${lines.join('\n')}
\`;
`,
);
