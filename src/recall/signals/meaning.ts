import type { Candidate, ReadCandidate, Signal } from '../field.js';
import { wordByWord } from '../word-by-word.js';
import { MEANING } from '../weights.js';

/** How like the question its best passage is. */
export const meaning: Signal = ({ likenesses }, candidates) => {
  if (!likenesses) return undefined;
  const likenessOf = ({ id }: Candidate): number | undefined =>
    likenesses.episodes.get(id)?.likeness;
  const known = candidates.flatMap((candidate) => likenessOf(candidate) ?? []);
  // What has no vector yet is neither helped nor harmed.
  const average = known.reduce((sum, likeness) => sum + likeness, 0) / (known.length || 1);
  return (candidate) => (likenessOf(candidate) ?? average) / MEANING.close;
};

/** A passage's vector blurs an aside. Here each word of the question finds its own counterpart. */
export const counterparts: Signal<ReadCandidate> = ({ search: { meaning, query }, postings }) => {
  if (!meaning?.words || query.isLong) return undefined;
  const score = wordByWord(postings, meaning.words);
  return ({ text }) => score(text);
};
