// What is counted for one question, each from 0 to 1. docs/benchmarks.md defines them.
import { decode, encode } from 'gpt-tokenizer';

const WORDS_IN_A_ROW = 12;
const SMALL_WORDS = new Set(
  'a an and at by for her his in is my of on or the their to was with your'.split(' '),
);

const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

export function measureHits({ threads, turns }, hits) {
  const leading = [...new Set(hits.map(({ thread }) => thread))].slice(0, 5);
  const isNearTop = (turn) =>
    hits.slice(0, 10).some(({ thread, index }) => thread === turn.thread && index === turn.index);
  return {
    'any@1': Number(threads.includes(leading[0])),
    'any@5': Number(threads.some((thread) => leading.includes(thread))),
    'all@5': Number(threads.every((thread) => leading.includes(thread))),
    ...(turns.length > 0 && { 'turn@10': turns.filter(isNearTop).length / turns.length }),
  };
}

/** `evidence` is the text of the labelled turns. What lies past the budget does not count. */
export function measureContext({ answer }, evidence, context, budget) {
  const kept = decode(
    encode(context.slice(0, budget * 20), { allowedSpecial: 'all' }).slice(0, budget),
  );
  const shown = ` ${wordsOf(kept).join(' ')} `;
  const isShown = (words) => shown.includes(` ${words.join(' ')} `);
  const turns = evidence.map(wordsOf);
  const delivered = turns.filter((words) =>
    words.some(
      (_, at) =>
        (at === 0 || at + WORDS_IN_A_ROW <= words.length) &&
        isShown(words.slice(at, at + WORDS_IN_A_ROW)),
    ),
  );
  const wanted = wordsOf(answer).filter((word) => !SMALL_WORDS.has(word));
  const isQuotable =
    wanted.length > 0 && wanted.every((word) => turns.some((words) => words.includes(word)));
  return {
    [`evidence@${budget}`]: delivered.length / turns.length,
    ...(isQuotable && { [`answer@${budget}`]: Number(wanted.every((word) => isShown([word]))) }),
  };
}

/** In percent. A measure counts only where it applies. */
export function average(rows) {
  const names = new Set(rows.flatMap(Object.keys));
  return Object.fromEntries(
    [...names].map((name) => {
      const values = rows.flatMap((row) => row[name] ?? []);
      return [
        name,
        Number(((100 * values.reduce((sum, value) => sum + value)) / values.length).toFixed(1)),
      ];
    }),
  );
}
