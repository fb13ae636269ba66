import type { Checked, forgetRequest } from '../api/requests.js';
import type { ForgetResult } from '../api/results.js';
import { skipItemsFor } from '../archive/batches.js';
import { findEpisode } from '../archive/episodes.js';
import { findThreadToChange, noSuchThread, wasForgottenHere } from '../archive/threads.js';
import { isForgotten } from '../archive/tombstones.js';
import { ourCommand } from '../config/command.js';
import { quote, ThreadloreError } from '../errors.js';
import { findEntity } from '../graph/entities.js';
import { findFact } from '../graph/facts.js';
import { findObservation } from '../graph/observations.js';
import { ambiguousId } from '../store/ids.js';
import { scrub } from '../store/scrub.js';
import type { Store } from '../store/store.js';
import { erase, type Doomed } from './erase.js';
import { listMatches } from './forget-matches.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';

type Request = Checked<typeof forgetRequest>;

const SOURCES_STAY =
  'The messages in sources still hold the words that these facts came from. Forget them too to remove the text.';
const notScrubbed = (): string =>
  `It can no longer be recalled. The store is large or busy, so run "${ourCommand('observe')}" to clear the last traces from its files.`;

/** `first` is more to delete in the same transaction. */
export async function forget(
  session: Session,
  request: Request,
  first?: () => void,
): Promise<ForgetResult> {
  const { uuids, threadId, query } = request;
  if ((uuids !== undefined || threadId !== undefined) === (query !== undefined)) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'Give uuids or threadId to delete, or else query alone to list what matches.',
    );
  }
  if (query !== undefined) return listMatches(session, { ...request, query });

  const { store } = session;
  const { project = '*' } = request;
  const searched = project === '*' ? store : store.within(readScope(session, project).projectIds);
  const { forgotten, sources } = store.write(() => {
    first?.();
    // What was derived from it goes too, wherever that is.
    return erase({ ...session, store: store.within() }, findDoomed(searched, request));
  });
  const notices = [
    ...(sources.length > 0 ? [SOURCES_STAY] : []),
    ...(scrub(store) ? [] : [notScrubbed()]),
  ];
  session.worker.nudge();
  return {
    forgotten,
    ...(sources.length > 0 && { sources }),
    ...(notices.length > 0 && { notice: notices.join(' ') }),
  };
}

/** One unknown id stops the whole call. One that was forgotten already does not: a retry is safe. */
function findDoomed(store: Store, { uuids = [], threadId }: Request): Doomed {
  const doomed: Doomed = { threads: [], episodeIds: new Set(), facts: [], observations: [] };
  if (threadId !== undefined) {
    const thread = findThreadToChange(store, threadId);
    const waiting = skipItemsFor(store, thread?.name ?? threadId);
    if (thread) doomed.threads.push(thread);
    else if (waiting === 0 && !wasForgottenHere(store, threadId)) throw noSuchThread(threadId);
  }
  for (const uuid of new Set(uuids)) {
    const [episode, fact, observation] = [
      findEpisode(store, uuid),
      findFact(store, uuid),
      findObservation(store, uuid),
    ];
    if ([episode, fact, observation].filter(Boolean).length > 1) throw ambiguousId(uuid);
    if (episode) doomed.episodeIds.add(episode.id);
    else if (fact) doomed.facts.push(fact);
    else if (observation?.kind === 'pattern')
      throw new ThreadloreError(
        'FORBIDDEN',
        `${quote(uuid)} is an observation across threads, which follows its evidence. To remove it, forget one of its episodes.`,
      );
    else if (observation) doomed.observations.push(observation);
    else if (findEntity(store, uuid)) {
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `${quote(uuid)} is an entity, which goes with the last episode that mentions it. List those by passing its name as query.`,
      );
    } else if (!isForgotten(store, ['uuid', uuid.toLowerCase()])) {
      throw new ThreadloreError(
        'NOT_FOUND',
        `No fact, message or observation has the uuid ${quote(uuid)}, so nothing was deleted. Pass query to find the right one.`,
      );
    }
  }
  return doomed;
}
