import type { Episode } from '../archive/episodes.js';
import { list, type Store } from '../store/store.js';
import type { Handle } from '../text/handles.js';

/** A sentence of a task, with the message that it is from. */
export interface TaskNote {
  readonly kind: 'asked' | 'found' | 'decided' | 'done' | 'open';
  readonly text: string;
  readonly episodeId: number;
}

/** One request and its follow-ups, to its outcome. It is derived, and made again whenever its thread changes. */
export interface NewTask {
  /** `work` can be picked up again. `talk` only answered, `script` ran headless, and `empty` got no answer worth telling. */
  readonly kind: 'work' | 'talk' | 'script' | 'empty';
  readonly title: string;
  /** False if its title is only how it was asked for. */
  readonly hasOwnTitle: boolean;
  readonly firstId: number;
  readonly startedAt: number;
  readonly endedAt: number;
  /** How many messages were spoken in it. */
  readonly size: number;
  /** Within each kind, the most telling first. */
  readonly notes: readonly TaskNote[];
  /** The most edited first. */
  readonly files: readonly string[];
  readonly handles: readonly Handle[];
}

export interface Task extends NewTask {
  readonly id: number;
  readonly threadId: number;
}

type Details = Pick<Task, 'hasOwnTitle' | 'notes' | 'files' | 'handles'>;
export type TaskHead = Pick<Task, 'id' | 'threadId' | 'size' | 'kind'>;
export type Mark = Pick<Episode, 'saidAt' | 'id'>;

function select(store: Store, clauses: string, ...parameters: unknown[]): Task[] {
  return store
    .all<Omit<Task, keyof Details> & { details: string }>(
      `SELECT id, thread_id AS threadId, kind, title, first_id AS firstId, started_at AS startedAt,
              ended_at AS endedAt, size, details
       FROM tasks ${clauses}`,
      ...parameters,
    )
    .map(({ details, ...row }) => ({ ...row, ...(JSON.parse(details) as Details) }));
}

/** No word has a space in it, so handles can share the index with words. */
export function termOfHandle({ kind, name }: Handle): string {
  return `${kind === 'branch' ? kind : 'handle'} ${name}`;
}

/** `terms` counts the messages that have each word. */
export function saveTask(
  store: Store,
  thread: { readonly id: number; readonly projectId: number },
  { hasOwnTitle, notes, files, handles, ...task }: NewTask,
  terms: ReadonlyMap<string, number>,
): void {
  const counts = new Map([...terms, ...handles.map((each) => [termOfHandle(each), 1] as const)]);
  const id = store.insert(
    `INSERT INTO tasks (thread_id, project_id, kind, first_id, started_at, ended_at, size, title, details, terms)
     VALUES (@threadId, @projectId, @kind, @firstId, @startedAt, @endedAt, @size, @title, @details, @terms)`,
    {
      ...task,
      threadId: thread.id,
      projectId: thread.projectId,
      details: JSON.stringify({ hasOwnTitle, notes, files, handles }),
      terms: list(counts.keys()),
    },
  );
  store.run('INSERT INTO task_terms SELECT ?, key, ?, value FROM json_each(?) ORDER BY key', [
    thread.projectId,
    id,
    JSON.stringify(Object.fromEntries(counts)),
  ]);
}

/** Oldest first. */
export function tasksOf(store: Store, threadId: number, limit = -1): Task[] {
  return select(
    store,
    'WHERE thread_id = ? ORDER BY started_at, first_id LIMIT ?',
    threadId,
    limit,
  );
}

export function tasksById(store: Store, ids: readonly number[]): Task[] {
  return ids.flatMap((id) => select(store, 'WHERE id = ?', id));
}

/** The task that was going on at a point of a thread. */
export function taskAt(store: Store, threadId: number, { saidAt, id }: Mark): Task | undefined {
  return select(
    store,
    `WHERE thread_id = ? AND (started_at, first_id) <= (?, ?)
     ORDER BY started_at DESC, first_id DESC LIMIT 1`,
    [threadId, saidAt, id],
  )[0];
}

/** Those that started at a point or later. */
export function deleteTasksFrom(store: Store, threadId: number, { saidAt, id }: Mark): void {
  store.run('DELETE FROM tasks WHERE thread_id = ? AND (started_at, first_id) >= (?, ?)', [
    threadId,
    saidAt,
    id,
  ]);
}

/** The latest first, of those that had ended by a time. */
export function taskHeads(
  store: Store,
  projectIds: readonly number[],
  at: number,
  limit: number,
): TaskHead[] {
  const rows = store.value<string>(
    `SELECT json_group_array(json_object('id', id, 'threadId', thread_id, 'size', size, 'kind', kind)) FROM (
       SELECT id, thread_id, size, kind FROM tasks
       WHERE project_id IN (SELECT value FROM json_each(?)) AND ended_at <= ?
       ORDER BY ended_at DESC, id DESC LIMIT ?)`,
    [list(projectIds), at, limit],
  );
  return JSON.parse(rows ?? '[]') as TaskHead[];
}

/** The tasks that have a term, each with its count. Past `limit`, the ones that were made last. */
export function tasksWithTerm(
  store: Store,
  projectIds: readonly number[],
  term: string,
  limit: number,
): Map<number, number> {
  const pairs = projectIds.flatMap(
    (projectId) =>
      JSON.parse(
        store.value<string>(
          `SELECT json_group_array(json_array(task_id, count)) FROM (
             SELECT task_id, count FROM task_terms WHERE project_id = ? AND term = ?
             ORDER BY task_id DESC LIMIT ?)`,
          [projectId, term, limit],
        ) ?? '[]',
      ) as [number, number][],
  );
  return new Map(pairs);
}

/** The first few terms of some projects' tasks that begin so. */
export function taskTermsFrom(
  store: Store,
  projectIds: readonly number[],
  beginning: string,
): string[] {
  return projectIds.flatMap((projectId) =>
    store.column<string>(
      'SELECT DISTINCT term FROM task_terms WHERE project_id = ? AND term >= ? AND term <= ? LIMIT 20',
      [projectId, beginning, `${beginning}\uffff`],
    ),
  );
}

/** Work that had ended by a time, the latest first: all of it, or that on a branch. */
export function latestWork(
  store: Store,
  { projectIds, at }: { projectIds: readonly number[]; at: number },
  limit: number,
  branch?: string,
): Task[] {
  const onBranch = `AND id IN (SELECT task_id FROM task_terms WHERE project_id IN scope AND term = @term)`;
  return tasksById(
    store,
    store.column(
      `WITH scope AS (SELECT value FROM json_each(@projects))
       SELECT id FROM tasks WHERE project_id IN scope AND kind = 'work' AND ended_at <= @at
       ${branch === undefined ? '' : onBranch} ORDER BY ended_at DESC, id DESC LIMIT @limit`,
      {
        projects: list(projectIds),
        at,
        limit,
        term: termOfHandle({ kind: 'branch', name: branch ?? '' }),
      },
    ),
  );
}

export function firstOfEachThread<Some extends Pick<Task, 'threadId'>>(
  tasks: readonly Some[],
): Some[] {
  const seen = new Set<number>();
  return tasks.filter(({ threadId }) => !seen.has(threadId) && seen.add(threadId));
}

export function moveTasks(store: Store, fromProjectId: number, toProjectId: number): void {
  for (const table of ['tasks', 'task_terms'])
    store.run(
      `UPDATE ${table} SET project_id = ? WHERE project_id = ?`,
      toProjectId,
      fromProjectId,
    );
}
