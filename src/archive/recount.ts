import type { Store } from '../store/store.js';
import { DAY } from '../time.js';
import { EPISODES_PER_THREAD, PASSAGES_PER_EPISODE, THREAD_SHIFT } from './addresses.js';

const PASSAGES_PER_THREAD = EPISODES_PER_THREAD * PASSAGES_PER_EPISODE;

const THREAD_COUNTS = `(
  (SELECT total(tokens) FROM episodes
   WHERE id >= threads.id << ${THREAD_SHIFT} AND id < threads.id + 1 << ${THREAD_SHIFT}),
  (SELECT count(*) FROM passages
   WHERE id >= threads.id * ${PASSAGES_PER_THREAD} AND id < (threads.id + 1) * ${PASSAGES_PER_THREAD}))`;

const activityWhere = (condition: string): string => `
  SELECT t.project_id, floor(e.said_at / ${DAY}.0) AS day, t.source, count(*) AS episodes
  FROM episodes e CROSS JOIN threads t ON t.id = e.id >> ${THREAD_SHIFT}
  WHERE ${condition} GROUP BY t.project_id, day, t.source`;

/** Finds the threads and the days that are miscounted, which needs no lock. Returns a step to mend each. */
export function recountArchive(store: Store): (() => void)[] {
  const threadIds = store.column<number>(
    `SELECT id FROM threads WHERE (tokens, passages) != ${THREAD_COUNTS}`,
  );
  const days = store.column<number>(
    `SELECT DISTINCT day FROM (
       ${activityWhere('TRUE')}
       UNION ALL SELECT project_id, day, source, -episodes FROM activity)
     GROUP BY project_id, day, source HAVING sum(episodes) != 0 OR count(*) = 1`,
  );
  return [
    ...threadIds.map((id) => () => recountThread(store, id)),
    ...days.map((day) => () => recountDay(store, day)),
  ];
}

function recountThread(store: Store, id: number): void {
  store.run(`UPDATE threads SET (tokens, passages) = ${THREAD_COUNTS} WHERE id = ?`, id);
}

function recountDay(store: Store, day: number): void {
  store.run('DELETE FROM activity WHERE day = ?', day);
  store.run(
    `INSERT INTO activity ${activityWhere('e.said_at >= ? AND e.said_at < ?')}`,
    day * DAY,
    (day + 1) * DAY,
  );
}
