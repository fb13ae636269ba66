import type { KeywordIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { termsOf } from '../text/terms.js';
import type { QueryWord } from './query.js';
import { BM25, MOST_QUERY_TERMS, SHARES, SHORTLIST } from './weights.js';

export type Scores = Map<number, number>;

/** A query word with the rows that hold it, and the weight that their rarity gives it. */
export interface Posting extends QueryWord {
  /** Empty for a word too common to be worth reading. */
  readonly ids: readonly number[];
  readonly matches: number;
  readonly weight: number;
}

export function rarity(matches: number, total: number): number {
  return Math.log(1 + (Math.max(total, matches) - matches + 0.5) / (matches + 0.5));
}

/** Looks each word up. Rarity is judged among the `total` rows in scope, not across projects. */
export function lookUp(
  store: Store,
  index: KeywordIndex,
  words: readonly QueryWord[],
  inScope: (id: number) => boolean,
  total: number,
  mostRows = Infinity,
): Posting[] {
  const sized = words.map((word) => ({
    word,
    rows: mostRows === Infinity ? 0 : index.count(store, word.spellings, mostRows),
  }));
  const postings = new Map<QueryWord, Posting>();
  let left = mostRows;
  for (const { word, rows } of sized.sort((a, b) => a.rows - b.rows)) {
    const isRead = (left -= rows) >= 0;
    const ids =
      isRead && (rows > 0 || mostRows === Infinity)
        ? index.find(store, word.spellings).filter(inScope)
        : [];
    const matches = isRead ? ids.length : rows;
    postings.set(word, {
      ...word,
      ids,
      matches,
      weight: rarity(matches, total) * (1 + Math.log(word.count)),
    });
  }
  const inOrder = words.flatMap((word) => postings.get(word) ?? []);
  if (inOrder.length <= MOST_QUERY_TERMS) return inOrder;
  const rarest = new Set(
    inOrder
      .filter(({ matches }) => matches > 0)
      .sort((a, b) => b.weight - a.weight)
      .slice(0, MOST_QUERY_TERMS),
  );
  return inOrder.filter((posting) => rarest.has(posting));
}

export function addScore(scores: Scores, id: number, score: number): void {
  scores.set(id, (scores.get(id) ?? 0) + score);
}

/** The ids with the highest scores, best first; the newer among equals. */
export function topOf(scores: Scores, count: number): number[] {
  const least =
    scores.size > count ? (Float64Array.from(scores.values()).sort().at(-count) ?? 0) : -Infinity;
  const top: [number, number][] = [];
  for (const entry of scores) if (entry[1] >= least) top.push(entry);
  return top
    .sort((a, b) => b[1] - a[1] || b[0] - a[0])
    .slice(0, count)
    .map(([id]) => id);
}

export interface Match {
  /** BM25, with a bonus for words that stand together as in the query. */
  readonly score: number;
  /** The query words that the text has. */
  readonly found: readonly Posting[];
}

export function matchText(text: string, postings: readonly Posting[]): Match {
  const terms = termsOf(text);
  const places = new Map<string, number[]>(
    postings.flatMap(({ spellings }) => spellings.flat().map((term) => [term, []])),
  );
  terms.forEach((term, at) => places.get(term)?.push(at));
  const damping = BM25.k1 * (1 - BM25.b + (BM25.b * terms.length) / BM25.typicalTerms);

  const found: Posting[] = [];
  let score = 0;
  let before: { weight: number; at: readonly number[] } | undefined;
  for (const posting of postings) {
    const spelling = posting.spellings.find((parts) =>
      parts.every((term) => places.get(term)?.length),
    );
    const at = places.get(spelling?.[0] ?? '') ?? [];
    if (at.length > 0) {
      found.push(posting);
      score += (posting.weight * at.length * (BM25.k1 + 1)) / (at.length + damping);
      if (before?.at.some((place) => at.includes(place + 1) || at.includes(place + 2)))
        score += SHARES.phrase * Math.min(before.weight, posting.weight);
    }
    before = { weight: posting.weight, at };
  }
  return { score, found };
}

export function totalWeight(postings: Iterable<Posting>): number {
  let total = 0;
  for (const { weight } of postings) total += weight;
  return total;
}

/** The share of a query that some of its words make up, from 0 to 1. */
export function coverage(found: Iterable<Posting>, postings: readonly Posting[]): number {
  return totalWeight(found) / (totalWeight(postings) || 1);
}

/** The rows with the most and the rarest of the words, to be read and scored in full. */
export function shortlist(postings: readonly Posting[], count = SHORTLIST): number[] {
  const scores: Scores = new Map();
  for (const { ids, weight } of postings) for (const id of ids) addScore(scores, id, weight);
  return topOf(scores, count);
}
