import type { StudyResult } from '../api/model-results.js';
import type { Checked, studyRequest } from '../api/requests.js';
import type { ProviderName } from '../api/vocabulary.js';
import { measureHistory, queueHistory } from '../archive/studies.js';
import { scheduleStudy } from '../learn/model/schedule.js';
import { spendingOf } from '../store/spending.js';
import { noModel, usageOf } from './model-status.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';

/**
 * Says what it would take for the model to read the history. Once `confirmed`, it queues that.
 * With `provider`, the estimate is for that one, which need not be turned on.
 */
export async function studyHistory(
  session: Session,
  request: Checked<typeof studyRequest>,
  provider?: ProviderName,
): Promise<StudyResult> {
  const { store, model } = session;
  const source = model.source(provider);
  if (!source) throw noModel('Studying the history');
  const { since = Number.MIN_SAFE_INTEGER, confirmed = false } = request;
  const { projectIds } = readScope(session, request.project);
  const { estimateStudy } = await import('../learn/model/estimate.js');
  const threads = measureHistory(store, projectIds, since);
  const { calls, inputTokens, outputTokens } = estimateStudy(store, source, threads, since);
  if (confirmed)
    store.write(() => {
      queueHistory(store, projectIds, since);
      for (const { threadId } of threads) scheduleStudy(store, threadId);
    });
  return {
    threads: threads.length,
    messages: threads.reduce((sum, { messages }) => sum + messages, 0),
    estimate: {
      ...usageOf({ ...spendingOf(source.price, inputTokens, outputTokens), calls }),
      days: Math.ceil((inputTokens + outputTokens) / (model.settings().llmDailyTokens || 1)),
    },
    queued: confirmed,
  };
}
