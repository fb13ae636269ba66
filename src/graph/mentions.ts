import { THREAD_SHIFT } from '../archive/addresses.js';
import { list, type Store } from '../store/store.js';
import { entityIdOfAlias } from './aliases.js';
import { ensureEntity, entitiesById, type Entity } from './entities.js';
import type { EntityName } from './names.js';

/** An episode, as the graph needs to know it. */
export interface Source {
  readonly id: number;
  readonly uuid: string;
  readonly projectId: number;
}

/** Of an entity's mentions, the latest are sample enough. */
const MOST_MENTIONS_OF_EACH = 40;
/** An episode that names more is a list, and says little of what belongs together. */
const MOST_ENTITIES_TOGETHER = 8;

/** Attributes stay with the mention, so that they go when their episode is forgotten. */
export function recordMention(
  store: Store,
  entity: EntityName,
  source: Source,
  attributes?: Readonly<Record<string, unknown>>,
): number {
  const id = entityIdOfAlias(store, entity, source.projectId) ?? ensureEntity(store, entity);
  store.run(
    `INSERT INTO mentions (entity_id, episode_id, project_id, attributes) VALUES (?, ?, ?, ?)
     ON CONFLICT DO UPDATE SET attributes = json_patch(coalesce(attributes, '{}'), excluded.attributes)
     WHERE excluded.attributes IS NOT NULL`,
    id,
    source.id,
    source.projectId,
    attributes ? JSON.stringify(attributes) : null,
  );
  return id;
}

/** How many episodes of these projects mention each entity. One that none does is left out. */
export function mentionCounts(
  store: Store,
  entityIds: Iterable<number>,
  projectIds: readonly number[],
): Map<number, number> {
  const rows = store.all<{ id: number; mentions: number }>(
    `SELECT entity_id AS id, sum(mentions) AS mentions FROM mention_counts
     WHERE project_id IN (SELECT value FROM json_each(?))
       AND entity_id IN (SELECT value FROM json_each(?))
     GROUP BY entity_id`,
    list(projectIds),
    list(entityIds),
  );
  return new Map(rows.map(({ id, mentions }) => [id, mentions]));
}

export function seenIn(
  store: Store,
  entities: readonly Entity[],
  projectIds: readonly number[],
): Entity[] {
  const counts = mentionCounts(
    store,
    entities.map(({ id }) => id),
    projectIds,
  );
  return entities.filter(({ id }) => counts.has(id));
}

/** Most mentioned first. The user and the projects themselves are left out: all is about them. */
export function mostMentioned(
  store: Store,
  projectIds: readonly number[],
  limit: number,
  types?: readonly string[],
): Entity[] {
  const top = projectIds.flatMap((projectId) =>
    store.all<{ id: number; mentions: number }>(
      `SELECT entity_id AS id, mentions FROM mention_counts CROSS JOIN entities e ON e.id = entity_id
       WHERE project_id = ? AND e.type NOT IN ('User', 'Project')
         AND (@types IS NULL OR e.type IN (SELECT value FROM json_each(@types)))
       ORDER BY mentions DESC, entity_id DESC LIMIT ?`,
      projectId,
      limit,
      { types: types ? list(types) : null },
    ),
  );
  const ids = new Set(top.sort((a, b) => b.mentions - a.mentions).map(({ id }) => id));
  return entitiesById(store, [...ids].slice(0, limit));
}

/** Latest thread first. */
export function episodesMentioning(
  store: Store,
  entityIds: readonly number[],
  projectIds: readonly number[],
  limit = -1,
): number[] {
  return store.column(
    `SELECT DISTINCT episode_id FROM mentions
     WHERE entity_id IN (SELECT value FROM json_each(?))
       AND project_id IN (SELECT value FROM json_each(?))
     ORDER BY episode_id DESC LIMIT ?`,
    list(entityIds),
    list(projectIds),
    limit,
  );
}

export function entitiesMentionedIn(store: Store, episodeIds: Iterable<number>): number[] {
  return store.column(
    'SELECT DISTINCT entity_id FROM mentions WHERE episode_id IN (SELECT value FROM json_each(?))',
    list(episodeIds),
  );
}

/** The attributes from every mention, later ones over earlier ones. */
export function attributesOf(
  store: Store,
  entityId: number,
  projectIds: readonly number[],
): Record<string, unknown> {
  const latest = store.column<string>(
    `SELECT attributes FROM mentions
     WHERE entity_id = ? AND attributes IS NOT NULL AND project_id IN (SELECT value FROM json_each(?))
     ORDER BY episode_id DESC LIMIT 10`,
    entityId,
    list(projectIds),
  );
  return Object.fromEntries(
    latest.reverse().flatMap((json) => Object.entries(JSON.parse(json) as object)),
  );
}

/** Drops an episode's mentions of some entities, but for those that its facts still name. */
export function dropMentions(store: Store, episodeId: number, entityIds: readonly number[]): void {
  store.run(
    `DELETE FROM mentions
     WHERE episode_id = @episodeId AND entity_id IN (SELECT value FROM json_each(@entities))
       AND entity_id NOT IN (SELECT entity_id FROM evidence JOIN fact_entities USING (fact_id)
                             WHERE episode_id = @episodeId)`,
    { episodeId, entities: list(entityIds) },
  );
}

/** By insert and delete, which is what keeps the counts. */
export function moveMentions(store: Store, fromProjectId: number, toProjectId: number): void {
  const rows = store.all<Record<string, unknown>>(
    'DELETE FROM mentions WHERE project_id = ? RETURNING entity_id, episode_id, attributes',
    fromProjectId,
  );
  for (const row of rows) {
    store.run(
      `INSERT INTO mentions (entity_id, episode_id, project_id, attributes)
       VALUES (@entity_id, @episode_id, @toProjectId, @attributes)`,
      { ...row, toProjectId },
    );
  }
}

/** When the projects that the store reaches first heard of an entity. Its own date may be another project's. */
export function firstSeenAt(store: Store, { id, createdAt }: Entity): number {
  if (!store.reach) return createdAt;
  return store.count(
    `SELECT ingested_at FROM mentions m CROSS JOIN episodes e ON e.id = m.episode_id
     WHERE entity_id = ? AND m.project_id IN (SELECT value FROM json_each(?)) ORDER BY episode_id LIMIT 1`,
    id,
    list(store.reach),
  );
}

/** The episodes, or the threads, that name several of these entities; each with those, and its first such episode. */
export function namedTogether(
  store: Store,
  entityIds: readonly number[],
  projectIds: readonly number[],
  within: 'episode' | 'thread' = 'episode',
): { episodeId: number; entityIds: number[] }[] {
  const groups = store.all<{ episodeId: number; ids: string }>(
    `SELECT min(m.episode_id) AS episodeId, json_group_array(DISTINCT m.entity_id) AS ids
     FROM json_each(@ids) j
     CROSS JOIN mentions m ON m.entity_id = j.value AND m.episode_id IN (
       SELECT episode_id FROM mentions
       WHERE entity_id = j.value AND project_id IN (SELECT value FROM json_each(@projects))
       ORDER BY episode_id DESC LIMIT ${MOST_MENTIONS_OF_EACH})
     GROUP BY m.episode_id >> ${within === 'thread' ? THREAD_SHIFT : 0}
     HAVING count(DISTINCT m.entity_id) BETWEEN 2 AND ${MOST_ENTITIES_TOGETHER}`,
    { ids: list(entityIds), projects: list(projectIds) },
  );
  return groups.map(({ episodeId, ids }) => ({
    episodeId,
    entityIds: JSON.parse(ids) as number[],
  }));
}
