import { stretchIdOf } from '../../archive/addresses.js';
import type { Candidate, ReadCandidate, Signal } from '../field.js';
import { wordByWord } from '../word-by-word.js';
import { MEANING } from '../weights.js';

/** How like the question its best passage is. */
export const meaning: Signal = ({ likenesses }, candidates) =>
  likenesses && orAverage(candidates, ({ id }) => likenesses.episodes.get(id)?.likeness);

/** How like the question the stretch of conversation around it is. */
export const topic: Signal = ({ likenesses }, candidates) =>
  likenesses && orAverage(candidates, ({ id }) => likenesses.ofStretch(stretchIdOf(id)));

/** A passage's vector blurs an aside. Here each word of the question finds its own counterpart. */
export const counterparts: Signal<ReadCandidate> = ({ search: { meaning, query }, postings }) => {
  if (!meaning?.words || query.isLong) return undefined;
  const score = wordByWord(postings, meaning.words);
  return ({ text }) => score(text);
};

/** What has no vector yet is neither helped nor harmed. */
function orAverage(
  candidates: readonly Candidate[],
  likenessOf: (candidate: Candidate) => number | undefined,
): (candidate: Candidate) => number {
  const known = candidates.flatMap((candidate) => likenessOf(candidate) ?? []);
  const average = known.reduce((sum, likeness) => sum + likeness, 0) / (known.length || 1);
  return (candidate) => (likenessOf(candidate) ?? average) / MEANING.close;
}
