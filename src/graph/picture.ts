import { list, type Store } from '../store/store.js';

// What it takes to draw some entities as they stood on any day.

export interface Naming {
  readonly factId: number;
  readonly entityId: number;
  readonly validAt: number;
  readonly invalidAt: number | null;
  /** The fact says that the entity is not used, or no longer for some purpose. */
  readonly givesUp: number;
}

/** Threads are numbered as they arrive, which is nearly always the order that they were said in. */
const EARLIEST_MENTIONS = 10;
const IN_PROJECTS = 'project_id IN (SELECT value FROM json_each(@projects))';

export function countByType(
  store: Store,
  projectIds: readonly number[],
): { type: string; count: number }[] {
  return store.all(
    `SELECT e.type, count(*) AS count FROM mention_counts CROSS JOIN entities e ON e.id = entity_id
     WHERE ${IN_PROJECTS} AND e.type NOT IN ('User', 'Project')
     GROUP BY e.type ORDER BY count DESC LIMIT 20`,
    { projects: list(projectIds) },
  );
}

/** Each fact that names one of the entities, the oldest first. */
export function namingsOf(
  store: Store,
  entityIds: readonly number[],
  projectIds: readonly number[],
): Naming[] {
  return store.all(
    `SELECT f.id AS factId, e.id AS entityId, f.valid_at AS validAt, f.invalid_at AS invalidAt,
            EXISTS (SELECT 1 FROM stances
                    WHERE fact_id = f.id AND question = 'uses::' || e.key AND answer != 'yes') AS givesUp
     FROM json_each(@ids) j
     CROSS JOIN entities e ON e.id = j.value
     CROSS JOIN fact_entities n ON n.entity_id = e.id
     CROSS JOIN facts f ON f.id = n.fact_id AND f.${IN_PROJECTS}
     ORDER BY f.valid_at`,
    { ids: list(entityIds), projects: list(projectIds) },
  );
}

export function firstMentionedAt(
  store: Store,
  entityId: number,
  projectIds: readonly number[],
): number | undefined {
  return store.value(
    `SELECT min(said_at) FROM episodes WHERE id IN (
       SELECT episode_id FROM mentions WHERE entity_id = @entityId AND ${IN_PROJECTS}
       ORDER BY episode_id LIMIT ${EARLIEST_MENTIONS})`,
    { entityId, projects: list(projectIds) },
  );
}
