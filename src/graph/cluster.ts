import Graph from 'graphology';
import louvain from 'graphology-communities-louvain';
import { list, type Store } from '../store/store.js';
import { saveCommunities } from './communities.js';
import { mostMentioned } from './mentions.js';

// These bounds keep one run short enough to fit between tool calls, however large the project.
const MOST_ENTITIES = 500;
const MOST_MENTIONS_OF_EACH = 40;
/** An episode that names more is a list, and says little of what belongs together. */
const MOST_ENTITIES_TOGETHER = 8;

/** Groups a project's entities by how often they are named together (Louvain). */
export function clusterEntities(store: Store, projectId: number): void {
  const ids = mostMentioned(store, [projectId], MOST_ENTITIES).map(({ id }) => id);
  const groups = store.column<string>(
    `SELECT json_group_array(m.entity_id)
     FROM json_each(@ids) j
     CROSS JOIN mentions m ON m.entity_id = j.value AND m.episode_id IN (
       SELECT episode_id FROM mentions WHERE entity_id = j.value AND project_id = @projectId
       ORDER BY episode_id DESC LIMIT ${MOST_MENTIONS_OF_EACH})
     GROUP BY m.episode_id HAVING count(*) BETWEEN 2 AND ${MOST_ENTITIES_TOGETHER}`,
    { ids: list(ids), projectId },
  );

  const graph = new Graph<object, { weight: number }>({ type: 'undirected' });
  for (const together of groups.map((group) => JSON.parse(group) as number[])) {
    for (const [at, one] of together.entries()) {
      for (const other of together.slice(at + 1)) {
        graph.updateEdge(one, other, ({ weight = 0 }) => ({
          weight: weight + 1 / (together.length - 1),
        }));
      }
    }
  }

  // Without the random walk, the same graph gives the same communities.
  const assigned = graph.size > 0 ? louvain(graph, { randomWalk: false }) : {};
  const communities = new Map<number, number[]>();
  for (const id of ids) {
    const community = assigned[id];
    if (community !== undefined)
      communities.set(community, [...(communities.get(community) ?? []), id]);
  }
  saveCommunities(store, projectId, [...communities.values()]);
}
