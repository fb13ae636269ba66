import type { JSX } from 'preact';
import { FACT_KINDS } from '../../../api/vocabulary.js';
import { useCall } from '../api.js';
import { COMMAND } from '../about.js';
import { Fact } from '../parts/fact.js';
import { Options } from '../parts/options.js';
import { Pager } from '../parts/pager.js';
import { SearchBox } from '../parts/search-box.js';
import { Page } from '../parts/frame.js';
import { Await, Empty } from '../parts/states.js';
import { adjust, here, href, type ViewProps } from '../route.js';

const STATES = [
  ['current', 'True now', 'No facts yet'],
  ['pinned', 'Pinned', 'Nothing is pinned'],
  ['ended', 'No longer true', 'Nothing has ended'],
  ['all', 'All', 'No facts yet'],
] as const;
const ADVICE = {
  pinned: 'Pin a fact, and every session starts with it.',
  ended: 'A fact comes here when another replaces it, or when you mark it as no longer true.',
};

export function Facts({ project, params }: ViewProps): JSX.Element {
  const { id, cursor } = params;
  const [state, , none] = STATES.find(([name]) => name === params.state) ?? STATES[0];
  const kind = FACT_KINDS.find((name) => name === params.kind);
  const query = params.q?.trim() || undefined;
  const loaded = useCall('facts', { project, state, kind, query, uuid: id, cursor, limit: 40 });
  const empty =
    (query ?? kind) ? (
      <Empty title="No fact matches">
        Try other words, or <a href={href('facts', { state: 'all' })}>see all facts</a>.
      </Empty>
    ) : (
      <Empty title={none}>
        {state === 'pinned' || state === 'ended' ? (
          ADVICE[state]
        ) : (
          <>
            Tell your agent a rule or a decision, or run <code>{COMMAND} store "We use pnpm"</code>.
          </>
        )}
      </Empty>
    );

  return (
    <Page
      title={id ? 'Fact' : 'Facts'}
      lead={
        id ? (
          <a href={href('facts')}>All facts</a>
        ) : (
          'What memory believes, and where it has that from.'
        )
      }
    >
      {!id && (
        <div class="row">
          <nav class="tabs" aria-label="Which facts">
            {STATES.map(([name, label]) => (
              <a
                key={name}
                href={here({ state: name, cursor: undefined })}
                aria-current={name === state ? 'true' : undefined}
              >
                {label}
              </a>
            ))}
          </nav>
          <select
            aria-label="Kind"
            value={kind ?? ''}
            onChange={({ currentTarget }) =>
              adjust({ kind: currentTarget.value, cursor: undefined })
            }
          >
            <option value="">Every kind</option>
            <Options names={FACT_KINDS} />
          </select>
          <SearchBox query={params.q} label="Words in a fact" hint="Words in a fact" />
        </div>
      )}
      <Await loaded={loaded}>
        {({ facts, nextCursor }) => (
          <>
            {facts.length > 0 ? (
              <ol class="panel list">
                {facts.map((fact) => (
                  <Fact key={fact.uuid} fact={fact} />
                ))}
              </ol>
            ) : (
              empty
            )}
            <Pager cursor={cursor} nextCursor={nextCursor} />
          </>
        )}
      </Await>
    </Page>
  );
}
