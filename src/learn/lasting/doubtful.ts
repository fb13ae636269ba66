import { bestCandidates, candidatesOfGroup, type Candidate } from '../../graph/candidates.js';
import type { Store } from '../../store/store.js';
import { beliefIn, sessionsOf } from './belief.js';
import { isAFact, lastRejected } from './promote.js';

const WEIGHED = 400;
/** Only the user can say whether their words were a rule, and a rule matters most. */
const HEAD_START_OF_A_RULE = 0.2;
const LEAST_BELIEF = 0.3;

export interface Doubtful {
  readonly candidate: Candidate;
  readonly sessions: number;
}

/** The likeliest of the candidates that nothing has settled, one for each thing that they say. */
export function doubtfulCandidates(
  store: Store,
  projectIds: readonly number[],
  limit: number,
): Doubtful[] {
  const seen = new Set<string>();
  return bestCandidates(store, projectIds, WEIGHED)
    .filter(({ groupKey }) => !seen.has(groupKey) && seen.add(groupKey))
    .flatMap((candidate) => {
      const group = candidatesOfGroup(store, candidate.projectId, candidate.groupKey);
      if (lastRejected(store, group) || group.some((each) => isAFact(store, each))) return [];
      const belief =
        beliefIn(candidate, group) + (candidate.kind === 'rule' ? HEAD_START_OF_A_RULE : 0);
      return belief < LEAST_BELIEF
        ? []
        : { candidate, belief, sessions: sessionsOf(candidate, group) };
    })
    .sort((a, b) => b.belief - a.belief || b.candidate.saidAt - a.candidate.saidAt)
    .slice(0, limit);
}
