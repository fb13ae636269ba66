// Answer accuracy on LongMemEval: a model answers from Threadlore's context, and then judges its answer.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import OpenAI from 'openai';
import { openMemory } from 'threadlore';
import { BIN } from './scratch.js';
import { average } from './scoring.js';

const CONTEXT_TOKENS = 2_000;
const ANSWER =
  'Answer the question from these notes of your earlier conversations with the user. Be brief. If they do not say, say so.';
const JUDGE =
  'You are given a question, a reference and a response. Say "yes" if the response gives the answer in the reference, or ' +
  'meets it where it describes a good answer. A count of days may be off by one. Otherwise say "no". Say nothing else.';

/** The endpoint is the one that OPENAI_BASE_URL and OPENAI_API_KEY name. With THREADLORE_LLM, each history is studied first. */
export async function benchAnswers({ histories, model, root, answerer }) {
  const client = new OpenAI({ maxRetries: 6 });
  const ask = async (system, user) => {
    const messages = [
      { role: 'system', content: system },
      { role: 'user', content: user },
    ];
    return (
      (await client.chat.completions.create({ model: answerer, messages })).choices[0].message
        .content ?? ''
    );
  };
  process.env.THREADLORE_EMBEDDINGS = model;
  const rows = [];
  for (const { threads, questions } of histories) {
    const home = join(root, `answers-${rows.length}`);
    const writing = await openMemory({ home, project: 'all' });
    for (const { threadId, messages } of threads) await writing.addMessages({ threadId, messages });
    await writing.close();
    execFileSync(process.execPath, [BIN, 'observe'], {
      env: { ...process.env, THREADLORE_HOME: home },
      stdio: ['ignore', 'ignore', 'inherit'],
    });

    const memory = await openMemory({ home, project: 'all' });
    for (const { query, asOf, answer, type } of questions) {
      const { context } = await memory.getContext({ query, asOf, maxTokens: CONTEXT_TOKENS });
      const response = await ask(
        ANSWER,
        `${context}\n\nToday is ${asOf.slice(0, 10)}.\nQuestion: ${query}`,
      );
      const verdict = await ask(
        JUDGE,
        `Question: ${query}\nReference: ${answer}\nResponse: ${response}`,
      );
      const isRight = Number(/^\W*yes/i.test(verdict));
      rows.push({ all: isRight, [type]: isRight });
    }
    await memory.close();
    rmSync(home, { recursive: true });
  }
  return { [`${rows.length} questions, % right`]: average(rows) };
}
