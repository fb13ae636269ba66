// Retrieval beside plain BM25, and with each signal turned off in turn.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openBm25 } from './bm25.js';
import { average, measureContext, measureHits } from './scoring.js';
import { loadSources } from './sources.js';
import { openDatabase } from './sqlite.js';

const HITS = 100;
const BUDGETS = [500, 2000];

/** The product has no switches for its weights, so the benchmark bundles the sources and sets them in place. */
const SOURCES =
  "export { openFacade } from './memory.js'; export * as weights from './recall/weights.js';";

/** Each is a list of [table, key, value]. */
export function ablations({ SIGNALS }) {
  return {
    ...Object.fromEntries(
      Object.keys(SIGNALS).map((name) => [
        `without ${name}`,
        ['SIGNALS', 'SIGNALS_AT_WORK'].map((table) => [table, name, 0]),
      ]),
    ),
    'without near words': [['STAND_INS', 'mostWords', 0]],
    'without longer forms': [['STAND_INS', 'longerForm', 0]],
    'without rarity in English': [['EMPHASIS', 'commonest', 1]],
    'without the title': [['EMPHASIS', 'title', 1]],
    'without corrections': [['TYPOS', 'mostWords', 0]],
    'without spreading': [['PACKING', 'repeatedThread', 1]],
    'without importance and recency': [
      ['FUSION', 'importance', 0],
      ['FUSION', 'recency', 0],
    ],
  };
}

/** `variantsOf` takes the weights and gives the changes to try. Returns a row of figures for each system. */
export async function benchRetrieval({
  name,
  histories,
  model,
  root,
  variantsOf,
  budgets = BUDGETS,
  isBare,
}) {
  const { openFacade, weights } = await loadSources(SOURCES);
  const rows = new Map();
  const ask = async (label, history, system, sizes) => {
    const threads = new Map(history.threads.map(({ threadId, messages }) => [threadId, messages]));
    for (const question of history.questions) {
      const row = measureHits(question, await system.search(question));
      const evidence = question.turns.map(
        ({ thread, index }) => threads.get(thread)[index].content,
      );
      for (const budget of evidence.length > 0 ? sizes : [])
        Object.assign(
          row,
          measureContext(question, evidence, await system.context(question, budget), budget),
        );
      rows.set(label, [...(rows.get(label) ?? []), row]);
    }
  };

  let count = 0;
  for (const history of histories) {
    const home = join(root, `${name}-${count++}`);
    const open = (embeddings) => {
      process.env.THREADLORE_EMBEDDINGS = embeddings;
      return openFacade({ home, project: 'all' }, { isDurable: false });
    };
    const facade = open(model);
    const positions = await fill(facade, history, home);
    if (!isBare) {
      const [bm25, keywords] = [baseline(history, home), open('off')];
      await ask('plain BM25', history, bm25, budgets);
      await ask('embeddings off', history, threadlore(keywords, positions), budgets);
      await keywords.memory.close();
    }
    await ask('Threadlore', history, threadlore(facade, positions), budgets);
    for (const [label, changes] of Object.entries(variantsOf?.(weights) ?? {})) {
      const before = changes.map(([table, key]) => [table, key, weights[table][key]]);
      for (const [table, key, value] of changes) weights[table][key] = value;
      await ask(label, history, threadlore(facade, positions), budgets.slice(0, 1));
      for (const [table, key, value] of before) weights[table][key] = value;
    }
    await facade.memory.close();
  }
  return Object.fromEntries([...rows].map(([label, each]) => [label, average(each)]));
}

/** Returns each message's place in its thread, by its uuid. */
async function fill({ memory, observe }, { threads, transcripts }, home) {
  const record = join(home, 'positions.json');
  if (existsSync(record)) return JSON.parse(readFileSync(record));
  const positions = {};
  for (const { threadId, messages } of threads)
    (await memory.addMessages({ threadId, messages })).messageUuids.forEach(
      (uuid, at) => (positions[uuid] = at),
    );
  if (transcripts) {
    await memory.ingest({ path: transcripts });
    await observe();
  }
  mkdirSync(home, { recursive: true });
  writeFileSync(record, JSON.stringify(positions));
  return positions;
}

function threadlore({ memory }, positions) {
  return {
    async search({ query, asOf }) {
      const { episodes } = await memory.search({
        query,
        asOf,
        scope: 'episodes',
        limit: HITS,
        project: '*',
      });
      return episodes.map(({ sessionId, uuid }) => ({ thread: sessionId, index: positions[uuid] }));
    },
    context: async ({ query, asOf }, maxTokens) =>
      (await memory.getContext({ query, asOf, maxTokens })).context,
  };
}

/** Its context is its hits, whole, with no dates or references to pay for. */
function baseline({ threads, transcripts }, home) {
  const bm25 = openBm25();
  bm25.add(transcripts ? archivedThreads(home) : threads);
  return {
    search: ({ query }) => bm25.search(query, HITS),
    context: ({ query }) =>
      bm25
        .search(query, HITS)
        .map(({ content }) => content)
        .join('\n'),
  };
}

/** Transcripts reach the baseline as Threadlore archived them. */
function archivedThreads(home) {
  const db = openDatabase(join(home, 'memory.db'), { readonly: true });
  const rows = db
    .prepare('SELECT t.name, content FROM episodes e JOIN threads t ON t.id = e.id >> 20')
    .all();
  db.close();
  return rows.map(({ name, content }) => ({ threadId: name, messages: [{ content }] }));
}
