import { threadIdOf } from '../archive/addresses.js';
import { episodeUuids, findEpisode } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import { threadById } from '../archive/threads.js';
import { bury } from '../archive/tombstones.js';
import type { ReviewCandidate, ReviewResult, VerdictResult } from '../api/review.js';
import { quote, ThreadloreError } from '../errors.js';
import { candidatesIn, type Candidate } from '../graph/candidates.js';
import { doubtfulCandidates } from '../learn/lasting/doubtful.js';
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
  const doubtful = doubtfulCandidates(store, readScope(session, project).projectIds, limit);
  return {
    candidates: doubtful.map(({ candidate, sessions }): ReviewCandidate => {
      const { episodeId, key, text, kind, voice, saidAt } = candidate;
      const [message = ''] = episodeUuids(store, [episodeId]);
      return {
        id: `${message}.${key}`,
        text,
        kind,
        saidBy: voice === 'user' ? 'user' : 'agent',
        saidAt: formatTime(saidAt),
        threadId: threadById(store, threadIdOf(episodeId))?.name ?? '',
        message,
        sessions,
      };
    }),
  };
}

/** One that is accepted is stored as the user's own fact. One that is rejected stays in its message, and is never offered or learnt again. */
export async function judgeCandidate(
  session: Session,
  { id, isAccepted }: { id: string; isAccepted: boolean },
): Promise<VerdictResult> {
  const { store } = session;
  const { uuid, candidate } = requireCandidate(session, id);
  if (!isAccepted) {
    store.write(() => bury(store, ['fact', uuid, candidate.key]));
    return {};
  }
  const { text: content, kind, projectId } = candidate;
  const stored = await remember(session, {
    content,
    kind,
    project: projectById(store, projectId)?.uuid,
  });
  return { uuid: stored.uuid };
}

function requireCandidate({ store }: Session, id: string): { uuid: string; candidate: Candidate } {
  const [message = '', key] = id.split('.');
  const episode = findEpisode(store, message);
  const candidate = episode && candidatesIn(store, episode.id).find((each) => each.key === key);
  if (episode && candidate) return { uuid: episode.uuid, candidate };
  throw new ThreadloreError(
    'NOT_FOUND',
    `No candidate has the id ${quote(id)}. Its message may have been forgotten. List the candidates again.`,
  );
}
