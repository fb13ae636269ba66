import { setTimeout as sleep } from 'node:timers/promises';
import { redact } from '../archive/redact.js';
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
  type JobKind,
} from '../store/jobs.js';
import { compact } from '../store/scrub.js';
import type { Store } from '../store/store.js';
import { learnFromThread } from './learn.js';
import { observeThread } from './observer.js';
import { reflectOnThread } from './reflector.js';
import type { Vectors } from './vectors.js';

/** `compact` rewrites the whole file, so it never runs between tool calls. */
const BACKGROUND_JOBS: readonly JobKind[] = ['learn', 'observe', 'reflect', 'cluster'];
const ALL_JOBS: readonly JobKind[] = [...BACKGROUND_JOBS, 'compact'];

const AFTER_A_WRITE_MS = 200;
/** Long enough for a waiting request, or another process's write, to go first. */
const BETWEEN_SLICES_MS = 10;
const IDLE_POLL_MS = 5_000;
const LOCK_WAIT_MS = 50;
/** Episodes, for a progress bar. */
const TYPICAL_SLICE = 150;
/** Counting a long queue takes longer than a job does. */
const RECOUNT_EVERY = 200;
/** An endpoint that was down comes back by itself, so that job never fails for good. */
const EMBED_AGAIN_MS = 600_000;

type WithLock = <Result>(work: () => Result) => Result;

/** Drains the job queue in short slices. It never keeps the process alive. */
export class Worker {
  private timer: NodeJS.Timeout | undefined;
  private wakesAt = Infinity;
  private isRunning = false;
  private isWorking = false;
  private retriesEmbeddingAt = 0;

  constructor(
    private readonly store: Store,
    private readonly observeThreshold: number,
    private readonly vectors: Vectors,
  ) {}

  start(): void {
    this.isRunning = true;
    this.nudge();
  }

  stop(): void {
    this.isRunning = false;
    clearTimeout(this.timer);
  }

  nudge(): void {
    this.wakeIn(AFTER_A_WRITE_MS);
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
        }
      });
    } catch {
      // Rolled back, so the job is still queued, and reports the failure if it repeats.
    }
    this.nudge();
  }

  /** Does everything that is due, failed jobs included. Returns how many slices succeeded. */
  async drain(onProgress?: (done: number, total: number) => void): Promise<number> {
    this.store.write(() => retryFailed(this.store));
    if (isQueued(this.store, EMBED_JOB) && !(await this.vectors.hasWork()))
      this.store.write(() => dequeue(this.store, EMBED_JOB));
    this.retriesEmbeddingAt = Infinity;
    let slicesToEmbed = (await this.vectors.hasWork())
      ? Math.ceil(this.vectors.countWaiting() / TYPICAL_SLICE)
      : 0;
    let [completed, total] = [0, 0];
    for (;;) {
      if (onProgress && (completed % RECOUNT_EVERY === 0 || completed >= total))
        total = completed + countJobs(this.store).pending + slicesToEmbed;
      onProgress?.(completed, total);
      const job = claim(this.store, ALL_JOBS) ?? (await this.claimEmbedding((work) => work()));
      if (job?.kind === 'embed') slicesToEmbed = Math.max(0, slicesToEmbed - 1);
      if (job) completed += Number(await this.attempt(job, (work) => work()));
      else if (anyLeased(this.store)) await sleep(AFTER_A_WRITE_MS);
      else return completed;
    }
  }

  private wakeIn(delay: number): void {
    if (!this.isRunning || Date.now() + delay >= this.wakesAt) return;
    clearTimeout(this.timer);
    this.wakesAt = Date.now() + delay;
    this.timer = setTimeout(() => void this.tick(), delay).unref();
  }

  private async tick(): Promise<void> {
    this.wakesAt = Infinity;
    // An endpoint may still be answering the last tick.
    if (this.isWorking) return;
    this.isWorking = true;
    const impatiently = <Result>(work: () => Result): Result =>
      this.store.impatiently(LOCK_WAIT_MS, work);
    try {
      const job =
        impatiently(() => claim(this.store, BACKGROUND_JOBS)) ??
        (await this.claimEmbedding(impatiently));
      if (job) await this.attempt(job, impatiently);
      this.wakeIn(job ? BETWEEN_SLICES_MS : IDLE_POLL_MS);
    } catch (error) {
      // The store itself is locked or unusable, which the next tool call will report.
      this.wakeIn(isBusy(error) ? AFTER_A_WRITE_MS : IDLE_POLL_MS);
    } finally {
      this.isWorking = false;
    }
  }

  /** Writers without a model, such as hooks, queue nothing. A process that has one looks for itself. */
  private async claimEmbedding(withLock: WithLock): Promise<Job | undefined> {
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
  private async attempt(job: Job, withLock: WithLock): Promise<boolean> {
    const { store } = this;
    try {
      if (job.kind === 'compact') {
        if (!compact(store)) throw new Error('Another process was reading the store throughout.');
        return true;
      }
      const work = await this.workFor(job.kind);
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

  private async workFor(
    kind: Exclude<JobKind, 'compact'>,
  ): Promise<(store: Store, subject: number) => void> {
    if (kind === 'embed') return (await this.vectors.prepare()) ?? (() => undefined);
    if (kind === 'cluster') return (await import('../graph/cluster.js')).clusterEntities;
    if (kind === 'observe')
      return (store, threadId) => observeThread(store, threadId, this.observeThreshold);
    return kind === 'learn' ? learnFromThread : reflectOnThread;
  }
}
