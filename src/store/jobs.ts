import { list, type Store } from './store.js';

/** These need a language model. Each feeds the later ones. */
export const MODEL_JOBS = [
  'study',
  'study-data',
  'situate',
  'distill',
  'condense',
  'resolve',
  'summarise',
  'find-patterns',
] as const;

export type ModelJobKind = (typeof MODEL_JOBS)[number];
export type LocalJobKind =
  | 'learn'
  | 'outline'
  | 'reindex'
  | 'remask'
  | 'reread'
  | 'relearn'
  | 'recollect'
  | 'observe'
  | 'reflect'
  | 'cluster'
  | 'embed'
  | 'batch'
  | 'compact';
export type JobKind = LocalJobKind | ModelJobKind;

export interface Job<Kind extends JobKind = JobKind> {
  readonly kind: Kind;
  /** The row id of the thread or project to work on. */
  readonly subject: number;
}

/** One job for the whole store. Threads and facts know for themselves whether they wait for it. */
export const EMBED_JOB: Job = { kind: 'embed', subject: 0 };

export const BATCH_JOB: Job = { kind: 'batch', subject: 0 };

export interface JobCounts {
  readonly pending: number;
  readonly scheduled: number;
  readonly failed: number;
}

/** After this long, a job whose process died is free for another. */
export const LEASE_MS = 10_000;
const MOST_ATTEMPTS = 4;
const FIRST_RETRY_MS = 5_000;

/** Asks for a job, or moves the one that is waiting. New work gives a failed job a new chance. */
export function enqueue(store: Store, job: Job, dueAt = Date.now()): void {
  store.run(
    `INSERT INTO jobs (kind, subject, due_at) VALUES (@kind, @subject, @dueAt)
     ON CONFLICT DO UPDATE SET due_at = @dueAt, failed = 0, attempts = iif(failed, 0, attempts)`,
    { kind: job.kind, subject: job.subject, dueAt },
  );
}

/** `enqueue` for work that costs money: a job that is failing keeps its count and its wait. */
export function enqueuePaid(store: Store, job: Job<ModelJobKind>, dueAt = Date.now()): void {
  store.run(
    `INSERT INTO jobs (kind, subject, due_at) VALUES (@kind, @subject, @dueAt)
     ON CONFLICT DO UPDATE SET due_at = @dueAt WHERE error IS NULL`,
    { kind: job.kind, subject: job.subject, dueAt },
  );
}

/** Makes the jobs of a kind due now, but for those that are waiting to try again. */
export function hasten(store: Store, kind: JobKind): void {
  store.run(
    'UPDATE jobs SET due_at = @now WHERE kind = @kind AND due_at > @now AND error IS NULL',
    { kind, now: Date.now() },
  );
}

export function dequeue(store: Store, job: Job): void {
  store.run('DELETE FROM jobs WHERE kind = ? AND subject = ?', job.kind, job.subject);
}

/**
 * Leases the job that has been due longest; or, where a cap may stop the work, the newest. The
 * attempt counts now, so a job that kills its process fails too.
 */
export function claim<Kind extends JobKind>(
  store: Store,
  kinds: readonly Kind[],
  now = Date.now(),
  order: 'ASC' | 'DESC' = 'ASC',
): Job<Kind> | undefined {
  const next = (): (Job<Kind> & { attempts: number }) | undefined =>
    store.get(
      `SELECT kind, subject, attempts FROM jobs
       WHERE failed = 0 AND due_at <= @now AND leased_until <= @now
         AND kind IN (SELECT value FROM json_each(@kinds))
       ORDER BY due_at ${order} LIMIT 1`,
      { now, kinds: list(kinds) },
    );
  // An idle process only reads.
  if (!next()) return undefined;
  return store.write(() => {
    let job = next();
    for (; job && job.attempts >= MOST_ATTEMPTS; job = next())
      recordFailure(store, job, 'Its process stopped each time it ran.');
    if (!job) return undefined;
    store.run(
      'UPDATE jobs SET attempts = attempts + 1, leased_until = ? WHERE kind = ? AND subject = ?',
      now + LEASE_MS,
      job.kind,
      job.subject,
    );
    return { kind: job.kind, subject: job.subject };
  });
}

/** Leases one more job, for a process that can do it together with its own. False if another has it. */
export function claimAlso(store: Store, { kind, subject }: Job): boolean {
  return (
    store.run(
      `UPDATE jobs SET attempts = attempts + 1, leased_until = @now + ${LEASE_MS}
       WHERE kind = @kind AND subject = @subject AND error IS NULL AND leased_until <= @now`,
      { kind, subject, now: Date.now() },
    ) > 0
  );
}

