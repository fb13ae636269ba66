// Calls and tokens that a thread costs, against a scripted model on loopback that finds much, so that every job has work.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { openMemory } from 'threadlore';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';
import { scriptedModel, tokensOf } from './scripted-model.js';
import { longMemEval } from './sets.js';

const SIZES = process.env.SIZES?.split(',').map(Number) ?? [100_000, 1_000_000];
const LONG_AGO = '2026-01-05T10:00:00Z';

/** One answer has the lists of every prompt. Each line gives an observation, and each of the user's a fact. */
function answerTo(prompt) {
  const lines = [...prompt.matchAll(/^\[(\d+)\] (?:(\w+): )?(.*)/gm)].map(
    ([, number, speaker, text]) => ({ number: Number(number), speaker, text }),
  );
  const start = (text, length) => text.slice(0, length).replace(/ \S*$/, '');
  const isLog = lines[0]?.speaker === 'noted';
  return {
    facts: lines
      .filter(({ speaker }) => speaker === 'user')
      .map(({ number, text }) => ({
        text: start(text, 100),
        quote: start(text, 100),
        from: [number],
      })),
    observations: lines
      .filter((_, at) => !isLog || at % 3 === 0)
      .map(({ number, text }) => ({ category: 'noted', summary: start(text, 200), from: [number] }))
      .filter(({ summary }) => summary),
    verdicts: lines.map(({ number }) => ({ pair: number, verdict: 'apart' })),
    summaries: lines.map(({ number }) => ({ subject: number, summary: 'Much has been said.' })),
    lessons: [],
    patterns: [],
  };
}

async function measure(messages, home) {
  const model = await scriptedModel(home, answerTo);
  Object.assign(process.env, model.env);
  const memory = await openMemory({ project: 'all' });
  for (let from = 0; from < messages.length; from += 100)
    await memory.addMessages({ threadId: 't', messages: messages.slice(from, from + 100) });
  await memory.close();
  await promisify(execFile)(process.execPath, [BIN, 'observe']);
  model.close();
  const own = messages.reduce((sum, { content }) => sum + tokensOf(content), 0);
  return {
    messages: messages.length,
    tokens: own,
    calls: model.calls.length,
    'sent / own': twoPlaces(model.calls.reduce((sum, { sent }) => sum + sent, 0) / own),
  };
}

function* textOf(path) {
  for (const { threads } of longMemEval(path))
    for (const { messages } of threads)
      for (const message of messages) yield { ...message, createdAt: LONG_AGO };
}

function firstTokens(messages, size) {
  const taken = [];
  for (const message of messages) {
    taken.push(message);
    if ((size -= tokensOf(message.content)) <= 0) break;
  }
  return taken;
}

const [path] = process.argv.slice(2);
if (!path) {
  console.error('Usage: npm run bench:model -- LONGMEMEVAL');
  process.exit(2);
}
const short = firstTokens(textOf(path), SIZES[0])
  .slice(0, 100)
  .map((message) => ({ ...message, content: message.content.slice(0, 80) }));
const root = scratchRoot();
const rows = [];
for (const messages of [short, ...SIZES.map((size) => firstTokens(textOf(path), size))])
  rows.push(await measure(messages, join(root, String(rows.length))));
console.table(rows);
