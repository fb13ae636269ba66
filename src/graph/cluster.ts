import Graph from 'graphology';
import louvain from 'graphology-communities-louvain';
import type { Store } from '../store/store.js';
import { saveCommunities } from './communities.js';
import { mostMentioned, namedTogether } from './mentions.js';

/** Keeps one run short enough to fit between tool calls, however large the project. */
const MOST_ENTITIES = 500;

/** Groups a project's entities by how often they are named together (Louvain). */
export function clusterEntities(store: Store, projectId: number): void {
  const ids = mostMentioned(store, [projectId], MOST_ENTITIES).map(({ id }) => id);

  const groups = namedTogether(store, ids, [projectId]).map(({ entityIds }) => entityIds);
  saveCommunities(store, projectId, communitiesAmong(ids, groups));
}

/** The communities of the entities that occur in some groups, each in the order of `ids`. */
export function communitiesAmong(
  ids: readonly number[],
  groups: readonly (readonly number[])[],
): number[][] {
  const graph = new Graph<object, { weight: number }>({ type: 'undirected' });
  for (const together of groups) {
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
  return [...communities.values()];
}
