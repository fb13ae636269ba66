import { isReadByTask, waitingInThread } from '../../archive/studies.js';
import { threadById } from '../../archive/threads.js';
import { enqueuePaid, isQueued } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { MINUTE } from '../../time.js';
import { idleAt } from '../observer.js';
import { totalTokens } from '../slices.js';

// When the model's jobs are due. Hooks call this, so it loads nothing of the model's.

/** A live thread is read when this much waits, so that a call is worth its instructions. */
const FULL_BATCH = { tokens: 7_000, messages: 300 } as const;
/** Each new write puts these off again, so that a burst costs one call. */
const QUIET_MS = {
  data: MINUTE,
  resolve: 2 * MINUTE,
  summarise: 10 * MINUTE,
  'find-patterns': 60 * MINUTE,
} as const;

export function scheduleStudy(store: Store, threadId: number): void {
  const thread = threadById(store, threadId);
  const waiting = waitingInThread(store, threadId, FULL_BATCH.messages);
  if (!thread) return;
  const distill = { kind: 'distill', subject: threadId } as const;
  if (waiting.length === 0) {
    if (isQueued(store, distill)) enqueuePaid(store, distill, idleAt(thread));
  } else if (thread.kind === 'data') {
    enqueuePaid(
      store,
      { kind: 'study-data', subject: thread.projectId },
      Date.now() + QUIET_MS.data,
    );
  } else {
    // Little is shown of an agent's work, however long its messages are.
    const isFull =
      waiting.length >= FULL_BATCH.messages ||
      (totalTokens(waiting) >= FULL_BATCH.tokens && !isReadByTask(store, threadId));
    // The newest work goes first, so a thread that has ended is due as of its last words.
    const idle = idleAt(thread) || Math.min(thread.updatedAt, Date.now());
    enqueuePaid(
      store,
      { kind: 'study', subject: threadId },
      isFull ? Math.min(idle, Date.now()) : idle,
    );
  }
}

export function scheduleWhenQuiet(
  store: Store,
  projectId: number,
  ...kinds: Exclude<keyof typeof QUIET_MS, 'data'>[]
): void {
  for (const kind of kinds)
    enqueuePaid(store, { kind, subject: projectId }, Date.now() + QUIET_MS[kind]);
}
