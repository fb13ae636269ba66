import Graph from 'graphology';
import forceAtlas2 from 'graphology-layout-forceatlas2';
import noverlap from 'graphology-layout-noverlap';
import type { GraphPicture } from '../../../api/dashboard.js';

const GOLDEN_ANGLE = 2.4;
const ROUNDS = 250;
/** The radius that a node keeps free, against the square that it would have in a grid. */
const SHARE_OF_A_CELL = 0.38;
const RADIUS = { least: 4, most: 14 } as const;

/** Laid out once for all days, so that nothing moves under the time slider. A node's key is its place in `nodes`. */
export function layOut(
  { nodes, links }: GraphPicture,
  stage: { width: number; height: number },
): Graph {
  const graph = new Graph({ type: 'undirected' });
  const most = Math.max(...nodes.map(({ mentions }) => mentions));
  // A spiral, community by community: the same start each time gives the same picture.
  const order = [...nodes.entries()].sort(
    ([, a], [, b]) => (a.community ?? Infinity) - (b.community ?? Infinity) || 0,
  );
  order.forEach(([place, { mentions, community }], at) => {
    const angle =
      community === undefined ? at * GOLDEN_ANGLE : community * GOLDEN_ANGLE + (at % 7) / 9;
    graph.addNode(place, {
      x: Math.cos(angle) * (10 + at),
      y: Math.sin(angle) * (10 + at),
      size: RADIUS.least + (RADIUS.most - RADIUS.least) * Math.sqrt(mentions / most),
    });
  });
  links.forEach(({ ends: [one, other] }, at) => graph.addEdgeWithKey(at, one, other));
  forceAtlas2.assign(graph, {
    iterations: ROUNDS,
    settings: { strongGravityMode: true, gravity: 0.15, scalingRatio: 20, slowDown: 4 },
  });

  // Stretched over the stage, and then eased apart so that each has room for its label.
  const axes = [
    ['x', stage.width],
    ['y', stage.height],
  ] as const;
  const room = Math.sqrt((stage.width * stage.height) / nodes.length) * SHARE_OF_A_CELL;
  for (let round = 0; round < 3; round++) {
    for (const [axis, length] of axes) {
      const values = graph.mapNodes((_, attributes) => Number(attributes[axis]));
      const [least, span] = [Math.min(...values), Math.max(...values) - Math.min(...values) || 1];
      graph.forEachNode((node, attributes) =>
        graph.setNodeAttribute(node, axis, ((attributes[axis] - least) / span) * length),
      );
    }
    noverlap.assign(graph, {
      maxIterations: 60,
      inputReducer: (_, node) => ({ ...node, size: room }),
      settings: { margin: 0, gridSize: 1 },
    });
  }
  return graph;
}
