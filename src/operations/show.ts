import { LIMITS } from '../api/limits.js';
import type { Checked, showRequest } from '../api/requests.js';
import type { ShowResult } from '../api/results.js';
import { findEpisode } from '../archive/episodes.js';
import { findThread } from '../archive/threads.js';
import { ourCommand } from '../config/command.js';
import { codeOf, quote, ThreadloreError } from '../errors.js';
import { findEntity } from '../graph/entities.js';
import { findFact } from '../graph/facts.js';
import { findObservation } from '../graph/observations.js';
import { tasksOf } from '../graph/tasks.js';
import { explore } from './explore.js';
import { getMessages } from './messages.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';
import { asTask } from './tasks.js';
import { titleOfThread } from './threads.js';
import { asMessage, asObservation } from './wire.js';

/** Whatever an id, a name or a path stands for. For a person at a terminal, so a message comes whole. */
export function show(session: Session, { id, project }: Checked<typeof showRequest>): ShowResult {
  const { store } = session;
  if (findFact(store, id)) return { type: 'fact', ...explore(session, { uuid: id, project }) };
  if (findEntity(store, id)) return { type: 'entity', ...explore(session, { uuid: id, project }) };
  const episode = findEpisode(store, id);
  if (episode)
    return {
      type: 'episode',
      threadId: episode.threadName,
      messages: [asMessage(episode).cutTo(Infinity)],
    };
  const observation = findObservation(store, id);
  if (observation)
    return {
      type: 'observation',
      observation: asObservation(store, observation, 1).cutTo(Infinity),
    };
  const thread = findThread(store, id);
  if (thread)
    return {
      type: 'thread',
      title: titleOfThread(store, thread),
      tasks: tasksOf(store, thread.id)
        .filter(({ kind }) => kind !== 'empty')
        .map((task) => asTask(store, task)),
      ...getMessages(session, { threadId: id, project, limit: LIMITS.messagesPerCall }),
    };
  try {
    return { type: 'entity', ...explore(session, { name: id, project }) };
  } catch (error) {
    if (codeOf(error) !== 'NOT_FOUND') throw error;
    readScope(session, project);
  }
  throw new ThreadloreError(
    'NOT_FOUND',
    `Nothing has the id or name ${quote(id)}. Give an id from "${ourCommand('search')}" or "${ourCommand('threads')}": all of it, or its first eight characters.`,
  );
}
