import { onlyMatch, prefixRange, stableUuid } from '../store/ids.js';
import { entityIndex } from '../store/keyword-index.js';
import { list, type Store } from '../store/store.js';
import { entityKey, fileNamed, type EntityName } from './names.js';

/** One row for the whole store. A project sees it only if one of its episodes mentions it. */
export interface Entity extends EntityName {
  readonly id: number;
  readonly uuid: string;
  readonly createdAt: number;
}

const SELECT = 'SELECT id, uuid, name, type, created_at AS createdAt FROM entities';
/** The vaguest last. */
const GUESSES = ['Object', 'Concept'];

/** Finds or makes the entity. A more exact type replaces a guess. */
export function ensureEntity(store: Store, entity: EntityName, createdAt = Date.now()): number {
  const key = entityKey(entity);
  const known = store.get<Entity>(`${SELECT} WHERE key = ?`, key);
  if (known && GUESSES.indexOf(known.type) > GUESSES.indexOf(entity.type)) {
    store.run('UPDATE entities SET type = ? WHERE id = ?', entity.type, known.id);
  }
  if (known) return known.id;
  const id = store.insert(
    'INSERT INTO entities (uuid, key, name, type, created_at) VALUES (?, ?, ?, ?, ?)',
    stableUuid('entity', key),
    key,
    entity.name,
    entity.type,
    createdAt,
  );
  entityIndex.add(store, id, entity.name);
  return id;
}

export function entitiesById(store: Store, ids: Iterable<number>): Entity[] {
  return store.all(
    `SELECT e.id, uuid, name, e.type, created_at AS createdAt
     FROM json_each(?) j CROSS JOIN entities e ON e.id = j.value ORDER BY j.key`,
    list(ids),
  );
}

/** By its uuid or a prefix of it. */
export function findEntity(store: Store, uuid: string): Entity | undefined {
  return onlyMatch(
    uuid,
    store.all<Entity>(
      `${SELECT}
       WHERE uuid BETWEEN ? AND ? AND (@reach IS NULL OR EXISTS (
         SELECT 1 FROM mention_counts
         WHERE entity_id = entities.id AND project_id IN (SELECT value FROM json_each(@reach))))
       LIMIT 2`,
      ...prefixRange(uuid.toLowerCase()),
      { reach: store.reach ? list(store.reach) : null },
    ),
  );
}

export function entitiesNamed(store: Store, names: readonly EntityName[]): Entity[] {
  return store.all(
    `${SELECT} WHERE id IN (
       SELECT e.id FROM json_each(@keys) j CROSS JOIN entities e ON e.key = j.value
       UNION SELECT entity_id FROM json_each(@keys) j CROSS JOIN entity_aliases a ON a.key = j.value)`,
    { keys: list(new Set(names.map(entityKey))) },
  );
}

/** The files of which this path is the end, or which are the end of it. The closest comes first. */
export function filesAt(store: Store, path: string): Entity[] {
  return store.all(
    `${SELECT}
     WHERE key BETWEEN 'file:' AND 'file;'
       AND (name = @path
         OR substr(name, -length(@path) - 1) = '/' || @path
         OR substr(@path, -length(name) - 1) = '/' || name)
     ORDER BY abs(length(name) - length(@path))`,
    { path: fileNamed(path).name },
  );
}

export function countEntities(store: Store): number {
  return store.count('SELECT count(*) FROM entities');
}

/** Deletes those that no episode mentions and no fact names. Returns how many. */
export function deleteUnusedEntities(store: Store, among?: readonly number[]): number {
  const unused = store.all<Entity>(
    `${SELECT}
     WHERE ${among ? 'id IN (SELECT value FROM json_each(@among))' : 'TRUE'}
       AND NOT EXISTS (SELECT 1 FROM mentions WHERE entity_id = entities.id)
       AND NOT EXISTS (SELECT 1 FROM fact_entities WHERE entity_id = entities.id)`,
    { among: list(among ?? []) },
  );
  for (const entity of unused) {
    entityIndex.remove(store, entity.id, entity.name);
    store.run('DELETE FROM entities WHERE id = ?', entity.id);
  }
  return unused.length;
}
