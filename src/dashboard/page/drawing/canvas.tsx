import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import Sigma from 'sigma';
import type { GraphPicture } from '../../../api/dashboard.js';
import { Empty } from '../parts/states.js';
import { useColours } from '../theme.js';
import { Labels } from './labels.js';
import { layOut } from './layout.js';
import { colourVariable, holdsAt, standingAt } from './standing.js';

interface Props {
  readonly picture: GraphPicture;
  readonly time: number;
  readonly selected?: string;
  readonly onSelect: (uuid: string | undefined) => void;
}

const MOST_ALL_LABELLED = 40;

export function Canvas({ picture, time, selected, onSelect }: Props): JSX.Element {
  const container = useRef<HTMLDivElement>(null);
  const [sigma, setSigma] = useState<Sigma | 'unavailable'>();
  const colour = useColours();
  const { nodes, links } = picture;

  useEffect(() => {
    if (!container.current || !document.createElement('canvas').getContext('webgl'))
      return setSigma('unavailable');
    const made = new Sigma(
      layOut(picture, container.current.getBoundingClientRect()),
      container.current,
      {
        allowInvalidContainer: true,
        labelDensity: nodes.length > MOST_ALL_LABELLED ? 1 : Infinity,
        labelGridCellSize: 95,
        labelRenderedSizeThreshold: 0,
        stagePadding: 44,
        minCameraRatio: 0.1,
        maxCameraRatio: 2,
        zIndex: true,
      },
    );
    made.on('clickNode', ({ node }) => onSelect(nodes[Number(node)]?.uuid));
    made.on('clickStage', () => onSelect(undefined));
    made.on('enterNode', () => made.getContainer().classList.add('pointing'));
    made.on('leaveNode', () => made.getContainer().classList.remove('pointing'));
    setSigma(made);
    return () => made.kill();
  }, [picture]);

  useEffect(() => {
    if (typeof sigma !== 'object') return;
    const standings = nodes.map((node) => standingAt(node, time));
    const chosen = nodes.findIndex(({ uuid }) => uuid === selected);
    const isShown = ({ since, periods }: (typeof links)[number]): boolean =>
      periods.length > 0 ? holdsAt(periods, time) : since <= time;
    const near = new Set([
      chosen,
      ...links
        .filter((link) => isShown(link) && link.ends.includes(chosen))
        .flatMap(({ ends }) => ends),
    ]);
    const labels = new Labels(sigma.getContainer(), colour);
    sigma.on('beforeRender', labels.clear);
    sigma.setSettings({
      defaultDrawNodeLabel: (context, node) => labels.draw(context, node),
      defaultDrawNodeHover: labels.drawHighlighted,
      nodeReducer: (key, data) => {
        const [at, node] = [Number(key), nodes[Number(key)]];
        const isAside = chosen >= 0 && !near.has(at);
        const hasEnded = standings[at] !== 'current';
        return {
          ...data,
          hidden: standings[at] === 'unknown',
          label: isAside || !node ? '' : node.label + (hasEnded ? ` (${standings[at]})` : ''),
          color: colour(isAside || hasEnded ? '--line-strong' : colourVariable(node?.community)),
          highlighted: at === chosen,
          zIndex: Number(!isAside),
        };
      },
      edgeReducer: (key) => {
        const link = links[Number(key)];
        const isFact = Boolean(link?.periods.length);
        const isAside = chosen >= 0 && !link?.ends.includes(chosen);
        return {
          hidden: !link || !isShown(link),
          size: isFact ? 2 : 1,
          color: colour(isAside ? '--line' : isFact ? '--muted' : '--line-strong'),
        };
      },
    });
    return () => void sigma.off('beforeRender', labels.clear);
  }, [sigma, time, selected, colour]);

  const camera = typeof sigma === 'object' ? sigma.getCamera() : undefined;
  return (
    <div class="stage">
      {sigma === 'unavailable' ? (
        <Empty title="This browser cannot draw the graph">
          It needs WebGL. The list of entities has the same content.
        </Empty>
      ) : (
        <>
          <div
            ref={container}
            class="canvas"
            role="img"
            aria-label="The entities and their links. The list of entities has the same content."
          />
          <div class="zoom">
            <button aria-label="Zoom in" onClick={() => void camera?.animatedZoom()}>
              +
            </button>
            <button aria-label="Zoom out" onClick={() => void camera?.animatedUnzoom()}>
              −
            </button>
            <button onClick={() => void camera?.animatedReset()}>Fit</button>
          </div>
        </>
      )}
    </div>
  );
}
