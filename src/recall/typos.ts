import { inCatalog } from '../graph/catalog.js';
import { passageIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { stem } from '../text/terms.js';
import { rankInEnglish } from '../text/tokens.js';
import type { Query, QueryWord } from './query.js';
import { TYPOS } from './weights.js';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];
const COUNTED_ROWS = 50;

/** Gives a word that the store hardly knows the spelling of a stored word that is one slip away. */
export function withCorrections(store: Store, query: Query): Query {
  if (query.isLong) return query;
  const rowsOf = (spellings: QueryWord['spellings']): number =>
    passageIndex.find(store, spellings, COUNTED_ROWS).length;
  let left: number = TYPOS.mostWords;
  const words = query.words.map((word) => {
    if (left <= 0 || !mayBeATypo(word.text)) return word;
    // A hook has already stored the prompt that the typo came from.
    const rows = rowsOf(word.spellings);
    if (rows > TYPOS.mostRows) return word;
    left--;
    const [best] = passageIndex
      .known(store, slipsOf(word.text))
      .map((term) => ({ term, rows: rowsOf([[term]]) }))
      .sort((a, b) => b.rows - a.rows || b.term.length - a.term.length);
    return best && best.rows > rows * TYPOS.timesCommoner
      ? { ...word, spellings: [...word.spellings, [best.term]] }
      : word;
  });
  return { ...query, words };
}

/** "Mouse" is not a slip for "house", even if nobody has spoken of one. */
function mayBeATypo(word: string): boolean {
  return (
    /^[a-z]{5,30}$/i.test(word) && rankInEnglish(word) > TYPOS.realWordRank && !inCatalog(word)
  );
}

/** The stems of all that one letter left out, added, changed or swapped would make of a word. */
function slipsOf(written: string): string[] {
  const word = written.toLowerCase();
  const slips: string[] = [];
  // People rarely miss the first letter, and changing it makes other words.
  for (let at = 1; at <= word.length; at++) {
    const [head, here, tail] = [word.slice(0, at), word.charAt(at), word.slice(at + 1)];
    slips.push(head + tail, head + tail.charAt(0) + here + tail.slice(1));
    for (const letter of LETTERS) slips.push(head + letter + tail, head + letter + here + tail);
  }
  const stems = new Set(slips.map(stem));
  stems.delete(stem(word));
  return [...stems].filter((term) => term.length >= Math.max(4, word.length / 2));
}
