import { positionOf } from '../archive/addresses.js';
import { onlyMatch, prefixRange, stableUuid } from '../store/ids.js';
import { observationIndex } from '../store/keyword-index.js';
import { list, type Store } from '../store/store.js';
import { countTokens } from '../text/tokens.js';

export type Category =
  'asked' | 'decided' | 'changed' | 'ran' | 'failed' | 'fixed' | 'open' | 'noted';

export interface NewObservation {
  readonly category: Category;
  /** 1 is the highest of three. */
  readonly priority: number;
  readonly saidAt: number;
  readonly episodeIds: readonly number[];
  readonly summary: string;
}

export interface Observation extends NewObservation {
  readonly id: number;
  readonly uuid: string;
  readonly kind: 'thread' | 'pattern';
  readonly threadId: number;
  readonly tokens: number;
}

const SELECT = `
  SELECT id, uuid, kind, thread_id AS threadId, category, priority, said_at AS saidAt, tokens,
         episodes, summary
  FROM observations`;

function select(store: Store, clauses: string, ...parameters: unknown[]): Observation[] {
  return store
    .all<Omit<Observation, 'episodeIds'> & { episodes: string }>(
      `${SELECT} ${clauses}`,
      ...parameters,
    )
    .map(({ episodes, ...row }) => ({ ...row, episodeIds: JSON.parse(episodes) as number[] }));
}

export function observationUuid(
  threadName: string,
  { episodeIds, summary }: NewObservation,
): string {
  return stableUuid('observation', threadName, positionOf(episodeIds[0] ?? 0), summary);
}

export function addObservation(
  store: Store,
  threadId: number,
  uuid: string,
  observation: NewObservation,
): void {
  if (store.value('SELECT 1 FROM observations WHERE uuid = ?', uuid)) return;
  const { category, priority, saidAt, episodeIds, summary } = observation;
  const id = store.insert(
    `INSERT INTO observations (uuid, thread_id, kind, category, priority, said_at, created_at,
                               tokens, episodes, summary)
     VALUES (?, ?, 'thread', ?, ?, ?, ?, ?, ?, ?)`,
    uuid,
    threadId,
    category,
    priority,
    saidAt,
    Date.now(),
    countTokens(summary),
    list(episodeIds),
    summary,
  );
  observationIndex.add(store, id, summary);
}

export function deleteObservations(store: Store, observations: readonly Observation[]): void {
  for (const { id, summary } of observations) {
    observationIndex.remove(store, id, summary);
    store.run('DELETE FROM observations WHERE id = ?', id);
  }
}

/** Oldest first. */
export function observationsOf(store: Store, threadId: number): Observation[] {
  return select(store, 'WHERE thread_id = ? ORDER BY said_at, episodes ->> 0, id', threadId);
}

export function observationsById(store: Store, ids: readonly number[]): Observation[] {
  return select(store, 'WHERE id IN (SELECT value FROM json_each(?))', list(ids));
}

/** By its uuid or a prefix of it. */
export function findObservation(store: Store, uuid: string): Observation | undefined {
  return onlyMatch(
    uuid,
    select(store, 'WHERE uuid BETWEEN ? AND ? LIMIT 2', ...prefixRange(uuid.toLowerCase())),
  );
}

export function observationIdsIn(store: Store, projectIds: readonly number[]): number[] {
  return store.column(
    `SELECT o.id FROM threads t JOIN observations o ON o.thread_id = t.id
     WHERE t.project_id IN (SELECT value FROM json_each(?))`,
    list(projectIds),
  );
}

export function countObservations(store: Store): number {
  return store.count('SELECT count(*) FROM observations');
}

export function observationTokens(store: Store, threadId?: number): number {
  return threadId === undefined
    ? store.count('SELECT sum(tokens) FROM observations')
    : store.count('SELECT sum(tokens) FROM observations WHERE thread_id = ?', threadId);
}
