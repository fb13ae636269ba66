import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { GraphPicture } from '../../../api/dashboard.js';
import {
  DAY,
  dayOf,
  formatDate,
  formatTime,
  momentOf,
  parseTime,
  startOfDay,
} from '../../../time.js';
import { useCall } from '../api.js';
import { COMMAND } from '../about.js';
import { day, number } from '../format.js';
import { Canvas } from '../drawing/canvas.js';
import { EntityDetail, TrueThatDay } from '../drawing/side.js';
import { COLOURED_COMMUNITIES, colourVariable, standingAt } from '../drawing/standing.js';
import { Page } from '../parts/frame.js';
import { Await, Empty } from '../parts/states.js';
import { adjust, here, type ViewProps } from '../route.js';

const SIZES = [40, 100, 300];
/** Browsers limit how often a page may change its address. */
const SETTLE_MS = 120;

export function Graph(props: ViewProps): JSX.Element {
  const { project, params } = props;
  const size = SIZES.find((each) => `${each}` === params.size) ?? 40;
  const loaded = useCall('graph', {
    project,
    size,
    types: params.type ? [params.type] : undefined,
  });
  return (
    <Page title="Graph" lead="The things that come up most, and what was true of them on any day.">
      <Await loaded={loaded}>
        {(picture) =>
          picture.types.length === 0 ? (
            <Empty title="No entities yet">
              Files, libraries and services appear as your sessions name them. Run{' '}
              <code>{COMMAND} import</code> to start from your history.
            </Empty>
          ) : (
            <Explorer {...props} picture={picture} size={size} />
          )
        }
      </Await>
    </Page>
  );
}

function Explorer({
  project,
  params,
  picture,
  size,
}: ViewProps & { picture: GraphPicture; size: number }): JSX.Element {
  const { nodes, types, communities } = picture;
  const today = dayOf(Date.now());
  const first = Math.min(today - 1, ...nodes.map(({ since }) => dayOf(momentOf(since))));
  const linked = Math.min(today, dayOf(momentOf(parseTime(params.day ?? '') ?? Date.now())));
  // The picture follows the slider at once; the address and the lists follow when it rests.
  const [shown, setShown] = useState(linked);
  useEffect(() => setShown(linked), [linked]);
  useEffect(() => {
    const timer = setTimeout(
      () =>
        shown !== linked && adjust({ day: shown < today ? formatDate(shown * DAY) : undefined }),
      SETTLE_MS,
    );
    return () => clearTimeout(timer);
  }, [shown]);
  const time = shown < today ? startOfDay(shown + 1) - 1 : Date.now();
  const asOf = linked < today ? formatTime(startOfDay(linked + 1) - 1) : undefined;
  const label = shown < today ? day(time) : 'Today';

  return (
    <>
      <div class="row">
        <select
          aria-label="Type"
          value={params.type ?? ''}
          onChange={({ currentTarget }) => adjust({ type: currentTarget.value })}
        >
          <option value="">Every type</option>
          {types.map(({ type, count }) => (
            <option key={type} value={type}>
              {type} ({number(count)})
            </option>
          ))}
        </select>
        <select
          aria-label="How many"
          value={size}
          onChange={({ currentTarget }) => adjust({ size: currentTarget.value })}
        >
          {SIZES.map((each) => (
            <option key={each} value={each}>
              Top {each}
            </option>
          ))}
        </select>
        <div class="slider">
          <span class="muted small">{day(startOfDay(first))}</span>
          <input
            type="range"
            aria-label="Day"
            aria-valuetext={label}
            min={first}
            max={today}
            value={shown}
            onInput={({ currentTarget }) => setShown(currentTarget.valueAsNumber)}
          />
          <strong>{label}</strong>
        </div>
      </div>
      <div class="columns wide">
        <div class="panel">
          <Canvas
            picture={picture}
            time={time}
            selected={params.node}
            onSelect={(node) => adjust({ node })}
          />
          <div class="row legend">
            {communities.slice(0, COLOURED_COMMUNITIES).map((leader, at) => (
              <span key={at}>
                <Dot community={at} />
                Around {nodes[leader]?.label}
              </span>
            ))}
            <span>
              <i class="stroke strong" />A fact links them
            </span>
            <span>
              <i class="stroke" />
              Named together
            </span>
          </div>
          <ul class="chips" aria-label="Entities">
            {nodes.map((node) => {
              const standing = standingAt(node, time);
              return (
                standing !== 'unknown' && (
                  <li key={node.uuid}>
                    <a
                      href={here({ node: node.uuid })}
                      title={node.name}
                      class={standing === 'current' ? undefined : 'ended'}
                      aria-current={node.uuid === params.node ? 'true' : undefined}
                    >
                      <Dot community={standing === 'current' ? node.community : undefined} />
                      {node.label}
                      {standing !== 'current' && ` (${standing})`}
                    </a>
                  </li>
                )
              );
            })}
          </ul>
        </div>
        {params.node ? (
          <EntityDetail key={params.node} project={project} asOf={asOf} uuid={params.node} />
        ) : (
          <TrueThatDay project={project} asOf={asOf} />
        )}
      </div>
    </>
  );
}

function Dot({ community }: { community?: number }): JSX.Element {
  return <i class="dot" style={{ background: `var(${colourVariable(community)})` }} />;
}
