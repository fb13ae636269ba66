import type { JSX } from 'preact';
import type { DashboardResults } from '../../../api/dashboard.js';
import type { ModelStatus, Usage } from '../../../api/model-results.js';
import { useCall } from '../api.js';
import { COMMAND } from '../about.js';
import { number, plural } from '../format.js';
import { ActivityChart } from '../parts/activity.js';
import { Page, Panel } from '../parts/frame.js';
import { Meter } from '../parts/meter.js';
import { Await, Empty } from '../parts/states.js';
import { Verbatim } from '../parts/text.js';
import { href, type ViewProps } from '../route.js';

type Data = DashboardResults['overview'];

const COUNTS = [
  ['threads', 'Threads', 'threads'],
  ['episodes', 'Messages', 'search'],
  ['facts', 'Facts', 'facts'],
  ['entities', 'Entities', 'graph'],
] as const;

export function Overview({ project }: ViewProps): JSX.Element {
  return (
    <Page title="Overview" lead={`What your agents remember of ${project}.`}>
      <Await loaded={useCall('overview', { project })}>
        {({ index, counts, activity, observer, embeddings, llm, troubles }) => (
          <>
            {troubles.map(({ what, error, isWork }) => (
              <div class="alert" key={what + error}>
                <p>
                  <strong>{what} has failed.</strong> {error}
                </p>
                {isWork && <a href={href('jobs')}>See it under Jobs</a>}
              </div>
            ))}
            <div class="counts">
              {COUNTS.map(([key, label, view]) => (
                <a key={key} href={href(view)}>
                  <span class="figure">{number(counts[key])}</span>{' '}
                  <span class="muted">{label}</span>
                </a>
              ))}
            </div>
            <div class="columns">
              <div class="stack">
                <Panel
                  title="Every session starts with"
                  aside={
                    <span class="muted">
                      {index.tokens} of {index.mostTokens} tokens
                    </span>
                  }
                >
                  <Meter value={index.tokens} most={index.mostTokens} label="Tokens in the index" />
                  <Verbatim text={index.text} />
                  <p class="muted small">
                    This is the index (Layer 0), word for word. To change it,{' '}
                    <a href={href('facts')}>edit or pin a fact</a>.
                  </p>
                </Panel>
              </div>
              <div class="stack">
                <Panel
                  title="Activity"
                  aside={
                    activity.bars.length > 0 && (
                      <span class="muted">Messages by {activity.step}</span>
                    )
                  }
                >
                  {activity.bars.length > 0 ? (
                    <ActivityChart {...activity} />
                  ) : (
                    <Empty title="Nothing yet">
                      Run <code>{COMMAND} init</code> to connect your clients and import their
                      history.
                    </Empty>
                  )}
                </Panel>
                <Saved {...observer} />
                <Spending llm={llm} />
                <Panel title="Health">
                  <p>
                    {troubles.length === 0
                      ? 'Nothing is failing.'
                      : `${plural(troubles.length, 'thing is', 'things are')} failing; see above.`}
                  </p>
                  <p class="muted small">
                    {embeddings.state === 'on'
                      ? `Search goes by keyword and by meaning (${embeddings.model}).`
                      : `Search goes by keyword only. ${embeddings.reason}`}
                  </p>
                </Panel>
              </div>
            </div>
          </>
        )}
      </Await>
    </Page>
  );
}

function Saved({ observedTokens, observationTokens }: Data['observer']): JSX.Element {
  return (
    <Panel
      title="Tokens saved"
      aside={<span class="figure">{number(Math.max(0, observedTokens - observationTokens))}</span>}
    >
      <p class="muted small">
        {observedTokens === 0
          ? 'When a thread ends or grows long, it is compressed into observations. None has been yet.'
          : `${plural(observedTokens, 'token')} of threads, less the ${number(observationTokens)} of the observations that stand for them: what an agent is spared if it catches up on each thread once. It is not a saving on your bill.`}
      </p>
    </Panel>
  );
}

function Spending({
  llm: { state, reason, provider, model, today, total, dailyTokens },
}: {
  llm: ModelStatus;
}): JSX.Element {
  const tokensOf = ({ inputTokens, outputTokens }: Usage): number => inputTokens + outputTokens;
  const described = (usage: Usage): string =>
    plural(tokensOf(usage), 'token') + (usage.cost ? ` ($${usage.cost.toFixed(2)})` : '');
  return (
    <Panel
      title="Language model"
      aside={<span class="muted">{state === 'off' ? 'Off' : (model ?? provider)}</span>}
    >
      {state === 'off' ? (
        <p class="muted small">
          Memory learns by rules alone, at no cost. To learn more, under a daily cap:{' '}
          <code>{COMMAND} config set llm claude-cli</code>
        </p>
      ) : (
        <>
          <Meter value={tokensOf(today)} most={dailyTokens} label="Tokens spent today" />
          <p class="small">
            {described(today)} today, of a cap of {number(dailyTokens)}.{' '}
            {state === 'capped' && `The cap is reached. ${reason}`}
          </p>
        </>
      )}
      {total.calls > 0 && <p class="muted small">{described(total)} so far, in all projects.</p>}
    </Panel>
  );
}
