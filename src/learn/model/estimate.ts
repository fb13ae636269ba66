import { historyInThread, type UnreadThread } from '../../archive/studies.js';
import type { ModelSource } from '../../models/providers.js';
import type { Store } from '../../store/store.js';
import { LABEL_TOKENS } from './batch.js';
import { unreadTasks } from './excerpts.js';
import { SHARE_OF_A_BATCH, tokensOfTask } from './task-batch.js';

export interface Estimate {
  readonly calls: number;
  readonly inputTokens: number;
  readonly outputTokens: number;
}

/** What a call costs beyond its material. */
const EACH_CALL = { instructions: 900, schema: 500, answer: 200 } as const;
/** What the later jobs send and all answers hold, for each token that is read. Excerpts yield more facts. */
const FOR_EACH_TOKEN = {
  messages: { laterJobs: 0.3, answers: 0.3 },
  tasks: { laterJobs: 0.7, answers: 0.7 },
} as const;
/** A task that does not fit waits for the next call. */
const TYPICAL_FILL = 0.9;

/** What reading some threads would cost, with the jobs that follow from it. */
export function estimateStudy(
  store: Store,
  source: ModelSource,
  threads: readonly UnreadThread[],
  since: number,
): Estimate {
  const { batchTokens, sendsSchema, ownTokens } = source;
  const total = { calls: 0, inputTokens: 0, outputTokens: 0 };
  const add = (way: 'messages' | 'tasks', tokens: number, batches: number, later: number): void => {
    const { laterJobs, answers } = FOR_EACH_TOKEN[way];
    const calls = batches + later;
    total.calls += calls;
    total.inputTokens +=
      Math.ceil(tokens * (1 + laterJobs)) +
      batches * (EACH_CALL.instructions + (sendsSchema ? EACH_CALL.schema : 0)) +
      calls * ownTokens;
    total.outputTokens += Math.ceil(tokens * answers) + calls * EACH_CALL.answer;
  };

  // A chat has calls of its own, and one more for its lessons. A project's data share calls, and so do its tasks.
  const shared = { data: new Map<number, number>(), work: new Map<number, number>() };
  for (const { threadId, projectId, sort, messages, tokens: whole } of threads) {
    const tokens =
      sort === 'work' ? excerptTokens(store, threadId, since) : whole + messages * LABEL_TOKENS;
    if (sort === 'chat') add('messages', tokens, Math.ceil(tokens / batchTokens), 1);
    else shared[sort].set(projectId, tokens + (shared[sort].get(projectId) ?? 0));
  }
  for (const tokens of shared.data.values())
    add('messages', tokens, Math.ceil(tokens / batchTokens), 0);
  for (const tokens of shared.work.values()) {
    const batches = Math.ceil(tokens / (batchTokens * SHARE_OF_A_BATCH * TYPICAL_FILL));
    add('tasks', tokens, batches, Math.min(batches, 2) + Math.floor(batches / 3));
  }
  return total;
}

function excerptTokens(store: Store, threadId: number, since: number): number {
  let tokens = 0;
  for (const task of unreadTasks(store, threadId, historyInThread(store, threadId, since)))
    tokens += tokensOfTask(task);
  return tokens;
}
