import type { ThreadSource } from '../api/vocabulary.js';
import type { Store } from '../store/store.js';
import { DAY } from '../time.js';

// Counted as episodes come and go, so that a chart of them never reads the archive.

export interface Activity {
  /** Days since the epoch, in UTC. */
  readonly day: number;
  readonly source: ThreadSource;
  readonly episodes: number;
}

/** `change` is 1 for episodes that were said at these times, and -1 for those that are gone. */
export function countActivity(
  store: Store,
  threadId: number,
  times: readonly number[],
  change: 1 | -1,
): void {
  const days = new Map<number, number>();
  for (const day of times.map((time) => Math.floor(time / DAY)))
    days.set(day, (days.get(day) ?? 0) + change);
  for (const [day, episodes] of days) {
    store.run(
      `INSERT INTO activity SELECT project_id, ?, source, ? FROM threads WHERE id = ?
       ON CONFLICT DO UPDATE SET episodes = episodes + excluded.episodes`,
      [day, episodes, threadId],
    );
  }
}

export function activityOf(store: Store, projectId: number): Activity[] {
  return store.all(
    'SELECT day, source, episodes FROM activity WHERE project_id = ? AND episodes > 0 ORDER BY day',
    projectId,
  );
}

export function moveActivity(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run(
    `INSERT INTO activity SELECT ?, day, source, episodes FROM activity WHERE project_id = ?
     ON CONFLICT DO UPDATE SET episodes = episodes + excluded.episodes`,
    [toProjectId, fromProjectId],
  );
}
