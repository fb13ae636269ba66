import type { ThreadSource } from '../api/vocabulary.js';
import { ourCommand } from '../config/command.js';
import { quote, ThreadloreError } from '../errors.js';
import { isUuid, onlyMatch, prefixRange, SHORTEST_PREFIX } from '../store/ids.js';
import { list, type Store } from '../store/store.js';
import { MOST_THREADS } from './addresses.js';
import { allProjects } from './projects.js';
import { redact, redactFields } from './redact.js';
import { forgottenIn, isForgotten } from './tombstones.js';

/** Data items and stored notes each get a thread of their own, which no list of threads shows. */
export type ThreadKind = 'conversation' | 'data' | 'note';

export interface Thread {
  readonly id: number;
  /** What callers know as `threadId`. */
  readonly name: string;
  readonly projectId: number;
  readonly kind: ThreadKind;
  readonly source: ThreadSource;
  readonly metadata: string | null;
  /** What its client or its user calls it. */
  readonly title: string | null;
  /** When its first and its last episode were said. */
  readonly createdAt: number;
  readonly updatedAt: number;
  /** When its session last ended. */
  readonly endedAt: number | null;
  /** The channels that its episodes came by. */
  readonly seenBy: number;
  readonly nextPosition: number;
  readonly learntPosition: number;
  readonly observedPosition: number;
  readonly distilledPosition: number;
  /** The episodes before this one have been sorted into tasks. */
  readonly outlinedPosition: number;
  /** How far the `relearn` or `recollect` job has come, while it runs. */
  readonly relearntPosition: number;
  readonly unobservedTokens: number;
}

const SELECT = `
  SELECT id, name, project_id AS projectId, kind, source, metadata, created_at AS createdAt,
         updated_at AS updatedAt, next_position AS nextPosition, learnt_position AS learntPosition,
         observed_position AS observedPosition, unobserved_tokens AS unobservedTokens,
         ended_at AS endedAt, seen_by AS seenBy, distilled_position AS distilledPosition,
         outlined_position AS outlinedPosition, relearnt_position AS relearntPosition, title
  FROM threads`;

function select(store: Store, clauses: string, ...parameters: unknown[]): Thread[] {
  return store.reachable(store.all<Thread>(`${SELECT} ${clauses}`, ...parameters));
}

export function threadById(store: Store, id: number): Thread | undefined {
  return select(store, 'WHERE id = ?', id)[0];
}

export function threadNamed(store: Store, name: string): Thread | undefined {
  return select(store, 'WHERE name = ?', name)[0];
}

/** By its id or a prefix of it. For reading only. */
export function findThread(store: Store, name: string): Thread | undefined {
  const matches = select(
    store,
    'WHERE name BETWEEN ? AND ? ORDER BY name LIMIT 20',
    ...prefixRange(name),
  );
  return matches[0]?.name === name ? matches[0] : onlyMatch(name, matches);
}

/** A prefix stands only for a UUID here: changing "session-1" must never touch "session-10". */
export function findThreadToChange(store: Store, name: string): Thread | undefined {
  const exact = threadNamed(store, name);
  if (exact || !/^[\da-f]{8}/i.test(name)) return exact;
  const longer = select(store, 'WHERE name BETWEEN ? AND ? LIMIT 20', ...prefixRange(name));
  return onlyMatch(
    name,
    longer.filter((thread) => isUuid(thread.name)),
  );
}

/** Whether a thread of this id was forgotten in a project that the store reaches. */
export function wasForgottenHere(store: Store, name: string): boolean {
  return store.reach
    ? allProjects(store).some((project) => forgottenIn(store, project, 'thread-in', name) > 0)
    : isForgotten(store, ['thread', name]);
}

export function requireThread(store: Store, name: string): Thread {
  const thread = findThread(store, name);
  if (thread) return thread;
  throw noSuchThread(name);
}

export function noSuchThread(name: string): ThreadloreError {
  return new ThreadloreError(
    'NOT_FOUND',
    `There is no thread ${quote(name)}. Use the sessionId of a search hit, or an id from "${ourCommand('threads')}".`,
  );
}

/** The shortest form of a thread's id that leads back to it. A whole UUID costs over 20 tokens. */
export function shortThreadName(store: Store, name: string): string {
  if (!isUuid(name)) return name;
  const isUnique = (prefix: string): boolean =>
    store.column('SELECT 1 FROM threads WHERE name BETWEEN ? AND ? LIMIT 2', ...prefixRange(prefix))
      .length === 1;
  return [SHORTEST_PREFIX, 13, 18].map((length) => name.slice(0, length)).find(isUnique) ?? name;
}

export interface NewThread {
  readonly name: string;
  readonly projectId: number;
  readonly kind: ThreadKind;
  readonly source: ThreadSource;
  readonly metadata?: Readonly<Record<string, unknown>>;
}

