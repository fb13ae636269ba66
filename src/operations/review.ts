import type { ReviewCandidate, ReviewResult, VerdictResult } from '../api/review.js';
import { threadIdOf } from '../archive/addresses.js';
import { episodeUuids, findEpisode } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import { threadById } from '../archive/threads.js';
import { ourCommand } from '../config/command.js';
import { quote, ThreadloreError } from '../errors.js';
import {
  candidatesIn,
  candidatesWithKey,
  rejectCandidates,
  type Candidate,
} from '../graph/candidates.js';
import { evidenceIn } from '../graph/evidence.js';
import { factById, factsWithKey, type Fact } from '../graph/facts.js';
import { doubtfulCandidates, type Doubtful } from '../learn/lasting/doubtful.js';
import { onlyMatch, SHORTEST_PREFIX } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { formatTime } from '../time.js';
import { remember } from './remember.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';

const SHORT_LIST = 10;

/** The candidates that are nearest to being facts, for a person to judge. */
export function listCandidates(
  session: Session,
  { project, limit = SHORT_LIST }: { project?: string; limit?: number },
): ReviewResult {
  const { store } = session;
  return store.read(() => ({
    candidates: doubtfulCandidates(store, readScope(session, project).projectIds, limit).map(
      (doubtful) => forReview(store, doubtful),
    ),
  }));
}

/**
 * One that is accepted is stored as the user's own fact. One that is rejected stays in its message,
 * and is not offered or learnt again. It can still be accepted by its id, which undoes a slip.
 */
export async function judgeCandidate(
  session: Session,
  { id, isAccepted }: { id: string; isAccepted: boolean },
): Promise<VerdictResult> {
  const { store } = session;
  if (!isAccepted) {
    store.write(() => reject(store, requireCandidate(store, id)));
    return {};
  }
  const candidate = requireCandidate(store, id);
  // A list can be older than the store, and a second accept must not make a second note.
  const known = factsOf(store, candidate).find(({ invalidAt }) => invalidAt === null);
  if (known) return { uuid: known.uuid, superseded: [] };
  const { uuid, superseded } = await remember(session, {
    content: candidate.text,
    kind: candidate.kind,
    project: projectById(store, candidate.projectId)?.uuid,
  });
  return { uuid, superseded };
}

function reject(store: Store, candidate: Candidate): void {
  // Each time that it was said, so that forgetting one of the messages does not bring it back.
  const sayings = candidatesWithKey(store, candidate.projectId, candidate.key);
  const [fact] = sayings.flatMap((each) => factsOf(store, each));
  if (fact) {
    const short = fact.uuid.slice(0, SHORTEST_PREFIX);
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `That candidate is already the fact ${short}, so it was not rejected. To delete it, run "${ourCommand(`forget ${short}`)}".`,
    );
  }
  rejectCandidates(store, sayings);
}

/** A fact that holds everywhere is in another project, so only its evidence leads to it. */
function factsOf(store: Store, { projectId, episodeId, key }: Candidate): Fact[] {
  const stated = factById(store, evidenceIn(store, episodeId, key)?.factId ?? 0);
  return [...(stated ? [stated] : []), ...factsWithKey(store, projectId, key)];
}

function forReview(store: Store, { candidate, sessions }: Doubtful): ReviewCandidate {
  const { episodeId, projectId, key, text, kind, voice, saidAt } = candidate;
  const [message = ''] = episodeUuids(store, [episodeId]);
  return {
    id: `${message}.${key}`,
    text,
    kind,
    saidBy: voice === 'user' ? 'user' : 'agent',
    saidAt: formatTime(saidAt),
    project: projectById(store, projectId)?.name ?? '',
    threadId: threadById(store, threadIdOf(episodeId))?.name ?? '',
    message,
    sessions,
  };
}

function requireCandidate(store: Store, id: string): Candidate {
  const [, message, key = ''] = /^(.+)\.([\da-f]+)$/.exec(id.trim().toLowerCase()) ?? [];
  const episode = message && key.length >= SHORTEST_PREFIX && findEpisode(store, message);
  const said = episode ? candidatesIn(store, episode.id) : [];
  const candidate = onlyMatch(
    id,
    said.filter((each) => each.key.startsWith(key)),
  );
  if (candidate) return candidate;
  throw new ThreadloreError(
    'NOT_FOUND',
    `No candidate has the id ${quote(id)}. Its message may have been forgotten. "${ourCommand('review')}" lists those that are left.`,
  );
}
