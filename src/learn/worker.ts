import { setTimeout as sleep } from 'node:timers/promises';
import { redact } from '../archive/redact.js';
import { threadById } from '../archive/threads.js';
import { messageOf } from '../errors.js';
import { isBusy } from '../store/failures.js';
import {
  anyLeased,
  claim,
  countJobs,
  dequeue,
  EMBED_JOB,
  enqueue,
  hasFailed,
  isQueued,
  recordFailure,
  retryFailed,
  type Job,
  type LocalJobKind,
} from '../store/jobs.js';
import { Pace } from '../store/pace.js';
import { compact, isScrubDue, LARGEST_BACKGROUND_REWRITE_BYTES, scrub } from '../store/scrub.js';
import type { Store } from '../store/store.js';
import { learnFromThread } from './learn.js';
import { observeThread } from './observer.js';
import { reflectOnThread } from './reflector.js';
import { outlineNow, outlineThread } from './tasks/job.js';
import { AFTER_A_WRITE_MS, LOCK_WAIT_MS, Ticker } from './ticker.js';
import type { Vectors } from './vectors.js';

/** `compact` rewrites the whole file, so it never runs between tool calls. */
const BACKGROUND_JOBS: readonly LocalJobKind[] = [
  'learn',
  'outline',
  'observe',
  'reflect',
  'cluster',
  'batch',
  'reindex',
  'remask',
  'reread',
  'relearn',
  'recollect',
];
const ALL_JOBS: readonly LocalJobKind[] = [...BACKGROUND_JOBS, 'compact'];

const SHORT_THREAD = 20;
/** Episodes, for a progress bar. */
const TYPICAL_SLICE = 150;
/** Counting a long queue takes longer than a job does. */
const RECOUNT_EVERY = 200;
/** An endpoint that was down comes back by itself, so that job never fails for good. */
const EMBED_AGAIN_MS = 600_000;

type WithLock = <Result>(work: () => Result) => Result;

interface Links {
  /** Storing a batch is the facade's work, so that hands it in. */
  readonly loadBatchJob: () => Promise<() => void>;
  /** So is reading transcripts. It does a slice, and returns whether there is more. */
  readonly reread: () => Promise<boolean>;
  /** Something was written, which may have left a delivery to send. */
  readonly afterWork: () => void;
}

/** Does the jobs that need no language model, in short slices. */
export class Worker {
  private readonly ticker = new Ticker(() => this.tick());
  private readonly pace: Pace;
  private retriesEmbeddingAt = 0;

  constructor(
    private readonly store: Store,
    private readonly observeThreshold: number,
    private readonly vectors: Vectors,
    private readonly links: Links,
  ) {
    this.pace = new Pace(store);
  }

  start(): void {
    this.ticker.start();
  }

  stop(): void {
    this.ticker.stop();
  }

  nudge(): void {
    this.ticker.nudge();
    this.links.afterWork();
  }

  /**
   * Learns from the first slice of a thread at once, so that what the user has just said counts
   * in the next call. The text is safe already, so a failure is left for the queue to retry.
   */
  learnNow(threadIds: readonly number[]): void {
    try {
      this.store.write(() => {
        for (const subject of threadIds) {
          dequeue(this.store, { kind: 'learn', subject });
          learnFromThread(this.store, subject);
          // Its last task is made again each time, so a long thread leaves that to the queue.
          if ((threadById(this.store, subject)?.nextPosition ?? 0) <= SHORT_THREAD)
            outlineNow(this.store, subject);
        }
      });
    } catch {
      // Rolled back, so the job is still queued, and reports the failure if it repeats.
    }
    this.nudge();
  }

  /** Does everything that is due, failed jobs included. Returns how many slices succeeded. */
  async drain(onProgress?: (done: number, total: number) => void): Promise<number> {
    this.store.write(() => retryFailed(this.store, [...ALL_JOBS, 'embed']));
    if (isQueued(this.store, EMBED_JOB) && !(await this.vectors.hasWork()))
      this.store.write(() => dequeue(this.store, EMBED_JOB));
    this.retriesEmbeddingAt = Infinity;
    let slicesToEmbed = (await this.vectors.hasWork())
      ? Math.ceil(this.vectors.countWaiting() / TYPICAL_SLICE)
      : 0;
    let [completed, total] = [0, 0];
    const { pace } = this;
    const paced: WithLock = (work) => pace.hold(work);
    for (;;) {
      await pace.giveWay();
      if (onProgress && (completed % RECOUNT_EVERY === 0 || completed >= total))
        total = completed + countJobs(this.store).pending + slicesToEmbed;
      onProgress?.(completed, total);
      const job = paced(() => claim(this.store, ALL_JOBS)) ?? (await this.claimEmbedding(paced));
      if (job?.kind === 'embed') slicesToEmbed = Math.max(0, slicesToEmbed - 1);
      if (job) completed += Number(await this.attempt(job, paced));
      else if (anyLeased(this.store, [...ALL_JOBS, 'embed'])) await sleep(AFTER_A_WRITE_MS);
      else return completed;
    }
  }

