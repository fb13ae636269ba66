import {
  episodeIdOf,
  isUsersPassage,
  threadIdOf,
  threadIdOfPassage,
} from '../../archive/addresses.js';
import type { PassageCorpus } from '../../archive/corpus.js';
import type { Signal } from '../field.js';
import { rarity } from '../keywords.js';
import type { Shares } from '../shares.js';
import { THREAD_AT_WORK, THREAD_BM25 } from '../weights.js';
import type { WordMatch } from '../word-matches.js';

/** A thread that is about the question lifts each of its turns. A document's sections are each about something else, and stand alone. */
export const thread: Signal =
  (field) =>
  ({ id, provenance }) =>
    provenance === 'data' ? Math.min(1, field.matchOf(id)) : (field.threads[threadIdOf(id)] ?? 0);

/** BM25 over whole threads, by thread id, scaled so that the best has 1. */
export function threadScores(words: readonly WordMatch[], corpus: PassageCorpus): Float32Array {
  const { k1, b } = THREAD_BM25;
  const scores = new Float32Array(corpus.threadSlots);
  const typicalSize = corpus.size / (corpus.threadCount || 1);
  let best = 0;
  for (const { posting, shares } of words) {
    const { threadIds, counts, spread } = countTurns(shares);
    const weight = rarity(spread, corpus.threadCount) * posting.emphasis;
    for (let at = 0; at < threadIds.length; at++) {
      const [id, count] = [threadIds[at] ?? 0, counts[at] ?? 0];
      const damping = k1 * (1 - b + (b * corpus.sizeOf(id)) / typicalSize);
      scores[id] = (scores[id] ?? 0) + (weight * count) / (count + damping);
      best = Math.max(best, scores[id] ?? 0);
    }
  }
  for (let id = 0; best > 0 && id < scores.length; id++) scores[id] = (scores[id] ?? 0) / best;
  return scores;
}

/**
 * A long session of work has most words somewhere. What it is about, it says together and more than
 * once. So its score comes mostly from its few best passages.
 */
export function withBestPassages(
  scores: Float32Array,
  { ids, values }: Shares,
  isWork: (threadId: number) => boolean,
): Float32Array {
  const { passages, anywhere } = THREAD_AT_WORK;
  const sums = new Map<number, number>();
  for (let from = 0, to = 0; from < ids.length; from = to) {
    const threadId = threadIdOfPassage(ids[from] ?? 0);
    while (to < ids.length && threadIdOfPassage(ids[to] ?? 0) === threadId) to++;
    if (!isWork(threadId)) continue;
    const best = values.slice(from, to).sort().slice(-passages).reverse();
    sums.set(
      threadId,
      best.reduce((sum, value, at) => sum + value / (at + 1), 0),
    );
  }
  const best = [...sums.values()].reduce((a, b) => Math.max(a, b), 0);
  for (const [id, sum] of sums)
    scores[id] = anywhere * (scores[id] ?? 0) + (1 - anywhere) * (sum / best) ** 2;
  return scores;
}

/** How many turns of each thread have a word, and how many threads do. */
function countTurns({ ids, values }: Shares): {
  threadIds: number[];
  counts: number[];
  spread: number;
} {
  const threadIds: number[] = [];
  const counts: number[] = [];
  let [spread, count, share] = [0, 0, 0];
  for (let at = 0; at < ids.length; at++) {
    const id = ids[at] ?? 0;
    const next = at + 1 < ids.length ? (ids[at + 1] ?? 0) : -1;
    share = Math.max(share, values[at] ?? 0);
    if (episodeIdOf(next) === episodeIdOf(id)) continue;
    count += share * (isUsersPassage(id) ? 1 : THREAD_BM25.otherVoices);
    share = 0;
    if (threadIdOfPassage(next) === threadIdOfPassage(id)) continue;
    threadIds.push(threadIdOfPassage(id));
    counts.push(count);
    spread += Math.min(1, count);
    count = 0;
  }
  return { threadIds, counts, spread };
}
