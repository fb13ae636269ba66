import { inCatalog } from '../graph/catalog.js';
import { isStopWord } from '../text/stop-words.js';
import { isKorean, searchWords } from '../text/subject-words.js';
import { isUnspaced, termsOf, termsOfWord, wordsOf } from '../text/terms.js';
import { rankInEnglish } from '../text/tokens.js';
import { otherForms } from '../text/word-forms.js';
import { literalsIn } from './literals.js';
import { eventIn, type Dates } from './time/question.js';
import { EMPHASIS, LONG_QUERY_WORDS } from './weights.js';

/** One word of a query. A text has it if it has all the terms of any one spelling. */
export interface QueryWord {
  /** As the query first writes it. */
  readonly text: string;
  readonly spellings: readonly (readonly string[])[];
  /** How often the query says it. */
  readonly count: number;
  /** How much it counts, apart from its rarity in the store. */
  readonly emphasis: number;
  /** Whether it only names the event in "before we moved to X". */
  readonly namesEvent?: boolean;
}

export interface Query {
  readonly text: string;
  readonly words: readonly QueryWord[];
  /** A paste, such as a bug report, rather than a question. */
  readonly isLong: boolean;
  /** Those that it may be in. None if it is English, or too short to tell. */
  readonly languages: readonly string[];
  /** What should be found letter for letter. */
  readonly literals: readonly string[];
  /** The speakers that it names, in lower case. */
  readonly speakers: readonly string[];
  readonly asksAssistant: boolean;
  readonly dates: Dates;
}

const ASKS_ASSISTANT =
  /\b(?:you|assistant|agent|claude|codex)(?:'ve| have| had)? (?:\w+ly )?(?:said|told|gave|wrote|made|found|ran|did|\w{3,}ed)\b|\bdid (?:you|the (?:assistant|agent))\b|\byour (?:\w+ )?(?:answer|suggestion|recommendation|advice|plan|explanation)|\bremind me\b/i;
/** Words about remembering, and not about what is remembered. And nearly all in a project is something that it uses. */
const FRAMING =
  /^(?:us(?:e[sd]?|ing)|mention(?:ed)?|remind|remember|recall|discuss(?:ed)?|talked|said|told|conversation|previously|earlier|earliest|latest|recently|lately|ago)$/i;

/** Bounds the look-ups for a pasted document. */
const MOST_WORDS = 400;
const TITLE_CHARACTERS = 200;

export function analyseQuery(
  text: string,
  isSpeaker: (word: string) => boolean,
  dates: Dates = { periods: [], rest: text },
): Query {
  const all = wordsOf(dates.rest);
  const { words: telling, languages } = searchWords(all);
  const bare = (word: string): string => word.toLowerCase().replace(/['’]s$/, '');
  const speakers = [...new Set(telling.slice(0, 50).map(bare))].filter(isSpeaker);
  // People say each other's names in passing, so a name picks the speaker and not the text.
  const topical = telling.filter((word) => !speakers.includes(bare(word)) && !FRAMING.test(word));
  // A question that is nothing but a date may be asking for that very word.
  const choices = [topical, telling, wordsOf(text).filter((word) => !isStopWord(word)), all];
  const chosen = choices.find((words) => words.length > 0) ?? [];

  const words = new Map<string, Omit<QueryWord, 'emphasis'>>();
  for (const word of chosen) {
    for (const spellings of spellingsOfWord(word)) {
      const key = spellings[0]?.join(' ') ?? '';
      const { text: first = word, count = 0 } = words.get(key) ?? {};
      if (words.size < MOST_WORDS || count > 0)
        words.set(key, { text: first, spellings, count: count + 1 });
    }
  }
  const isLong = words.size > LONG_QUERY_WORDS;
  const title = new Set(
    isLong
      ? termsOf(
          text
            .trim()
            .slice(0, TITLE_CHARACTERS)
            .replace(/\n[^]*/, ''),
        )
      : [],
  );
  const event = new Set(isLong ? [] : termsOf(eventIn(dates.rest)?.clause ?? ''));
  return {
    text,
    words: [...words].map(([key, word]) => ({
      ...word,
      namesEvent: event.has(key),
      emphasis:
        (1 + Math.log(word.count)) *
        rarityInEnglish(word.text) *
        (title.has(key) ? EMPHASIS.title : 1) *
        (event.has(key) ? EMPHASIS.event : 1),
    })),
    isLong,
    languages,
    literals: literalsIn(text),
    speakers,
    asksAssistant: !isLong && ASKS_ASSISTANT.test(text),
    dates,
  };
}

/** "Made" says little, even in a store that happens to hold it only once. */
export function rarityInEnglish(word: string): number {
  const {
    commonest: least,
    ranks: { common, rare },
  } = EMPHASIS;
  const rank = Math.min(rare, Math.max(common, rankInEnglish(word)));
  return least + ((1 - least) * Math.log(rank / common)) / Math.log(rare / common);
}

function spellingsOfWord(word: string): QueryWord['spellings'][] {
  const terms = termsOfWord(word);
  if (isUnspaced(word)) {
    const pairs = terms.filter((term) => [...term].length === 2);
    if (pairs.length === 0) return [[terms]];
    // A Korean word has its endings on it, so any part of it is a match.
    return isKorean(word) ? pairs.map((pair) => [[pair]]) : [[pairs]];
  }
  const [whole, ...parts] = terms;
  if (whole === undefined) return [];
  const known = inCatalog(word);
  if (!known || known.ordinary.includes(word))
    return [[[whole], ...(parts.length > 0 ? [parts] : otherForms(word).map((form) => [form]))]];
  // "Postgres" finds "PostgreSQL". But "Golang" must not find every "go".
  const others = known.spellings.filter(
    (spelling) => !known.ordinary.includes(spelling.toLowerCase()),
  );
  return [[[whole], ...others.map((spelling) => termsOf(spelling.toLowerCase()))]];
}
