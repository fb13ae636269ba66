import type { WordVectors } from '../models/embedder.js';
import { isStopWord } from '../text/stop-words.js';
import { termsOfWord, wordsOf } from '../text/terms.js';
import { dot } from '../text/vector.js';
import { matchText, rarity } from './keywords.js';
import type { QueryWord } from './query.js';
import type { Search } from './search.js';

type Weighted = QueryWord & { readonly weight: number };

/** Of a long text, what is read. */
const READ_CHARACTERS = 2_000;
/** Of the local score, the part for the words themselves, together and in order. */
const WORDING = 0.3;

/**
 * Scores texts from 0 to 1: each query word takes the word of the text that is most like it, and
 * the rare ones count most. With no vectors, only a word's own spellings are like it.
 */
export function wordByWord(
  postings: readonly Weighted[],
  vectors?: WordVectors,
): (text: string) => number {
  const asked = postings.map(({ text, spellings }) => ({
    vector: vectors?.vectorOf(text),
    terms: new Set(spellings.flatMap((terms) => (terms.length === 1 ? terms : []))),
  }));
  const total = postings.reduce((sum, { weight }) => sum + weight, 0) || 1;
  const spare = asked[0]?.vector?.slice();
  const compared = new Map<string, number[]>();
  const compare = (word: string): number[] => {
    const terms = termsOfWord(word);
    const own = isStopWord(word) ? undefined : vectors?.vectorOf(word, spare);
    const likenesses = asked.map(({ vector, terms: wanted }) =>
      terms.some((term) => wanted.has(term)) ? 1 : vector && own ? dot(vector, own) : 0,
    );
    compared.set(word, likenesses);
    return likenesses;
  };

  return (text) => {
    const best = new Float64Array(postings.length);
    for (const word of wordsOf(text)) {
      const likenesses = compared.get(word) ?? compare(word);
      for (let at = 0; at < best.length; at++)
        best[at] = Math.max(best[at] ?? 0, likenesses[at] ?? 0);
    }
    return postings.reduce((sum, { weight }, at) => sum + weight * (best[at] ?? 0), 0) / total;
  };
}

/** The cross-encoder that needs no endpoint. A word counts by how few of these very texts have it. */
export function scoreLocally(
  { query, meaning }: Pick<Search, 'query' | 'meaning'>,
  whole: readonly string[],
): number[] {
  const texts = whole.map((text) => text.slice(0, READ_CHARACTERS));
  const unweighted = query.words.map((word) => ({ ...word, ids: [], matches: 0, weight: 1 }));
  const found = texts.map((text) => matchText(text, unweighted).found);
  const postings = unweighted.map((word) => ({
    ...word,
    weight:
      word.emphasis *
      (1 + rarity(found.filter((words) => words.includes(word)).length, texts.length)),
  }));
  const score = wordByWord(postings, meaning?.words);
  const wordings = texts.map((text) => matchText(text, postings).score);
  const best = Math.max(...wordings) || 1;
  return texts.map((text, at) =>
    Math.min(1, (1 - WORDING) * score(text) + (WORDING * (wordings[at] ?? 0)) / best),
  );
}
