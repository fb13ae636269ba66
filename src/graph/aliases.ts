import { list, type Store } from '../store/store.js';
import { entitiesById, type Entity } from './entities.js';
import { entityKey, type EntityName } from './names.js';

// "Bob" is Robert Hale in one project and need not be in the next, so an alias belongs to a project.
// It goes with the episode that used it.

export function entityIdOfAlias(
  store: Store,
  entity: EntityName,
  projectId: number,
): number | undefined {
  return store.value(
    'SELECT entity_id FROM entity_aliases WHERE key = ? AND project_id = ?',
    entityKey(entity),
    projectId,
  );
}

export function aliasesOfEntity(
  store: Store,
  entityId: number,
  projectIds: readonly number[],
): string[] {
  return store.column(
    `SELECT DISTINCT name FROM entity_aliases
     WHERE entity_id = ? AND project_id IN (SELECT value FROM json_each(?))`,
    entityId,
    list(projectIds),
  );
}

export function aliasKeysOf(store: Store, entityId: number, projectId: number): string[] {
  return store.column(
    'SELECT key FROM entity_aliases WHERE entity_id = ? AND project_id = ?',
    entityId,
    projectId,
  );
}

/** In one project, makes all that was said of `other` be about `kept`. */
export function mergeEntities(store: Store, projectId: number, other: Entity, kept: Entity): void {
  const ids = { projectId, other: other.id, kept: kept.id };
  const run = (sql: string, more?: object): number => store.run(sql, { ...ids, ...more });
  const MENTIONS = 'FROM mentions WHERE entity_id = @other AND project_id = @projectId';
  const NAMINGS = `FROM fact_entities WHERE entity_id = @other
    AND (SELECT project_id FROM facts WHERE id = fact_id) = @projectId`;
  if (entitiesById(store, [other.id, kept.id]).length < 2) return;

  run(
    'UPDATE entity_aliases SET entity_id = @kept WHERE entity_id = @other AND project_id = @projectId',
  );
  run(
    `INSERT OR IGNORE INTO entity_aliases SELECT @key, @projectId, @name, @kept, episode_id ${MENTIONS} LIMIT 1`,
    {
      key: entityKey(other),
      name: other.name,
    },
  );
  // By insert and delete, which is what keeps the counts.
  run(
    `INSERT OR IGNORE INTO mentions SELECT @kept, episode_id, project_id, attributes, file_digest ${MENTIONS}`,
  );
  run(`DELETE ${MENTIONS}`);
  run(`INSERT OR IGNORE INTO fact_entities (fact_id, entity_id) SELECT fact_id, @kept ${NAMINGS}`);
  run(`DELETE ${NAMINGS}`);
  for (const end of ['source_id', 'target_id'])
    run(`UPDATE facts SET ${end} = @kept WHERE ${end} = @other AND +project_id = @projectId`);
  store.run('UPDATE graph_revision SET revision = revision + 1');
}

export function moveAliases(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run(
    'UPDATE OR REPLACE entity_aliases SET project_id = ? WHERE project_id = ?',
    toProjectId,
    fromProjectId,
  );
}
