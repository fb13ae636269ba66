import type { ThreadSource } from '../api/vocabulary.js';
import type { Store } from '../store/store.js';
import { DAY, startOfDay } from '../time.js';
import { THREAD_SHIFT } from './addresses.js';

// Counted as episodes come and go, so that a chart of them reads little of the archive.
// The counts are by the days of UTC, since the user's zone can change.

export interface Activity {
  /** Days since the epoch. */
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

/** The same counts, put right so that each of `days` begins at the user's midnight. */
export function cutAtMidnights(
  store: Store,
  projectId: number,
  activity: readonly Activity[],
  days: Iterable<number>,
): Activity[] {
  const moves = [...new Set(days)].flatMap((day) => {
    const [start, inUtc] = [startOfDay(day), day * DAY];
    // A document at that very midnight of UTC has a date alone, and stays in its day.
    const [from, to, sign] = start < inUtc ? [start, inUtc, 1] : [inUtc, start, -1];
    return store
      .all<Omit<Activity, 'day'>>(
        `SELECT t.source, count(*) AS episodes
         FROM episodes e CROSS JOIN threads t ON t.id = e.id >> ${THREAD_SHIFT}
         WHERE e.said_at >= ? AND e.said_at < ? AND (e.said_at <> ? OR e.type = 'message')
           AND t.project_id = ? GROUP BY t.source`,
        from,
        to,
        inUtc,
        projectId,
      )
      .flatMap(({ source, episodes }) => [
        { day, source, episodes: sign * episodes },
        { day: day - 1, source, episodes: -sign * episodes },
      ]);
  });
  const sums = new Map<string, Activity>();
  for (const each of [...activity, ...moves]) {
    const key = `${each.day} ${each.source}`;
    sums.set(key, { ...each, episodes: each.episodes + (sums.get(key)?.episodes ?? 0) });
  }
  return [...sums.values()].filter(({ episodes }) => episodes > 0).sort((a, b) => a.day - b.day);
}

export function moveActivity(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run(
    `INSERT INTO activity SELECT ?, day, source, episodes FROM activity WHERE project_id = ?
     ON CONFLICT DO UPDATE SET episodes = episodes + excluded.episodes`,
    [toProjectId, fromProjectId],
  );
}
