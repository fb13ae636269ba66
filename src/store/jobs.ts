import { list, type Store } from './store.js';

export type JobKind = 'learn' | 'observe' | 'reflect' | 'cluster' | 'embed' | 'compact';

export interface Job {
  readonly kind: JobKind;
  /** The row id of the thread or project to work on. */
  readonly subject: number;
}

/** One job for the whole store. Threads and facts know for themselves whether they wait for it. */
export const EMBED_JOB: Job = { kind: 'embed', subject: 0 };

export interface JobCounts {
  readonly pending: number;
  readonly scheduled: number;
  readonly failed: number;
}

/** After this long, a job whose process died is free for another. */
const LEASE_MS = 10_000;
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

export function dequeue(store: Store, job: Job): void {
  store.run('DELETE FROM jobs WHERE kind = ? AND subject = ?', job.kind, job.subject);
}

/** Leases the job that has been due longest. The attempt counts now, so a job that kills its process fails too. */
export function claim(store: Store, kinds: readonly JobKind[], now = Date.now()): Job | undefined {
  const next = (): (Job & { attempts: number }) | undefined =>
    store.get(
      `SELECT kind, subject, attempts FROM jobs
       WHERE failed = 0 AND due_at <= @now AND leased_until <= @now
         AND kind IN (SELECT value FROM json_each(@kinds))
       ORDER BY due_at LIMIT 1`,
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

/** Sets a job aside for a later try, or for good once it is out of attempts. */
export function recordFailure(store: Store, job: Job, error: string): void {
  store.run(
    `UPDATE jobs SET error = @error, leased_until = 0, failed = attempts >= ${MOST_ATTEMPTS},
                     due_at = @now + (${FIRST_RETRY_MS} << attempts)
     WHERE kind = @kind AND subject = @subject`,
    { kind: job.kind, subject: job.subject, error, now: Date.now() },
  );
}

export function retryFailed(store: Store): void {
  store.run('UPDATE jobs SET failed = 0, attempts = 0, due_at = ? WHERE failed', Date.now());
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
export function anyLeased(store: Store): boolean {
  return (
    store.count('SELECT 1 FROM jobs WHERE failed = 0 AND leased_until > ? LIMIT 1', Date.now()) > 0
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
