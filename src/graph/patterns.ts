import { list, type Store } from '../store/store.js';
import {
  addObservation,
  deleteObservations,
  observationsWithUuid,
  selectObservations,
  type NewObservation,
  type Observation,
} from './observations.js';

// A pattern is an observation across threads. It follows its evidence, and nobody edits it.

export interface NewPattern extends NewObservation {
  readonly uuid: string;
  readonly name: string;
}

/** Evidence that is kept: how it began, which its wording may quote, and the latest. */
const EVIDENCE = { first: 100, last: 100 } as const;

/** Adds a pattern. One that is known takes the new wording, gains the evidence, and holds again. */
export function savePattern(store: Store, projectId: number, pattern: NewPattern): void {
  const known = observationsWithUuid(store, pattern.uuid);
  const all = [...new Set([...known, pattern].flatMap(({ episodeIds }) => episodeIds))];
  deleteObservations(store, known);
  addObservation(store, { projectId, name: pattern.name }, pattern.uuid, {
    ...pattern,
    saidAt: Math.max(pattern.saidAt, known[0]?.saidAt ?? -Infinity),
    episodeIds: all.filter((_, at) => at < EVIDENCE.first || at >= all.length - EVIDENCE.last),
  });
}

export function retirePattern(store: Store, uuid: string): void {
  store.run(
    'UPDATE observations SET retired_at = coalesce(retired_at, ?) WHERE uuid = ?',
    Date.now(),
    uuid,
  );
}

/** The one last seen first. `after` is the last of the page before. */
export function patternsIn(
  store: Store,
  projectIds: readonly number[],
  {
    limit,
    withRetired = false,
    after,
  }: { limit: number; withRetired?: boolean; after?: Observation },
): Observation[] {
  return selectObservations(
    store,
    `WHERE project_id IN (SELECT value FROM json_each(?)) AND (? OR retired_at IS NULL)
       AND (said_at, uuid) < (?, ?)
     ORDER BY said_at DESC, uuid DESC LIMIT ?`,
    list(projectIds),
    Number(withRetired),
    after?.saidAt ?? Number.MAX_SAFE_INTEGER,
    after?.uuid ?? '',
    limit,
  );
}

export function patternsCiting(store: Store, episodeIds: Iterable<number>): Observation[] {
  return selectObservations(
    store,
    `WHERE project_id IS NOT NULL AND EXISTS (
       SELECT 1 FROM json_each(episodes) WHERE value IN (SELECT value FROM json_each(?)))`,
    list(episodeIds),
  );
}

/** The latest of note that a model has made in a project's threads. */
export function notableObservations(store: Store, projectId: number, limit: number): Observation[] {
  return selectObservations(
    store,
    `WHERE thread_id IN (SELECT id FROM threads WHERE project_id = ?) AND by_model AND priority < 3
     ORDER BY created_at DESC, id DESC LIMIT ?`,
    projectId,
    limit,
  );
}

export function lastPatternSearch(store: Store, projectId: number): number {
  return store.count('SELECT made_at FROM pattern_searches WHERE project_id = ?', projectId);
}

export function markPatternSearch(store: Store, projectId: number, at: number): void {
  store.run('REPLACE INTO pattern_searches SELECT id, ? FROM projects WHERE id = ?', at, projectId);
}

export function movePatterns(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run(
    'UPDATE observations SET project_id = ? WHERE project_id = ?',
    toProjectId,
    fromProjectId,
  );
}
