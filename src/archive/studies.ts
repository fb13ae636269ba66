import { list, type Store } from '../store/store.js';
import { episodeRange, THREAD_SHIFT } from './addresses.js';
import type { Thread } from './threads.js';

// Which episodes the language model is to read, and has read.

/** `observed` if the model's observations stand in for the observer's. */
export type StudyState = 'waiting' | 'read' | 'observed' | 'refused';

export interface Study {
  readonly id: number;
  /** A long episode takes several calls. */
  readonly nextPiece: number;
}

/** Of what tools and subagents said, a model is shown only so much. */
export const GLIMPSE_TOKENS = 120;

const IS_READABLE = "e.learn AND e.provenance NOT IN ('system', 'note')";
const IS_WORK = "t.has_work AND t.kind = 'conversation'";
const SHOWN_TOKENS = `iif(e.provenance IN ('tool', 'subagent'), min(e.tokens, ${GLIMPSE_TOKENS}), e.tokens)`;
const HISTORY = `
  FROM threads t CROSS JOIN episodes e ON e.id BETWEEN t.id << ${THREAD_SHIFT} AND (t.id + 1 << ${THREAD_SHIFT}) - 1
  WHERE t.project_id IN (SELECT value FROM json_each(@projects)) AND e.said_at >= @since
    AND ${IS_READABLE} AND e.id NOT IN (SELECT id FROM studies)`;

/** Queues what a thread has gained since it was read as `thread`, unless that was said before `since`. */
export function queueStudies(store: Store, thread: Thread, since: number): number {
  return store.run(
    `INSERT OR IGNORE INTO studies (id)
     SELECT id FROM episodes e WHERE id BETWEEN ? AND ? AND +said_at >= ? AND ${IS_READABLE}`,
    ...episodeRange(thread.id, thread.nextPosition),
    since,
  );
}

export interface UnreadThread {
  readonly threadId: number;
  readonly projectId: number;
  readonly sort: 'chat' | 'work' | 'data';
  readonly messages: number;
  /** If each message were shown. */
  readonly tokens: number;
}

/** What each thread holds that no model was asked to read. */
export function measureHistory(
  store: Store,
  projectIds: readonly number[],
  since: number,
): UnreadThread[] {
  return store.all(
    `SELECT t.id AS threadId, t.project_id AS projectId, count(*) AS messages, total(${SHOWN_TOKENS}) AS tokens,
            CASE WHEN t.kind = 'data' THEN 'data' WHEN ${IS_WORK} THEN 'work' ELSE 'chat' END AS sort
     ${HISTORY} GROUP BY t.id`,
    { projects: list(projectIds), since },
  );
}

/** The ids of one thread's part of that. */
export function historyInThread(store: Store, threadId: number, since: number): number[] {
  return store.column(
    `SELECT id FROM episodes e
     WHERE id BETWEEN ? AND ? AND +said_at >= ? AND ${IS_READABLE} AND id NOT IN (SELECT id FROM studies)`,
    ...episodeRange(threadId),
    since,
  );
}

/** Whether the model reads a thread by its tasks, and not message by message. */
export function isReadByTask(store: Store, threadId: number): boolean {
  return store.count(`SELECT ${IS_WORK} FROM threads t WHERE id = ?`, threadId) > 0;
}

/** A project's threads of work whose `study` job is due and in nobody's hands, the newest first. */
export function workDueForStudy(store: Store, projectId: number, limit: number): number[] {
  return store.column(
    `SELECT t.id FROM jobs j CROSS JOIN threads t ON t.id = j.subject
     WHERE j.kind = 'study' AND j.due_at <= @now AND j.leased_until <= @now AND j.error IS NULL
       AND t.project_id = @projectId AND ${IS_WORK}
     ORDER BY j.due_at DESC LIMIT @limit`,
    { projectId, limit, now: Date.now() },
  );
}

export function queueHistory(store: Store, projectIds: readonly number[], since: number): void {
  store.run(`INSERT INTO studies (id) SELECT e.id ${HISTORY}`, {
    projects: list(projectIds),
    since,
  });
}

export function waitingInThread(
  store: Store,
  threadId: number,
  limit: number,
): (Study & { tokens: number })[] {
  return store.all(
    `SELECT s.id, next_piece AS nextPiece, ${SHOWN_TOKENS} AS tokens
     FROM studies s INDEXED BY studies_waiting CROSS JOIN episodes e ON e.id = s.id
     WHERE s.id BETWEEN ? AND ? AND state = 'waiting' ORDER BY s.id LIMIT ?`,
    ...episodeRange(threadId),
    limit,
  );
}

export function waitingData(store: Store, projectId: number, limit: number): Study[] {
  return store.all(
    `SELECT s.id, next_piece AS nextPiece
     FROM studies s CROSS JOIN threads t ON t.id = s.id >> ${THREAD_SHIFT}
     WHERE state = 'waiting' AND t.kind = 'data' AND t.project_id = ? ORDER BY s.id LIMIT ?`,
    projectId,
    limit,
  );
}

export function countStudies(store: Store, state: 'waiting' | 'refused'): number {
  // As a literal, so that the partial index serves.
  return store.count(`SELECT count(*) FROM studies WHERE state = '${state}'`);
}

export function markStudied(store: Store, { id, nextPiece }: Study, state: StudyState): void {
  store.run('UPDATE studies SET state = ?, next_piece = ? WHERE id = ?', state, nextPiece, id);
}

/** Of some episodes, those that were queued, with how far they are. */
export function studyStates(store: Store, episodeIds: readonly number[]): Map<number, StudyState> {
  const rows = store.all<{ id: number; state: StudyState }>(
    'SELECT id, state FROM studies WHERE id IN (SELECT value FROM json_each(?))',
    list(episodeIds),
  );
  return new Map(rows.map(({ id, state }) => [id, state]));
}

/** Leaves a thread to the observer again. */
export function unobserveStudies(store: Store, threadId: number): void {
  store.run(
    "UPDATE studies SET state = 'read' WHERE id BETWEEN ? AND ? AND state = 'observed'",
    ...episodeRange(threadId),
  );
}
