import type { JSX } from 'preact';
import type { FactCard } from '../../../api/dashboard.js';
import { useCall } from '../api.js';
import { date, day } from '../format.js';
import { Fact } from '../parts/fact.js';
import { Panel } from '../parts/frame.js';
import { Await } from '../parts/states.js';
import { Prose } from '../parts/text.js';
import { here, href } from '../route.js';

interface Props {
  readonly project: string;
  /** Undefined for now. */
  readonly asOf?: string;
}

const FACTS_OF_A_DAY = 12;

export function TrueThatDay({ project, asOf }: Props): JSX.Element {
  return (
    <Panel title={trueOn(asOf)}>
      <Await loaded={useCall('facts', { project, state: 'current', asOf, limit: FACTS_OF_A_DAY })}>
        {({ facts, nextCursor }) => (
          <>
            {facts.length > 0 ? (
              <Brief facts={facts} />
            ) : (
              <p class="muted">No fact was known to hold. Move the slider, or pick an entity.</p>
            )}
            {nextCursor && (
              <p class="muted small">
                These are the latest {FACTS_OF_A_DAY}. Pick an entity for its own.
              </p>
            )}
          </>
        )}
      </Await>
    </Panel>
  );
}

export function EntityDetail({ project, asOf, uuid }: Props & { uuid: string }): JSX.Element {
  const loaded = useCall('entity', { project, uuid, asOf });
  return (
    <Panel
      title={loaded.data?.node.name ?? 'Entity'}
      aside={<a href={here({ node: undefined })}>Close</a>}
    >
      <Await loaded={loaded}>
        {({ node, facts, history, evidence }) => (
          <>
            <p class="muted small summary">
              <span class="tag">{node.labels[0]}</span> <Prose text={node.summary} />
            </p>
            <h3>{trueOn(asOf)}</h3>
            {facts.length > 0 ? (
              <Brief facts={facts} />
            ) : (
              <p class="muted small">No fact names it.</p>
            )}
            {history.length > 0 && (
              <>
                <h3>Ended by then</h3>
                <Brief facts={history} />
              </>
            )}
            {evidence.length > 0 && <h3>Mentioned in</h3>}
            <ul class="list">
              {evidence.map(({ uuid: at, sessionId: id, content, createdAt, type }) => (
                <li key={at} class="small">
                  <a class="clipped" href={href('thread', { id, at })}>
                    {(type === 'message' ? day : date)(createdAt)}: {content}
                  </a>
                </li>
              ))}
            </ul>
          </>
        )}
      </Await>
    </Panel>
  );
}

function trueOn(asOf: string | undefined): string {
  return asOf ? `True on ${day(asOf)}` : 'True now';
}

function Brief({ facts }: { facts: readonly FactCard[] }): JSX.Element {
  return (
    <ol class="list">
      {facts.map((fact) => (
        <Fact key={fact.uuid} fact={fact} isBrief />
      ))}
    </ol>
  );
}
