import Graph from 'graphology';
import { bfsFromNode } from 'graphology-traversal';
import type { Store } from '../store/store.js';

interface Traits {
  /** Of a fact. An entity belongs to no one project. */
  readonly projectId?: number;
  /** The user and the project touch nearly every fact, so a path through them means nothing. */
  readonly isHub?: boolean;
}

/** How many steps from the origins each entity and fact lies. A step is entity to fact, or back. */
export interface Distances {
  readonly entities: Map<number, number>;
  readonly facts: Map<number, number>;
}

export interface Walk {
  readonly entityIds?: readonly number[];
  readonly factIds?: readonly number[];
  readonly projectIds: readonly number[];
  readonly depth: number;
}

/**
 * Layer 1 as a graphology graph: a cache of SQLite, which each walk first brings up to date.
 * Facts are nodes too, since one fact can name many entities and can link to other facts.
 */
export class Network {
  private readonly graph = new Graph<Traits>({ type: 'undirected' });
  private revision = -1;
  private lastNaming = 0;
  private lastLink = 0;

  constructor(private readonly store: Store) {}

  walk({ entityIds = [], factIds = [], projectIds, depth }: Walk): Distances {
    // An entity that no fact names is outside the graph, but is an origin all the same.
    const found: Distances = {
      entities: new Map(entityIds.map((id) => [id, 0])),
      facts: new Map(),
    };
    if (entityIds.length + factIds.length === 0) return found;
    this.catchUp();
    const origins = [...entityIds.map((id) => `e${id}`), ...factIds.map((id) => `f${id}`)];
    // One node joined to every origin turns a walk from many into a walk from one.
    const root = this.graph.addNode('root', {});
    try {
      for (const origin of origins)
        if (this.graph.hasNode(origin)) this.graph.mergeEdge(root, origin);
      bfsFromNode(this.graph, root, (node, { projectId, isHub }, steps) => {
        if (node === root) return false;
        if (projectId !== undefined && !projectIds.includes(projectId)) return true;
        found[projectId === undefined ? 'entities' : 'facts'].set(Number(node.slice(1)), steps - 1);
        return steps > depth || (isHub === true && steps > 1);
      });
    } finally {
      this.graph.dropNode(root);
    }
    return found;
  }

  private catchUp(): void {
    const revision = this.store.count('SELECT revision FROM graph_revision');
    if (revision !== this.revision) {
      this.graph.clear();
      [this.revision, this.lastNaming, this.lastLink] = [revision, 0, 0];
    }
    const namings = this.store.all<
      Record<'id' | 'factId' | 'entityId' | 'projectId' | 'isHub', number>
    >(
      `SELECT n.id, n.fact_id AS factId, n.entity_id AS entityId, f.project_id AS projectId,
              e.type IN ('User', 'Project') AS isHub
       FROM fact_entities n
       CROSS JOIN facts f ON f.id = n.fact_id
       CROSS JOIN entities e ON e.id = n.entity_id
       WHERE n.id > ? ORDER BY n.id`,
      this.lastNaming,
    );
    for (const { id, factId, entityId, projectId, isHub } of namings) {
      this.graph.mergeNode(`f${factId}`, { projectId });
      this.graph.mergeNode(`e${entityId}`, { isHub: isHub === 1 });
      this.graph.mergeEdge(`f${factId}`, `e${entityId}`);
      this.lastNaming = id;
    }
    // Two facts that merely followed each other need not be about the same thing.
    const links = this.store.all<Record<'id' | 'factId' | 'otherId', number>>(
      `SELECT id, fact_id AS factId, other_id AS otherId FROM fact_links
       WHERE id > ? AND kind != 'follows' ORDER BY id`,
      this.lastLink,
    );
    for (const { id, factId, otherId } of links) {
      this.graph.mergeEdge(`f${factId}`, `f${otherId}`);
      this.lastLink = id;
    }
  }
}
