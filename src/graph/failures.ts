import { episodeRange, THREAD_SHIFT, threadIdOf } from '../archive/addresses.js';
import { list, type Store } from '../store/store.js';

// A failed command, known by a digest of its error, and the later run that passed. What lay
// between the two is read from the archive when it is needed, so nothing here outlives its text.

export interface Failure {
  readonly episodeId: number;
  readonly signature: string;
  /** A digest of the program that failed. */
  readonly program: string;
}

const IN_PROJECTS = `
  CROSS JOIN threads t ON t.id = f.episode_id >> ${THREAD_SHIFT}
  WHERE f.signature = @signature AND t.project_id IN (SELECT value FROM json_each(@projects))`;

export function recordFailedRun(store: Store, failure: Failure): void {
  store.run(
    'INSERT OR IGNORE INTO failures (episode_id, signature, program) VALUES (@episodeId, @signature, @program)',
    failure,
  );
}

export function dropFailures(store: Store, firstEpisodeId: number, lastEpisodeId: number): void {
  store.run('DELETE FROM failures WHERE episode_id BETWEEN ? AND ?', firstEpisodeId, lastEpisodeId);
}

/** Those with no fix yet, in a range of episodes; the latest first. */
export function openFailures(
  store: Store,
  firstEpisodeId: number,
  lastEpisodeId: number,
): number[] {
  return store.column(
    'SELECT episode_id FROM failures WHERE episode_id BETWEEN ? AND ? AND fixed_by IS NULL ORDER BY episode_id DESC',
    firstEpisodeId,
    lastEpisodeId,
  );
}

export function markFixed(store: Store, failedId: number, passedId: number): void {
  store.run('UPDATE failures SET fixed_by = ? WHERE episode_id = ?', passedId, failedId);
}

export function reopenFailuresFixedBy(store: Store, passedId: number): void {
  store.run('UPDATE failures SET fixed_by = NULL WHERE fixed_by = ?', passedId);
}

/** Whether an error came back in the same thread after its fix, and stayed. */
export function cameBack(store: Store, signature: string, passedId: number): boolean {
  return Boolean(
    store.value(
      `SELECT 1 FROM failures
       WHERE signature = ? AND fixed_by IS NULL AND episode_id BETWEEN ? AND ?`,
      [signature, passedId, episodeRange(threadIdOf(passedId))[1]],
    ),
  );
}

/** The times that an error went away: for the same program first, then the latest. */
export function fixesOf(
  store: Store,
  { signature, program }: Omit<Failure, 'episodeId'>,
  projectIds: readonly number[],
  limit: number,
): { failedId: number; passedId: number }[] {
  return store.all(
    `SELECT f.episode_id AS failedId, f.fixed_by AS passedId FROM failures f ${IN_PROJECTS}
       AND f.fixed_by IS NOT NULL
     ORDER BY f.program = @program DESC, t.updated_at DESC, f.episode_id DESC LIMIT @limit`,
    { signature, program, projects: list(projectIds), limit },
  );
}

/** The first such failure of each thread of a project, for at most `limit` threads. */
export function occurrencesOf(
  store: Store,
  { signature, program }: Failure,
  projectId: number,
  limit: number,
): number[] {
  return store.column(
    `SELECT min(f.episode_id) FROM failures f ${IN_PROJECTS} AND f.program = @program
     GROUP BY t.id LIMIT @limit`,
    { signature, program, projects: list([projectId]), limit },
  );
}
