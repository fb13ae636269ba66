import { check } from '../../api/check.js';
import {
  DASHBOARD_REQUESTS,
  type CheckedRequest,
  type DashboardCall,
  type DashboardResults,
} from '../../api/dashboard.js';
import { quote, ThreadloreError } from '../../errors.js';
import { guarded } from '../calls.js';
import { forget } from '../forget.js';
import { getMessages } from '../messages.js';
import { judgeCandidate, listCandidates } from '../review.js';
import type { Session } from '../session.js';
import { editFact, endFact, pinFact } from './curate.js';
import { facts } from './facts.js';
import { entity, graph } from './graph.js';
import { overview, projects } from './overview.js';
import { preview, search } from './search.js';
import { thread, threads } from './threads.js';
import { retry, work } from './work.js';

type Operations = {
  [Call in DashboardCall]: (
    session: Session,
    request: CheckedRequest<Call>,
  ) => DashboardResults[Call] | Promise<DashboardResults[Call]>;
};

const OPERATIONS: Operations = {
  projects,
  overview,
  search,
  preview,
  graph,
  entity,
  facts,
  editFact,
  pinFact,
  endFact,
  candidates: listCandidates,
  judgeCandidate,
  threads,
  thread,
  work,
  retry,
  forget: (session, request) => forget(session, request),
  message: getMessages,
};

/** What a page shows at once. With what is added to them, replies stay under 1 MB. */
const REPLY_BYTES = { most: 400_000, atDefaultLimits: 200_000 } as const;

export function answerDashboard(session: Session, call: string, request: unknown): Promise<object> {
  const run = <Call extends DashboardCall>(known: Call): object | Promise<object> =>
    OPERATIONS[known](
      { ...session, replyBytes: REPLY_BYTES },
      check(DASHBOARD_REQUESTS[known], request) as CheckedRequest<Call>,
    );
  return guarded(session, () => {
    if (Object.hasOwn(OPERATIONS, call)) return run(call as DashboardCall);
    throw new ThreadloreError(
      'NOT_FOUND',
      `The dashboard has no call ${quote(call)}. Reload the page.`,
    );
  });
}
