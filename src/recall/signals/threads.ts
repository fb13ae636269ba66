import { episodeIdOf, threadIdOf } from '../../archive/addresses.js';
import type { PassageCorpus } from '../../archive/corpus.js';
import { addScore, rarity, type Posting, type Scores } from '../keywords.js';
import { BM25 } from '../weights.js';

/** BM25 over whole threads, scaled so that the best has 1. */
export function threadScores(postings: readonly Posting[], corpus: PassageCorpus): Scores {
  const scores: Scores = new Map();
  const typicalSize = corpus.size / (corpus.threadCount || 1);
  for (const { ids, count } of postings) {
    const passages: Scores = new Map();
    for (const id of ids) addScore(passages, threadIdOf(episodeIdOf(id)), 1);
    const weight = rarity(passages.size, corpus.threadCount) * (1 + Math.log(count));
    for (const [threadId, matches] of passages) {
      const damping = BM25.k1 * (1 - BM25.b + (BM25.b * corpus.sizeOf(threadId)) / typicalSize);
      addScore(scores, threadId, (weight * matches) / (matches + damping));
    }
  }
  let best = 0;
  for (const score of scores.values()) best = Math.max(best, score);
  for (const [threadId, score] of scores) scores.set(threadId, score / best);
  return scores;
}
