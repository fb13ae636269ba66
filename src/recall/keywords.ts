import type { KeywordIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { termsOf } from '../text/terms.js';
import { leastOfTop } from '../text/top.js';
import type { QueryWord } from './query.js';
import { BM25, MOST_QUERY_TERMS, SHORTLIST } from './weights.js';

type Scores = Map<number, number>;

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

/** The rows that a search may return. Rarity is judged among them, and not across projects. */
export interface Corpus {
  readonly size: number;
  /** The highest id in the index, in scope or not. */
  readonly lastId: number;
  keep(ids: readonly number[]): number[];
}

export function corpusOf(ids: readonly number[]): Corpus {
  const set = new Set(ids);
  return {
    size: set.size,
    lastId: ids.reduce((a, b) => Math.max(a, b), 0),
    keep: (found) => found.filter((id) => set.has(id)),
  };
}

/** Looks each word up, the rarest first, until `mostRows` have been read. */
export function lookUp(
  store: Store,
  index: KeywordIndex,
  words: readonly QueryWord[],
  corpus: Corpus,
  mostRows = Infinity,
): Posting[] {
  const isBounded = corpus.size > mostRows;
  const sized = words.map((word) => ({
    word,
    ...(isBounded ? index.estimate(store, word.spellings, corpus.lastId) : { rows: corpus.size }),
  }));
  // One question to the store for all the rare words, and not one for each.
  corpus.keep(sized.flatMap(({ ids = [] }) => ids));
  const postings = new Map<QueryWord, Posting>();
  let left = mostRows;
  for (const { word, rows, ids: known } of sized.sort((a, b) => a.rows - b.rows)) {
    const isRead = !isBounded || (left -= rows) >= 0;
    const ids = isRead && rows > 0 ? corpus.keep(known ?? index.find(store, word.spellings)) : [];
    const matches = isRead ? ids.length : rows;
    postings.set(word, {
      ...word,
      ids,
      matches,
      weight: rarity(matches, corpus.size) * word.emphasis,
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

/** The ids with the highest scores, best first; the newer among equals. */
export function topOf(scores: Scores, count: number): number[] {
  const least = leastOfTop(Float64Array.from(scores.values()), count);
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

/** Every term that a query's words are spelt with. Kept, since one query is matched against many texts. */
const termSets = new WeakMap<readonly Posting[], ReadonlySet<string>>();
const NO_MATCH: Match = { score: 0, found: [] };

export function matchText(text: string, postings: readonly Posting[]): Match {
  const wanted =
    termSets.get(postings) ?? new Set(postings.flatMap(({ spellings }) => spellings.flat()));
  termSets.set(postings, wanted);
  const terms = termsOf(text);
  const places = new Map<string, number[]>();
  terms.forEach((term, at) => {
    if (wanted.has(term) && !places.get(term)?.push(at)) places.set(term, [at]);
  });
  if (places.size === 0) return NO_MATCH;
  const damping = BM25.k1 * (1 - BM25.b + (BM25.b * terms.length) / BM25.typicalTerms);
  const isHere = (term: string): boolean => places.has(term);
  const isSpelt = (parts: readonly string[]): boolean => parts.every(isHere);

  const found: Posting[] = [];
  let score = 0;
  let before: readonly number[] | undefined;
  for (const posting of postings) {
    const at = places.get(posting.spellings.find(isSpelt)?.[0] ?? '');
    if (at) {
      score += (posting.weight * at.length * (BM25.k1 + 1)) / (at.length + damping);
      if (before?.some((place) => at.includes(place + 1) || at.includes(place + 2)))
        score += BM25.phrase * Math.min(found.at(-1)?.weight ?? 0, posting.weight);
      found.push(posting);
    }
    before = at;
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
  for (const { ids, weight } of postings)
    for (const id of ids) scores.set(id, (scores.get(id) ?? 0) + weight);
  return topOf(scores, count);
}
