import type { StudyResult } from '../api/model-results.js';
import type { Checked, studyRequest } from '../api/requests.js';
import { measureHistory, queueHistory } from '../archive/studies.js';
import { scheduleStudy } from '../learn/model/schedule.js';
import { spendingOf } from '../store/spending.js';
import { requireModel, usageOf } from './model-status.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';

/** For the estimate: what a call costs beyond its messages, and what the later jobs and the answers add. */
const TYPICAL = {
  instructions: 1_400,
  label: 5,
  laterJobs: 0.3,
  answers: 0.3,
  leastAnswer: 200,
} as const;

/** Says what it would take for the model to read the history. Once `confirmed`, it queues that. */
export async function studyHistory(
  session: Session,
  request: Checked<typeof studyRequest>,
): Promise<StudyResult> {
  const { store } = session;
  const {
    gateway: { source },
    settings,
  } = await requireModel(session, 'Studying the history');
  const { since = Number.MIN_SAFE_INTEGER, confirmed = false } = request;
  const { projectIds } = readScope(session, request.project);
  const threads = measureHistory(store, projectIds, since).map((thread) => ({
    ...thread,
    tokens: thread.tokens + thread.messages * TYPICAL.label,
  }));
  const total = (of: (thread: (typeof threads)[number]) => number): number =>
    Math.ceil(threads.reduce((sum, thread) => sum + of(thread), 0));

  // Data items share calls. A conversation has its own, and one more for its lessons.
  const batches = total(({ tokens, isData }) =>
    isData ? tokens / source.batchTokens : Math.ceil(tokens / source.batchTokens),
  );
  const calls = batches + total(({ isData }) => 1 - isData);
  const inputTokens =
    total(({ tokens }) => tokens * (1 + TYPICAL.laterJobs)) + batches * TYPICAL.instructions;
  const outputTokens =
    total(({ tokens }) => tokens * TYPICAL.answers) + calls * TYPICAL.leastAnswer;
  if (confirmed)
    store.write(() => {
      queueHistory(store, projectIds, since);
      for (const { threadId } of threads) scheduleStudy(store, threadId);
    });
  return {
    threads: threads.length,
    messages: total(({ messages }) => messages),
    estimate: {
      ...usageOf({ ...spendingOf(source.price, inputTokens, outputTokens), calls }),
      days: Math.ceil((inputTokens + outputTokens) / (settings.llmDailyTokens || 1)),
    },
    queued: confirmed,
  };
}