/** An id cannot be masked as text can: the caller needs it to find the thread again. */
export function checkThreadName(name: string): void {
  if (redact(name) === name) return;
  throw new ThreadloreError(
    'INVALID_ARGUMENT',
    'threadId looks like a secret, and secrets are never stored. Choose another id, or leave it out.',
  );
}

export function createThread(
  store: Store,
  { name, projectId, kind, source, metadata }: NewThread,
): Thread {
  checkThreadName(name);
  // The tombstones of another project's thread would bar this one's messages.
  const wasAnothers = (): boolean =>
    isForgotten(store, ['thread', name]) && !wasForgottenHere(store, name);
  if (store.reach && (threadNamed(store.within(), name) || wasAnothers()))
    throw new ThreadloreError(
      'FORBIDDEN',
      `The threadId ${quote(name)} is taken by another project. Choose another id.`,
    );
  const id = store.insert(
    `INSERT INTO threads (name, project_id, kind, source, metadata, created_at, updated_at)
     VALUES (@name, @projectId, @kind, @source, @metadata, @now, @now)`,
    {
      name,
      projectId,
      kind,
      source,
      metadata: metadata ? JSON.stringify(redactFields(metadata)) : null,
      now: Date.now(),
    },
  );
  const thread = threadById(store, id);
  if (thread && id <= MOST_THREADS) return thread;
  throw new ThreadloreError(
    'LIMIT_EXCEEDED',
    `A store holds at most ${MOST_THREADS} threads and notes. Set THREADLORE_HOME to start another.`,
  );
}

/** Conversations, the one last spoken in first. `after` is the last of the page before. */
export function recentThreads(
  store: Store,
  projectIds: readonly number[],
  limit: number,
  after?: Pick<Thread, 'updatedAt' | 'id'>,
): Thread[] {
  return store.all(
    `${SELECT}
     WHERE project_id IN (SELECT value FROM json_each(?)) AND kind = 'conversation'
       AND (updated_at, id) < (?, ?)
     ORDER BY updated_at DESC, id DESC LIMIT ?`,
    list(projectIds),
    after?.updatedAt ?? Number.MAX_SAFE_INTEGER,
    after?.id ?? 0,
    limit,
  );
}

/** Of every kind, in the order that they were made. */
export function threadIdsIn(store: Store, projectIds: readonly number[]): number[] {
  return store.column(
    'SELECT id FROM threads WHERE project_id IN (SELECT value FROM json_each(?)) ORDER BY id',
    list(projectIds),
  );
}

export function countConversations(store: Store, projectIds: readonly number[]): number {
  return store.count(
    `SELECT count(*) FROM threads
     WHERE project_id IN (SELECT value FROM json_each(?)) AND kind = 'conversation'`,
    list(projectIds),
  );
}

export function markEnded(store: Store, threadId: number): void {
  store.run('UPDATE threads SET ended_at = max(?, updated_at) WHERE id = ?', Date.now(), threadId);
}

export function markLearnt(store: Store, threadId: number, position: number): void {
  store.run('UPDATE threads SET learnt_position = ? WHERE id = ?', position, threadId);
}

/** Appending does this too. It is for a thread that is older than the mark. */
export function markWork(store: Store, threadId: number): void {
  store.run('UPDATE threads SET has_work = 1 WHERE id = ? AND NOT has_work', threadId);
}

export function markOutlined(store: Store, threadId: number, position: number): void {
  store.run('UPDATE threads SET outlined_position = ? WHERE id = ?', position, threadId);
}

export function markRelearnt(store: Store, threadId: number, position: number): void {
  store.run('UPDATE threads SET relearnt_position = ? WHERE id = ?', position, threadId);
}

export function markDistilled(store: Store, threadId: number, position: number): void {
  store.run('UPDATE threads SET distilled_position = ? WHERE id = ?', position, threadId);
}

export function markObserved(
  store: Store,
  threadId: number,
  position: number,
  unobservedTokens: number,
): void {
  store.run(
    'UPDATE threads SET observed_position = ?, unobserved_tokens = ? WHERE id = ?',
    position,
    unobservedTokens,
    threadId,
  );
}

/** The thread must hold no episodes or observations by now. */
export function deleteThread(store: Store, threadId: number): void {
  store.run('DELETE FROM threads WHERE id = ?', threadId);
}

export function moveThread(store: Store, threadId: number, toProjectId: number): void {
  store.run('UPDATE threads SET project_id = ? WHERE id = ?', toProjectId, threadId);
}

export function moveThreads(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run('UPDATE threads SET project_id = ? WHERE project_id = ?', toProjectId, fromProjectId);
}

export function observedTokens(store: Store, projectIds: readonly number[]): number {
  return store.count(
    `SELECT sum(tokens - unobserved_tokens) FROM threads
     WHERE project_id IN (SELECT value FROM json_each(?)) AND kind = 'conversation'`,
    list(projectIds),
  );
}
