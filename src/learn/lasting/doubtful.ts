import { episodeUuids } from '../../archive/episodes.js';
import { isForgotten } from '../../archive/tombstones.js';
import {
  candidatesById,
  candidatesOfGroup,
  reviewableIds,
  type Candidate,
} from '../../graph/candidates.js';
import type { Store } from '../../store/store.js';
import { beliefIn, sessionsOf } from './belief.js';
import { isAFact, lastRejected } from './promote.js';

/** Repeats can lift a candidate over better scored ones, so more are weighed than are listed. */
const WEIGHED = 200;
/** Only the user can say whether their words were a rule, and a rule matters most. */
const HEAD_START_OF_A_RULE = 0.2;
const LEAST_BELIEF = 0.3;

export interface Doubtful {
  readonly candidate: Candidate;
  readonly belief: number;
  readonly sessions: number;
}

/** The likeliest of the candidates that nothing has settled, one for each thing that they say. */
export function doubtfulCandidates(
  store: Store,
  projectIds: readonly number[],
  limit: number,
): Doubtful[] {
  const seenGroups = new Set<string>();
  // The best scored are mostly facts already, so only those that are still open count as weighed.
  const firstOpen = (isRule: boolean): Doubtful[] => {
    const open: Doubtful[] = [];
    for (const id of reviewableIds(store, projectIds, isRule)) {
      if (open.length >= Math.max(WEIGHED, limit)) break;
      for (const candidate of candidatesById(store, [id])) {
        const group = `${candidate.projectId} ${candidate.groupKey}`;
        if (!seenGroups.has(group)) open.push(...ifDoubtful(store, candidate));
        seenGroups.add(group);
      }
    }
    return open;
  };
  return [...firstOpen(true), ...firstOpen(false)]
    .sort((a, b) => b.belief - a.belief || b.candidate.saidAt - a.candidate.saidAt)
    .slice(0, limit);
}

function ifDoubtful(store: Store, candidate: Candidate): Doubtful[] {
  const group = candidatesOfGroup(store, candidate.projectId, candidate.groupKey);
  const belief =
    beliefIn(candidate, group) + (candidate.kind === 'rule' ? HEAD_START_OF_A_RULE : 0);
  const isOpen =
    belief >= LEAST_BELIEF &&
    !group.some((each) => isAFact(store, each)) &&
    !lastRejected(store, group) &&
    !isBesideForgotten(store, candidate);
  return isOpen ? [{ candidate, belief, sessions: sessionsOf(candidate, group) }] : [];
}

/** If a fact was forgotten from its message, it may be that fact in other words. */
function isBesideForgotten(store: Store, { episodeId }: Candidate): boolean {
  return episodeUuids(store, [episodeId]).some((uuid) => isForgotten(store, ['retracted', uuid]));
}
