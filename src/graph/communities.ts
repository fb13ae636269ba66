import { stableUuid } from '../store/ids.js';
import { list, type Store } from '../store/store.js';
import type { Entity } from './entities.js';

/** Only the members are stored. The name is made when it is read, so it is never stale. */
export interface Community {
  readonly uuid: string;
  readonly name: string;
  /** Most mentioned first. */
  readonly members: readonly Entity[];
}

const MEMBERS_IN_A_NAME = 3;

export function saveCommunities(
  store: Store,
  projectId: number,
  communities: readonly (readonly number[])[],
): void {
  store.run('DELETE FROM communities WHERE project_id = ?', projectId);
  communities.forEach((members, community) => {
    members.forEach((entityId, place) => {
      store.run(
        'INSERT INTO communities (project_id, entity_id, community, place) VALUES (?, ?, ?, ?)',
        projectId,
        entityId,
        community,
        place,
      );
    });
  });
}

/** In each project, the community of the most mentioned entity comes first. */
export function communitiesOf(store: Store, projectIds: readonly number[]): Community[] {
  const rows = store.all<Entity & { projectId: number; community: number }>(
    `SELECT c.project_id AS projectId, c.community, e.id, e.uuid, e.name, e.type,
            e.created_at AS createdAt
     FROM communities c
     CROSS JOIN mention_counts USING (project_id, entity_id)
     CROSS JOIN entities e ON e.id = c.entity_id
     WHERE c.project_id IN (SELECT value FROM json_each(?))
     ORDER BY c.community, c.project_id, c.place`,
    list(projectIds),
  );
  const groups = new Map<string, Entity[]>();
  for (const { projectId, community, ...entity } of rows) {
    const key = `${projectId}:${community}`;
    groups.set(key, [...(groups.get(key) ?? []), entity]);
  }
  return [...groups.values()].map((members) => ({
    uuid: stableUuid('community', ...members.map(({ uuid }) => uuid).sort()),
    name: members
      .slice(0, MEMBERS_IN_A_NAME)
      .map(({ name }) => name)
      .join(', '),
    members,
  }));
}
