import { positionOf } from '../archive/addresses.js';
import { episodeUuids } from '../archive/episodes.js';
import type { Tombstone } from '../archive/tombstones.js';
import { onlyMatch, prefixRange, stableUuid } from '../store/ids.js';
import { observationIndex } from '../store/keyword-index.js';
import { list, type Store } from '../store/store.js';
import { countTokens } from '../text/tokens.js';

export const CATEGORIES = [
  'asked',
  'decided',
  'changed',
  'ran',
  'failed',
  'fixed',
  'open',
  'noted',
] as const;
/** Of observations across threads. */
export const PATTERN_CATEGORIES = ['recurring', 'commitment', 'change'] as const;
export type Category = (typeof CATEGORIES)[number] | (typeof PATTERN_CATEGORIES)[number];

export interface NewObservation {
  readonly category: Category;
  /** 1 is the highest of three. */
  readonly priority: number;
  readonly saidAt: number;
  readonly episodeIds: readonly number[];
  readonly summary: string;
  readonly byModel?: boolean;
}

export interface Observation extends NewObservation {
  readonly id: number;
  readonly uuid: string;
  readonly kind: 'thread' | 'pattern';
  /** An observation has a thread. A pattern has a project and a name, and can be retired. */
  readonly threadId: number | null;
  readonly name: string | null;
  readonly retiredAt: number | null;
  readonly createdAt: number;
  readonly tokens: number;
}

const SELECT = `
  SELECT id, uuid, kind, thread_id AS threadId, name, by_model AS byModel, retired_at AS retiredAt,
         category, priority, said_at AS saidAt, created_at AS createdAt, tokens, episodes, summary
  FROM observations`;

export function selectObservations(
  store: Store,
  clauses: string,
  ...parameters: unknown[]
): Observation[] {
  return store
    .all<Omit<Observation, 'episodeIds'> & { episodes: string }>(
      `${SELECT} ${clauses}`,
      ...parameters,
    )
    .map(({ episodes, ...row }) => ({
      ...row,
      byModel: Boolean(row.byModel),
      episodeIds: JSON.parse(episodes) as number[],
    }));
}

export function searchableObservation({
  name,
  summary,
}: {
  name?: string | null;
  summary: string;
}): string {
  return name ? `${name}\n${summary}` : summary;
}

export function observationUuid(
  threadName: string,
  { episodeIds, summary }: NewObservation,
): string {
  return stableUuid('observation', threadName, positionOf(episodeIds[0] ?? 0), summary);
}

/** What bars an observation once it is forgotten. */
export function observationTombstones(
  store: Store,
  { uuid, episodeIds, category }: Pick<Observation, 'uuid' | 'episodeIds' | 'category'>,
): Tombstone[] {
  const [first = ''] = episodeUuids(store, episodeIds.slice(0, 1));
  return [
    ['uuid', uuid],
    ['observed', first, category],
  ];
}

export function addObservation(
  store: Store,
  owner: { threadId: number } | { projectId: number; name: string },
  uuid: string,
  observation: NewObservation & Partial<Pick<Observation, 'createdAt' | 'retiredAt'>>,
): void {
  if (store.value('SELECT 1 FROM observations WHERE uuid = ?', uuid)) return;
  const row = {
    ...observation,
    ...{ threadId: null, projectId: null, name: null, ...owner },
    uuid,
    kind: 'threadId' in owner ? 'thread' : 'pattern',
    byModel: Number(observation.byModel ?? false),
    createdAt: observation.createdAt ?? Date.now(),
    retiredAt: observation.retiredAt ?? null,
    tokens: countTokens(observation.summary),
    episodes: list(observation.episodeIds),
  };
  const id = store.insert(
    `INSERT INTO observations (uuid, thread_id, project_id, kind, name, by_model, category, priority,
                               said_at, created_at, retired_at, tokens, episodes, summary)
     VALUES (@uuid, @threadId, @projectId, @kind, @name, @byModel, @category, @priority,
             @saidAt, @createdAt, @retiredAt, @tokens, @episodes, @summary)`,
    row,
  );
  observationIndex.add(store, id, searchableObservation(row));
}

export function deleteObservations(store: Store, observations: readonly Observation[]): void {
  for (const observation of observations) {
    observationIndex.remove(store, observation.id, searchableObservation(observation));
    store.run('DELETE FROM observations WHERE id = ?', observation.id);
  }
}

/** Oldest first. */
export function observationsOf(store: Store, threadId: number): Observation[] {
  return selectObservations(
    store,
    'WHERE thread_id = ? ORDER BY said_at, episodes ->> 0, id',
    threadId,
  );
}

/** Those that the rules made of a range of a thread's episodes. */
export function ruleObservationsOf(
  store: Store,
  threadId: number,
  from: number,
  to: number,
): Observation[] {
  return selectObservations(
    store,
    'WHERE thread_id = ? AND NOT by_model AND episodes ->> 0 BETWEEN ? AND ?',
    threadId,
    from,
    to,
  );
}

export function observationsById(store: Store, ids: readonly number[]): Observation[] {
  return selectObservations(store, 'WHERE id IN (SELECT value FROM json_each(?))', list(ids));
}

export function observationsWithUuid(store: Store, uuid: string): Observation[] {
  return selectObservations(store, 'WHERE uuid = ?', uuid);
}

/** By its uuid or a prefix of it. */
export function findObservation(store: Store, uuid: string): Observation | undefined {
  return onlyMatch(
    uuid,
    selectObservations(
      store,
      'WHERE uuid BETWEEN ? AND ? LIMIT 2',
      ...prefixRange(uuid.toLowerCase()),
    ).filter(({ id }) =>
      store.reaches(
        store.count(
          `SELECT coalesce(o.project_id, t.project_id)
           FROM observations o LEFT JOIN threads t ON t.id = o.thread_id WHERE o.id = ?`,
          id,
        ),
      ),
    ),
  );
}

/** With the patterns that have not been retired. */
export function observationIdsIn(store: Store, projectIds: readonly number[]): number[] {
  return store.column(
    `WITH scope AS (SELECT value FROM json_each(?))
     SELECT o.id FROM threads t JOIN observations o ON o.thread_id = t.id WHERE t.project_id IN scope
     UNION ALL SELECT id FROM observations WHERE project_id IN scope AND retired_at IS NULL`,
    list(projectIds),
  );
}

export function countObservations(store: Store): number {
  return store.count('SELECT count(*) FROM observations');
}

export function observationTokens(store: Store, threadId?: number): number {
  return threadId === undefined
    ? store.count('SELECT sum(tokens) FROM observations WHERE thread_id IS NOT NULL')
    : store.count('SELECT sum(tokens) FROM observations WHERE thread_id = ?', threadId);
}

export function observationTokensIn(store: Store, projectIds: readonly number[]): number {
  return store.count(
    `SELECT sum(o.tokens) FROM threads t CROSS JOIN observations o ON o.thread_id = t.id
     WHERE t.project_id IN (SELECT value FROM json_each(?)) AND t.kind = 'conversation'`,
    list(projectIds),
  );
}
