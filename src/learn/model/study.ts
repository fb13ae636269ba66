import {
  isReadByTask,
  markStudied,
  waitingData,
  waitingInThread,
  type Study,
} from '../../archive/studies.js';
import { threadById, type Thread } from '../../archive/threads.js';
import {
  deleteObservations,
  observationTokens,
  ruleObservationsOf,
} from '../../graph/observations.js';
import { enqueue, enqueuePaid } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { MINUTE } from '../../time.js';
import { highlightsOfWork } from '../highlights.js';
import { addToThread, idleAt } from '../observer.js';
import { REFLECT_PAST_TOKENS } from '../reflector.js';
import { MOST_MESSAGES, takeBatch, type Batch } from './batch.js';
import { notedIn, observationsFrom } from './notes.js';
import { STUDY, type StudyReply } from './prompts.js';
import { readBatch } from './read-batch.js';
import { scheduleStudy } from './schedule.js';
import { studyWork } from './study-work.js';
import type { Task, Tools } from './task.js';

/** Tokens read for each token of observations: asked for, and the least that is let through. */
const COMPRESSION = { aim: 14, least: 5.5 } as const;
const SHORT_THREAD_TOKENS = 60;
const MOST_KNOWN = 20;
/** After this, the reflector goes ahead without the model. */
const REFLECTOR_WAITS_MS = 60 * MINUTE;

/** The `study` job: entities, facts and observations from the next batch of a thread, in one call. */
export const studyThread: Task = async (tools, threadId, takeAlong) => {
  const { store } = tools;
  const thread = threadById(store, threadId);
  if (!thread) return undefined;
  if (isReadByTask(store, threadId)) return studyWork(tools, thread, takeAlong);
  const save = await study(
    tools,
    thread.projectId,
    waitingInThread(store, threadId, MOST_MESSAGES),
    thread,
  );
  return () => {
    save?.();
    enqueuePaid(store, { kind: 'distill', subject: threadId }, idleAt(thread));
    scheduleStudy(store, threadId);
  };
};

/** The same for a project's data items, many to a call. */
export const studyData: Task = async (tools, projectId) => {
  const { store } = tools;
  const save = await study(tools, projectId, waitingData(store, projectId, MOST_MESSAGES));
  return () => {
    save?.();
    if (waitingData(store, projectId, 1).length > 0)
      enqueuePaid(store, { kind: 'study-data', subject: projectId });
  };
};

async function study(
  tools: Tools,
  projectId: number,
  waiting: readonly Study[],
  thread?: Thread,
): Promise<(() => void) | undefined> {
  const { store } = tools;
  if (waiting.length === 0) return undefined;
  return readBatch(tools, projectId, {
    prompt: STUDY,
    mostKnown: MOST_KNOWN,
    take: (room, most) => store.read(() => takeBatch(store, waiting.slice(0, most), room)),
    ask: ({ tokens }) => {
      const words = Math.max(SHORT_THREAD_TOKENS / 2, (0.75 * tokens) / COMPRESSION.aim);
      return thread
        ? `Write about ${Math.round(words)} words of observations in all.`
        : 'Write no observations.';
    },
    save: (batch, reply) => {
      if (!thread || !observe(store, thread, batch, reply)) return;
      for (const read of batch.progress) if (read.isDone) markStudied(store, read, 'observed');
    },
  });
}

/** Puts the model's observations in place of the observer's. Returns false if it gave none. */
function observe(
  store: Store,
  thread: Thread,
  { shown, tokens }: Batch,
  reply: StudyReply,
): boolean {
  const observations = observationsFrom(
    reply.observations,
    shown.map(notedIn),
    Math.max(SHORT_THREAD_TOKENS, tokens / COMPRESSION.least),
  );
  if (observations.length === 0) return false;
  const ids = new Set(shown.map(({ episode }) => episode.id));
  deleteObservations(
    store,
    ruleObservationsOf(store, thread.id, Math.min(...ids), Math.max(...ids)).filter(
      ({ episodeIds }) => episodeIds.every((id) => ids.has(id)),
    ),
  );

  // The tool calls say exactly which files changed, whatever the model thought worth noting.
  const changes = highlightsOfWork(shown.map(({ episode }) => episode))
    .filter(
      ({ category, text }) =>
        category === 'changed' &&
        !text
          .split(', ')
          .every((file) => observations.some(({ summary }) => summary.includes(file))),
    )
    .map(({ text, episodes, ...rest }) => ({
      ...rest,
      summary: text,
      saidAt: episodes[0].saidAt,
      episodeIds: episodes.map(({ id }) => id),
    }));
  addToThread(store, thread, [...observations, ...changes]);
  if (observationTokens(store, thread.id) > REFLECT_PAST_TOKENS) {
    enqueuePaid(store, { kind: 'condense', subject: thread.id });
    enqueue(store, { kind: 'reflect', subject: thread.id }, Date.now() + REFLECTOR_WAITS_MS);
  }
  return true;
}