export function renewLease(store: Store, { kind, subject }: Job): void {
  store.run(
    'UPDATE jobs SET leased_until = ? WHERE kind = ? AND subject = ?',
    Date.now() + LEASE_MS,
    kind,
    subject,
  );
}

/** Hands back a job that was stopped through no fault of its own. With an `error`, it shows as failed until `resume`, and then goes last, in case it was the cause. */
export function release(store: Store, { kind, subject }: Job, error?: string): void {
  store.run(
    `UPDATE jobs SET leased_until = 0, attempts = max(0, attempts - 1),
                     failed = @error IS NOT NULL, error = coalesce(@error, iif(attempts > 1, error, NULL)),
                     due_at = iif(@error IS NULL, due_at, (SELECT min(due_at) - 1 FROM jobs))
     WHERE kind = @kind AND subject = @subject`,
    { kind, subject, error: error ?? null },
  );
}

/** Takes up the released jobs again. Those that are out of attempts stay failed. */
export function resume(store: Store): void {
  const released = `failed = 1 AND attempts < ${MOST_ATTEMPTS}`;
  if (store.value(`SELECT 1 FROM jobs WHERE ${released}`))
    store.write(() => store.run(`UPDATE jobs SET failed = 0 WHERE ${released}`));
}

/** Sets a job aside for a later try, or for good once it is out of attempts. */
export function recordFailure(store: Store, job: Job, error: string): void {
  store.run(
    `UPDATE jobs SET error = @error, leased_until = 0, failed = attempts >= ${MOST_ATTEMPTS},
                     due_at = @now + (${FIRST_RETRY_MS} << attempts)
     WHERE kind = @kind AND subject = @subject`,
    { kind: job.kind, subject: job.subject, error, now: Date.now() },
  );
}

/** With those whose last attempt died with its process, which have yet to be marked as failed. */
export function retryFailed(store: Store, kinds: readonly JobKind[]): void {
  store.run(
    `UPDATE jobs SET failed = 0, attempts = 0, due_at = min(due_at, ?)
     WHERE (failed OR attempts >= ${MOST_ATTEMPTS}) AND kind IN (SELECT value FROM json_each(?))`,
    Date.now(),
    list(kinds),
  );
}

export function isQueued(store: Store, job: Job): boolean {
  return (
    store.count('SELECT 1 FROM jobs WHERE kind = ? AND subject = ?', job.kind, job.subject) > 0
  );
}

export function hasFailed(store: Store, job: Job): boolean {
  return (
    store.count('SELECT failed FROM jobs WHERE kind = ? AND subject = ?', job.kind, job.subject) > 0
  );
}

/** Whether a job is due but in another process's hands. */
export function anyLeased(store: Store, kinds: readonly JobKind[]): boolean {
  return Boolean(
    store.value(
      `SELECT 1 FROM jobs
       WHERE failed = 0 AND leased_until > ? AND kind IN (SELECT value FROM json_each(?))`,
      Date.now(),
      list(kinds),
    ),
  );
}

export function countJobs(store: Store): JobCounts {
  const count = (condition: string): number =>
    store.count(`SELECT count(*) FROM jobs WHERE ${condition}`, { now: Date.now() });
  return {
    pending: count('failed = 0 AND (due_at <= @now OR error IS NOT NULL)'),
    scheduled: count('failed = 0 AND due_at > @now AND error IS NULL'),
    failed: count('failed = 1'),
  };
}

export function recentFailures(store: Store): { job: JobKind; error: string }[] {
  return store.all(
    'SELECT kind AS job, error FROM jobs WHERE error IS NOT NULL ORDER BY due_at DESC LIMIT 5',
  );
}

export interface QueuedJob extends Job {
  readonly dueAt: number;
  readonly leasedUntil: number;
  readonly failed: number;
  readonly error: string | null;
}

/** Those in trouble first, then by when they are due. */
export function listJobs(store: Store, limit: number): QueuedJob[] {
  return store.all(
    `SELECT kind, subject, due_at AS dueAt, leased_until AS leasedUntil, failed, error FROM jobs
     ORDER BY failed DESC, error IS NULL, due_at LIMIT ?`,
    limit,
  );
}

/** Makes a job due now, with all its attempts. Returns false if it is no longer queued. */
export function retryJob(store: Store, kind: string, subject: number): boolean {
  return (
    store.run(
      'UPDATE jobs SET failed = 0, attempts = 0, error = NULL, due_at = ? WHERE kind = ? AND subject = ?',
      [Date.now(), kind, subject],
    ) > 0
  );
}
