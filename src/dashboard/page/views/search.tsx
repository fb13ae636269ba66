import type { JSX } from 'preact';
import { useCall } from '../api.js';
import { capitalised, date, day, number } from '../format.js';
import { Fact } from '../parts/fact.js';
import { SearchBox } from '../parts/search-box.js';
import { Signals } from '../parts/signals.js';
import { Page, Panel } from '../parts/frame.js';
import { Meter } from '../parts/meter.js';
import { Await, Empty } from '../parts/states.js';
import { Prose, Verbatim } from '../parts/text.js';
import { adjust, href, type ViewProps } from '../route.js';

const BUDGETS = [200, 500, 1_000, 2_000, 4_000, 8_000];

export function Search({ project, params: { q, budget, ended } }: ViewProps): JSX.Element {
  const query = q?.trim();
  return (
    <Page title="Search" lead="Ask as an agent would, and see what comes back and why.">
      <div class="row">
        <SearchBox query={q} label="Question" hint="Why did we drop Redis?" />
        <label class="check">
          <input
            type="checkbox"
            checked={Boolean(ended)}
            onChange={({ currentTarget }) =>
              adjust({ ended: currentTarget.checked ? '1' : undefined })
            }
          />
          Include what is no longer true
        </label>
      </div>
      {query ? (
        <div class="columns">
          <Hits project={project} query={query} includeInvalid={Boolean(ended)} />
          <Preview
            project={project}
            query={query}
            maxTokens={BUDGETS.find((tokens) => `${tokens}` === budget) ?? 500}
          />
        </div>
      ) : (
        <Empty title="Type a question">
          A few words, an error message, a file's name or a date such as “last Tuesday” all work.
        </Empty>
      )}
    </Page>
  );
}

function Hits(request: { project: string; query: string; includeInvalid: boolean }): JSX.Element {
  return (
    <Await loaded={useCall('search', request)}>
      {({ facts, episodes, notice }) => (
        <>
          {notice && <p class="alert">{notice}</p>}
          {facts.length + episodes.length === 0 && (
            <Empty title="Nothing matches">Try fewer or other words, or another project.</Empty>
          )}
          {facts.length > 0 && (
            <Panel title="Facts">
              <ol class="list">
                {facts.map((fact) => (
                  <Fact key={fact.uuid} fact={fact} marks={fact.marks}>
                    <Signals {...fact} />
                  </Fact>
                ))}
              </ol>
            </Panel>
          )}
          {episodes.length > 0 && (
            <Panel title="Messages">
              <ol class="list">
                {episodes.map((hit) => (
                  <li key={hit.uuid}>
                    <div class="row meta">
                      <span class="tag">
                        {hit.type === 'message' ? (hit.name ?? capitalised(hit.role)) : 'Document'}
                      </span>
                      <span>{(hit.type === 'message' ? day : date)(hit.createdAt)}</span>
                      <a class="clipped" href={href('thread', { id: hit.sessionId, at: hit.uuid })}>
                        {hit.thread}
                      </a>
                    </div>
                    <p class="said">
                      <Prose text={hit.content.replace(/\s+/g, ' ')} marks={hit.marks} />
                    </p>
                    <Signals {...hit} />
                  </li>
                ))}
              </ol>
            </Panel>
          )}
        </>
      )}
    </Await>
  );
}

function Preview(request: { project: string; query: string; maxTokens: number }): JSX.Element {
  const { maxTokens } = request;
  const budget = (
    <select
      aria-label="Budget"
      value={maxTokens}
      onChange={({ currentTarget }) => adjust({ budget: currentTarget.value })}
    >
      {BUDGETS.map((tokens) => (
        <option key={tokens} value={tokens}>
          {number(tokens)} tokens
        </option>
      ))}
    </select>
  );
  return (
    <Panel title="What an agent would get" aside={budget}>
      <Await loaded={useCall('preview', request)}>
        {({ text, tokens }) => (
          <>
            <Meter value={tokens} most={maxTokens} label="Tokens used" />
            <Verbatim text={text} />
            <p class="muted small">
              {number(tokens)} of {number(maxTokens)} tokens, from <code>memory_get_context</code>.
            </p>
          </>
        )}
      </Await>
    </Panel>
  );
}
