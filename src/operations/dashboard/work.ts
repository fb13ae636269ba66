import type { CheckedRequest, DashboardResults } from '../../api/dashboard.js';
import { countRetriable, findBatch, requeueFailed } from '../../archive/batches.js';
import { projectById } from '../../archive/projects.js';
import { threadById } from '../../archive/threads.js';
import { ThreadloreError } from '../../errors.js';
import {
  BATCH_JOB,
  countJobs,
  enqueue,
  listJobs,
  MODEL_JOBS,
  retryJob,
  type QueuedJob,
} from '../../store/jobs.js';
import { endPause } from '../../store/spending.js';
import type { Store } from '../../store/store.js';
import { formatTime } from '../../time.js';
import { listBatches, listBatchItems } from '../batches.js';
import { JOBS_OF_A_THREAD } from '../drop-thread.js';
import type { Session } from '../session.js';
import { listDeliveries, listWebhooks, replayDeliveries } from '../webhooks.js';
import { titleOf } from './threads.js';

type Work = DashboardResults['work'];

const LISTED = { jobs: 30, batches: 15, failures: 3, deliveries: 30 } as const;

export function work(session: Session): Work {
  const { store } = session;
  return store.read(() => ({
    counts: countJobs(store),
    jobs: listJobs(store, LISTED.jobs).map((job) => ({
      id: `${job.kind}:${job.subject}`,
      kind: job.kind,
      subject: subjectOf(store, job),
      state: stateOf(job),
      dueAt: formatTime(job.dueAt),
      ...(job.error !== null && { error: job.error }),
    })),
    batches: listBatches(session, { limit: LISTED.batches }).batches.map((batch) => ({
      ...batch,
      metadata: undefined,
      failures: listBatchItems(session, {
        batchId: batch.batchId,
        status: 'failed',
        limit: LISTED.failures,
      }).items,
      canRetry: countRetriable(store, findBatch(store, undefined, batch.batchId)?.id ?? 0) > 0,
    })),
    ...listWebhooks(session),
    deliveries: listDeliveries(session, { limit: LISTED.deliveries }).deliveries.map(
      (delivery) => ({ ...delivery, data: {} }),
    ),
  }));
}

export async function retry(
  session: Session,
  { what, id }: CheckedRequest<'retry'>,
): Promise<object> {
  if (what === 'delivery') return replayDeliveries(session, id);
  if (what === 'batch') retryBatch(session, id);
  else await retryQueued(session, id);
  session.worker.nudge();
  return {};
}

function retryBatch({ store }: Session, batchId: string): void {
  store.write(() => {
    const batch = findBatch(store, undefined, batchId);
    if (!batch || countRetriable(store, batch.id) === 0) throw doneAlready();
    requeueFailed(store, batch.id);
    enqueue(store, BATCH_JOB);
  });
}

async function retryQueued({ store, worker, model }: Session, id: string): Promise<void> {
  const [kind = '', subject] = id.split(':');
  store.write(() => {
    if (!retryJob(store, kind, Number(subject))) throw doneAlready();
    const stamp = MODEL_JOBS.some((known) => known === kind) && model.source()?.stamp;
    if (stamp) endPause(store, stamp);
  });
  // No background worker takes this one, since it rewrites the whole file.
  if (kind === 'compact') await worker.drain();
}

function doneAlready(): ThreadloreError {
  return new ThreadloreError(
    'NOT_FOUND',
    'That is done already, so there is nothing to try again.',
  );
}

function subjectOf(store: Store, { kind, subject }: QueuedJob): string {
  if (!JOBS_OF_A_THREAD.some((known) => known === kind))
    return projectById(store, subject)?.name ?? 'The whole store';
  const thread = threadById(store, subject);
  return thread ? titleOf(store, thread) : '';
}

function stateOf({ failed, error, leasedUntil, dueAt }: QueuedJob): Work['jobs'][number]['state'] {
  if (failed) return 'failed';
  if (leasedUntil > Date.now()) return 'running';
  return error !== null ? 'retrying' : dueAt > Date.now() ? 'scheduled' : 'due';
}
