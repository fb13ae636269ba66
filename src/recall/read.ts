import { threadIdOf } from '../archive/addresses.js';
import type { Episode } from '../archive/episodes.js';
import { passagesOf, searchableText } from '../archive/passages.js';
import type { Candidate, Field, ReadCandidate } from './field.js';
import { matchText, totalWeight } from './keywords.js';
import { highestBetween } from './shares.js';
import { BM25 } from './weights.js';

/** Of an episode's passages, how many are read: the index's best, and those half as good. */
const PASSAGES_READ = 3;

/** Finds the passage of an episode that answers best: by its words, or else by its meaning. */
export function readCandidate(field: Field, candidate: Candidate, episode: Episode): ReadCandidate {
  const mostLike = field.likenesses?.episodes.get(episode.id)?.passageId;
  const least = (field.matchOf(episode.id) * field.unit) / 2;
  const matches = passagesOf(field.search.store, episode.id)
    .map((passage) => ({ passage, rough: highestBetween(field.passages, passage.id, passage.id) }))
    .sort(
      (a, b) =>
        b.rough - a.rough || Number(b.passage.id === mostLike) - Number(a.passage.id === mostLike),
    )
    .filter(({ rough }, at) => at === 0 || (rough > least && at < PASSAGES_READ))
    .map(({ passage }) => {
      const text = searchableText(episode, passage);
      return { passage, text, ...matchText(text, field.postings) };
    })
    .sort((a, b) => b.score - a.score);
  const {
    passage = { start: 0, end: 0 },
    text = '',
    score = 0,
    found: inBest = [],
  } = matches[0] ?? {};
  const found = [...new Set(matches.flatMap((match) => match.found))];
  const bm25 = score + BM25.otherPassages * (totalWeight(found) - totalWeight(inBest));
  return {
    ...candidate,
    episode,
    isWork: field.corpus.hasWork(threadIdOf(episode.id)),
    passage,
    text,
    found,
    bm25,
  };
}