  private async tick(): Promise<boolean> {
    const impatiently: WithLock = (work) =>
      this.pace.hold(() => this.store.impatiently(LOCK_WAIT_MS, work));
    const job =
      impatiently(() => claim(this.store, BACKGROUND_JOBS)) ??
      (await this.claimEmbedding(impatiently));
    if (job && (await this.attempt(job, impatiently))) this.links.afterWork();
    if (job) await this.pace.giveWay();
    return job !== undefined;
  }

  /** Writers without a model, such as hooks, queue nothing. A process that has one looks for itself. */
  private async claimEmbedding(withLock: WithLock): Promise<Job<'embed'> | undefined> {
    const { store } = this;
    if (!(await this.vectors.hasWork())) return undefined;
    return withLock(() => {
      const isRetry = hasFailed(store, EMBED_JOB) && Date.now() > this.retriesEmbeddingAt;
      if (isRetry) this.retriesEmbeddingAt = Date.now() + EMBED_AGAIN_MS;
      if (isRetry || !isQueued(store, EMBED_JOB)) store.write(() => enqueue(store, EMBED_JOB));
      return claim(store, ['embed']);
    });
  }

  /** A job's result and its leaving the queue are one transaction, so it is done exactly once. */
  private async attempt(job: Job<LocalJobKind>, withLock: WithLock): Promise<boolean> {
    const { store } = this;
    try {
      if (job.kind === 'compact') {
        if (!compact(store)) throw new Error('Another process was reading the store throughout.');
        return true;
      }
      if (job.kind === 'remask') return await this.remask(job, withLock);
      const hasMore = job.kind === 'reread' && (await this.pace.holdThrough(this.links.reread));
      const work =
        job.kind === 'reread' ? () => hasMore && enqueue(store, job) : await this.workFor(job.kind);
      withLock(() =>
        store.write(() => {
          dequeue(store, job);
          work(store, job.subject);
        }),
      );
      return true;
    } catch (error) {
      // A lock is no fault of the job's. Its lease runs out, and it is taken up again.
      if (isBusy(error)) throw error;
      store.write(() => recordFailure(store, job, redact(messageOf(error))));
      return false;
    }
  }

  private async remask(job: Job, withLock: WithLock): Promise<true> {
    const { store } = this;
    const { remask } = await import('./upgrade/remask-job.js');
    const hasEnded = withLock(() =>
      store.write(() => {
        dequeue(store, job);
        return remask(store, job.subject, this.observeThreshold);
      }),
    );
    if (hasEnded && isScrubDue(store)) scrub(store, LARGEST_BACKGROUND_REWRITE_BYTES);
    return true;
  }

  private async workFor(
    kind: Exclude<LocalJobKind, 'compact' | 'reread' | 'remask'>,
  ): Promise<(store: Store, subject: number) => void> {
    if (kind === 'embed') return (await this.vectors.prepare()) ?? (() => undefined);
    if (kind === 'batch') return this.links.loadBatchJob();
    if (kind === 'reindex') return (await import('./upgrade/reindex-job.js')).reindex;
    if (kind === 'relearn') return (await import('./relearn-job.js')).relearnThread;
    if (kind === 'recollect') return (await import('./relearn-job.js')).recollectThread;
    if (kind === 'cluster') {
      const [{ findSubjects }, { clusterEntities }] = await Promise.all([
        import('./subjects/job.js'),
        import('../graph/cluster.js'),
      ]);
      return (store, projectId) => {
        findSubjects(store, projectId);
        clusterEntities(store, projectId);
      };
    }
    if (kind === 'outline') return outlineThread;
    if (kind === 'observe')
      return (store, threadId) => observeThread(store, threadId, this.observeThreshold);
    return kind === 'learn' ? learnFromThread : reflectOnThread;
  }
}
