// Reads the public sets into one shape: histories of { threads, questions }. A question's `threads`
// and `turns` are its labels, which the system that is measured never sees.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const DAY = 86_400_000;

function readJson(path) {
  const bytes = readFileSync(path);
  return JSON.parse(path.endsWith('.gz') ? gunzipSync(bytes) : bytes);
}

/** A second apart, since the sets date only whole sessions. */
const timeOf = (start, index) => new Date(start + index * 1000).toISOString();

/** locomo10.json, or a part of it. Its unanswerable questions are left out. */
export function* locomo(path) {
  for (const { conversation, qa } of readJson(path)) {
    const turnsById = new Map();
    const sessions = Object.keys(conversation).filter((key) => /^session_\d+$/.test(key));
    const threads = sessions.map((key, at) => {
      const [, time, day] = /(.*) on (.*)/.exec(conversation[`${key}_date_time`]);
      const start = Date.parse(`${day} ${time} UTC`);
      const messages = conversation[key].map(({ dia_id, speaker, text, blip_caption }, index) => {
        turnsById.set(dia_id, { thread: `t${at}`, index });
        const content = blip_caption ? `${text} [photo: ${blip_caption}]` : text;
        return { role: 'user', name: speaker, content, createdAt: timeOf(start, index) };
      });
      return { threadId: `t${at}`, messages, start };
    });
    const asOf = timeOf(Math.max(...threads.map(({ start }) => start)) + DAY, 0);
    const questions = qa.flatMap(({ question, answer, category, evidence = [] }) => {
      const ids = new Set(evidence.join(' ').match(/D\d+:\d+/g));
      const turns = [...ids].flatMap((id) => turnsById.get(id) ?? []);
      if (category === 5 || turns.length === 0) return [];
      return {
        query: question,
        asOf,
        answer: String(answer),
        turns,
        threads: turns.map(({ thread }) => thread),
      };
    });
    yield { threads, questions };
  }
}

/** longmemeval_s.json, or a folder with one of its questions in each file. Unanswerable ones are left out. */
export function* longMemEval(path) {
  const parse = (date) => Date.parse(`${date.replace(/\(\w+\)/, '')} UTC`);
  for (const item of itemsAt(path)) {
    if (item.question_id.endsWith('_abs')) continue;
    const question = {
      query: item.question,
      asOf: timeOf(parse(item.question_date), 0),
      answer: String(item.answer),
      type: item.question_type,
      turns: [],
      threads: [],
    };
    const threads = item.haystack_sessions.flatMap((session, at) => {
      const [threadId, source, start] = [
        `t${at}`,
        item.haystack_session_ids[at],
        parse(item.haystack_dates[at]),
      ];
      const spoken = session.filter(({ content }) => content.trim());
      if (item.answer_session_ids.includes(source)) question.threads.push(threadId);
      spoken.forEach(
        ({ has_answer }, index) => has_answer && question.turns.push({ thread: threadId, index }),
      );
      const messages = spoken.map(({ role, content }, index) => ({
        role,
        content,
        createdAt: timeOf(start, index),
      }));
      return messages.length > 0 ? { threadId, messages, start, source } : [];
    });
    yield { threads: threads.sort((a, b) => a.start - b.start), questions: [question] };
  }
}

function* itemsAt(path) {
  if (!statSync(path).isDirectory()) return yield* readJson(path);
  for (const name of readdirSync(path).sort())
    if (/\.json(\.gz)?$/.test(name)) yield readJson(join(path, name));
}

/** Every history as one. A session that several of them hold is kept once, as the first that asks about it dates it. */
export function* pooled(histories) {
  const threads = new Map();
  const asked = new Set();
  const questions = [...histories].flatMap((history) => {
    const sourceOf = new Map(history.threads.map(({ threadId, source }) => [threadId, source]));
    const labelled = new Set(history.questions.flatMap((question) => question.threads));
    for (const thread of history.threads) {
      const { threadId, source } = thread;
      if (!threads.has(source) || (labelled.has(threadId) && !asked.has(source)))
        threads.set(source, { ...thread, threadId: source });
      if (labelled.has(threadId)) asked.add(source);
    }
    return history.questions.map((question) => ({
      ...question,
      threads: question.threads.map((id) => sourceOf.get(id)),
      turns: question.turns.map((turn) => ({ ...turn, thread: sourceOf.get(turn.thread) })),
    }));
  });
  // The set's own ids say which sessions hold answers.
  const neutral = new Map(
    [...threads.values()]
      .sort((a, b) => a.start - b.start)
      .map(({ threadId }, at) => [threadId, `t${at}`]),
  );
  yield {
    threads: [...neutral].map(([source, threadId]) => ({ ...threads.get(source), threadId })),
    questions: questions.map((question) => ({
      ...question,
      threads: question.threads.map((id) => neutral.get(id)),
      turns: question.turns.map((turn) => ({ ...turn, thread: neutral.get(turn.thread) })),
    })),
  };
}

/** A folder with sessions/, which holds Claude Code transcripts, and queries.json: [{ query, threads }]. */
export function* sweContextBench(path) {
  const questions = readJson(join(path, 'queries.json')).map(({ query, threads }) => ({
    query,
    threads,
    turns: [],
  }));
  yield { transcripts: join(path, 'sessions'), threads: [], questions };
}
