import {
  candidateIdsWithTerm,
  candidatesById,
  type Candidate,
  type NewCandidate,
} from '../../graph/candidates.js';
import type { Store } from '../../store/store.js';
import { saysHow } from './requests.js';

/** The share of their words' weight that two candidates must have in common to be about one thing. */
const LEAST_LIKENESS = { request: 0.45, other: 0.36 } as const;
/** A word that this many candidates have weighs least, and no more of its rows are read. */
const COMMON = 150;
const COMPARED = 8;

/** The candidate that is most like a new one, if any is like enough to say the same. */
export function closestTo(
  store: Store,
  { projectId, terms, voice }: Pick<NewCandidate, 'projectId' | 'terms' | 'voice'>,
): Candidate | undefined {
  const rows = new Map<string, number[]>();
  const having = (term: string): number[] => {
    const ids = rows.get(term) ?? candidateIdsWithTerm(store, projectId, term, COMMON);
    rows.set(term, ids);
    return ids;
  };
  // Requests are made of the project's commonest words, so their rarity says nothing.
  const isRequest = voice === 'request';
  const weigh = (some: readonly string[]): number =>
    some.reduce(
      (sum, term) =>
        sum +
        (isRequest ? (saysHow(term) ? 1 : 0.4) : Math.log(1 + COMMON / (3 + having(term).length))),
      0,
    );

  const overlaps = new Map<number, number>();
  for (const term of terms) {
    const weight = weigh([term]);
    for (const id of having(term)) overlaps.set(id, (overlaps.get(id) ?? 0) + weight);
  }
  const own = weigh(terms);
  const least = LEAST_LIKENESS[isRequest ? 'request' : 'other'];
  // A likeness is never more than the root of the share that is had in common.
  const best = [...overlaps]
    .filter(([, overlap]) => overlap >= least ** 2 * own)
    .sort((a, b) => b[1] - a[1])
    .slice(0, COMPARED);
  const [closest] = candidatesById(
    store,
    best.map(([id]) => id),
  )
    .filter((other) => other.terms.filter((term) => terms.includes(term)).length > 1)
    .map((other) => ({
      other,
      likeness: (overlaps.get(other.id) ?? 0) / Math.sqrt(own * weigh(other.terms)),
    }))
    .filter(({ likeness }) => likeness >= least)
    .sort((a, b) => b.likeness - a.likeness);
  return closest?.other;
}
