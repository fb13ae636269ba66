import { inCatalog } from '../graph/catalog.js';
import { isStopWord } from '../text/stop-words.js';
import { isUnspaced, termsOf, termsOfWord, wordsOf } from '../text/terms.js';
import type { Period } from './dates.js';

/** One word of a query. A text has it if it has all the terms of any one spelling. */
export interface QueryWord {
  readonly spellings: readonly (readonly string[])[];
  /** How often the query says it. */
  readonly count: number;
}

export interface Query {
  readonly text: string;
  readonly words: readonly QueryWord[];
  /** The speakers that it names, in lower case. */
  readonly speakers: readonly string[];
  readonly asksAssistant: boolean;
  readonly periods: readonly Period[];
}

const ASKS_ASSISTANT =
  /\b(?:you|assistant|agent|claude|codex)(?:'ve| have| had)? (?:\w+ly )?(?:said|told|gave|wrote|made|found|ran|did|\w{3,}ed)\b|\bdid (?:you|the (?:assistant|agent))\b|\byour (?:\w+ )?(?:answer|suggestion|recommendation|advice|plan|explanation)|\bremind me\b/i;

/** Bounds the look-ups for a pasted document. */
const MOST_WORDS = 400;

export function analyseQuery(
  text: string,
  isSpeaker: (word: string) => boolean,
  periods: readonly Period[] = [],
): Query {
  const all = wordsOf(text);
  const telling = all.filter((word) => !isStopWord(word));
  const bare = (word: string): string => word.toLowerCase().replace(/['’]s$/, '');
  const speakers = [...new Set(telling.slice(0, 50).map(bare))].filter(isSpeaker);
  // People say each other's names in passing, so a name picks the speaker and not the text.
  // And nearly everything in a project is something that it uses.
  const topical = telling.filter(
    (word) => !speakers.includes(bare(word)) && !/^us(?:e[sd]?|ing)$/i.test(word),
  );
  const chosen = [topical, telling, all].find((words) => words.length > 0) ?? [];

  const words = new Map<string, QueryWord>();
  for (const spellings of chosen.flatMap(spellingsOfWord)) {
    const key = spellings[0]?.join(' ') ?? '';
    if (words.size < MOST_WORDS || words.has(key))
      words.set(key, { spellings, count: (words.get(key)?.count ?? 0) + 1 });
  }
  return {
    text,
    words: [...words.values()],
    speakers,
    asksAssistant: ASKS_ASSISTANT.test(text),
    periods,
  };
}

function spellingsOfWord(word: string): QueryWord['spellings'][] {
  const terms = termsOfWord(word);
  if (isUnspaced(word)) {
    const pairs = terms.filter((term) => [...term].length === 2);
    return (pairs.length > 0 ? pairs : terms).map((term) => [[term]]);
  }
  const [whole, ...parts] = terms;
  if (whole === undefined) return [];
  const known = inCatalog(word);
  if (!known) return [parts.length > 0 ? [[whole], parts] : [[whole]]];
  // "Postgres" finds "PostgreSQL". But "Golang" must not find every "go".
  const others = known.spellings.filter(
    (spelling) => !known.ordinary.includes(spelling.toLowerCase()),
  );
  const isOrdinaryUse = known.ordinary.includes(word);
  return [
    [[whole], ...(isOrdinaryUse ? [] : others.map((spelling) => termsOf(spelling.toLowerCase())))],
  ];
}
