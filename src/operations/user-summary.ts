import { DEFAULTS } from '../api/limits.js';
import type { Checked, getUserSummaryRequest } from '../api/requests.js';
import type { UserSummaryResult } from '../api/results.js';
import { countConversations } from '../archive/threads.js';
import { countByRelation, factsPeopleFirst } from '../graph/facts.js';
import { jsonBytes } from '../text/budget.js';
import { clip } from '../text/clip.js';
import { fitLists } from './fit.js';
import { readScope } from './scope.js';
import { replyRoom, type Session } from './session.js';
import { asEdge } from './wire.js';

const RELATIONS_COUNTED = 25;

export function getUserSummary(
  session: Session,
  request: Checked<typeof getUserSummaryRequest>,
): UserSummaryResult {
  const { store } = session;
  const { minFactRating = 0, limit = DEFAULTS.listLength, includeStats = true } = request;
  const view = { projectIds: readScope(session, request.project).projectIds, at: Date.now() };
  const counts = countByRelation(store, view, minFactRating);
  const stats = {
    totalFacts: counts.reduce((total, { count }) => total + count, 0),
    totalThreads: countConversations(store, view.projectIds),
    factsByType: Object.fromEntries(
      counts.slice(0, RELATIONS_COUNTED).map(({ relation, count }) => [clip(relation, 60), count]),
    ),
  };
  const facts = factsPeopleFirst(store, view, minFactRating, limit).map((fact) =>
    asEdge(store, fact),
  );
  return {
    ...fitLists({ facts }, replyRoom(session, limit, DEFAULTS.listLength) - jsonBytes(stats)),
    ...(includeStats && { stats }),
  };
}
