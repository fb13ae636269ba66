import { threadIdOf } from '../../archive/addresses.js';
import { studyStates, waitingInThread, workDueForStudy } from '../../archive/studies.js';
import { threadById, type Thread } from '../../archive/threads.js';
import { dequeue, isQueued } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { countTokens } from '../../text/tokens.js';
import { learnFromThread } from '../learn.js';
import { relearnThread } from '../relearn-job.js';
import { addToThread } from '../observer.js';
import { outlineNow } from '../tasks/job.js';
import type { Batch } from './batch.js';
import { exchangesOf, recordLessons } from './distill.js';
import { unreadTasks, type UnreadTask } from './excerpts.js';
import { notedIn, observationsFrom } from './notes.js';
import { cited } from './numbering.js';
import { STUDY_WORK, type StudyReply } from './prompts.js';
import { readBatch } from './read-batch.js';
import { scheduleStudy } from './schedule.js';
import type { TakeAlong, Tools } from './task.js';
import { takeTasks } from './task-batch.js';

const MOST = { threads: 40, episodesOfAThread: 5_000, known: 40, lessons: 15 } as const;
/** Of a thread's excerpts, as tokens, that its observations may come to. */
const OBSERVED = { share: 0.3, least: 60 } as const;

/**
 * The `study` job for a thread of an agent's work. Its tasks seldom fill a call, so the project's
 * other threads that are due come along, the newest first.
 */
export async function studyWork(
  tools: Tools,
  thread: Thread,
  takeAlong: TakeAlong,
): Promise<() => void> {
  const { store } = tools;
  const catchUp = workBefore(store, thread.id);
  const threadIds = [thread.id];
  function* tasks(): Generator<UnreadTask> {
    const due = workDueForStudy(store, thread.projectId, MOST.threads);
    for (const id of new Set([...threadIds, ...due])) {
      if (workBefore(store, id)) continue;
      if (!threadIds.includes(id)) {
        if (!takeAlong(id)) continue;
        threadIds.push(id);
      }
      const waiting = waitingInThread(store, id, MOST.episodesOfAThread).map((each) => each.id);
      yield* unreadTasks(store, id, waiting);
    }
  }

  const save =
    catchUp ??
    (await readBatch(tools, thread.projectId, {
      prompt: STUDY_WORK,
      mostKnown: MOST.known,
      take: (room, most) => takeTasks(tasks(), room, most),
      ask: () => 'The newest thread comes first.',
      save: (batch, { observations, lessons }, project) => {
        const promptIds = batch.shown.flatMap(({ episode: { id, provenance } }) =>
          provenance === 'user' ? id : [],
        );
        const exchanges = exchangesOf(store, promptIds, (id) => studyStates(store, [id]).size > 0);
        recordLessons(store, project, exchanges, lessons.slice(0, MOST.lessons));
        for (const id of threadIds) observe(store, id, batch, observations);
      },
    }));
  return () => {
    save?.();
    for (const id of threadIds) scheduleStudy(store, id);
  };
}

/** The next slice of the jobs that make a thread's candidates and tasks, unless those are all there. */
function workBefore(store: Store, subject: number): (() => void) | undefined {
  const thread = threadById(store, subject);
  if (!thread) return undefined;
  if (thread.learntPosition < thread.nextPosition)
    return () => {
      dequeue(store, { kind: 'learn', subject });
      learnFromThread(store, subject);
    };
  // An upgrade has yet to note the thread's candidates.
  if (isQueued(store, { kind: 'relearn', subject }))
    return () => {
      dequeue(store, { kind: 'relearn', subject });
      relearnThread(store, subject);
    };
  const isBehind =
    thread.outlinedPosition < thread.nextPosition || isQueued(store, { kind: 'outline', subject });
  return isBehind ? () => outlineNow(store, subject) : undefined;
}

/** These go beside the observer's, which has seen the commands and failures that the model has not. */
function observe(
  store: Store,
  threadId: number,
  { shown }: Batch,
  given: StudyReply['observations'],
): void {
  const thread = threadById(store, threadId);
  const isOwn = ({ episode }: Batch['shown'][number]): boolean =>
    threadIdOf(episode.id) === threadId;
  const own = given.filter(({ from }) => cited(shown, from).every(isOwn));
  const tokens = shown.filter(isOwn).reduce((sum, { text }) => sum + countTokens(text), 0);
  const room = Math.max(OBSERVED.least, tokens * OBSERVED.share);
  if (thread) addToThread(store, thread, observationsFrom(own, shown.map(notedIn), room));
}
