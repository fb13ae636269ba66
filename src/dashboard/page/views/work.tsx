import type { ComponentChildren, JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { DashboardRequest, DashboardResults } from '../../../api/dashboard.js';
import { call, refresh, useCall } from '../api.js';
import { COMMAND } from '../about.js';
import { capitalised, moment, number, plural } from '../format.js';
import { act } from '../parts/notices.js';
import { Page, Panel } from '../parts/frame.js';
import { Meter } from '../parts/meter.js';
import { Await, Empty } from '../parts/states.js';

type Data = DashboardResults['work'];

const REFRESH_MS = 3_000;
const JOBS: Readonly<Record<string, string>> = {
  learn: 'Learn facts',
  outline: 'Sort into tasks',
  remask: 'Mask secrets again',
  reindex: 'Index words again',
  relearn: 'Learn facts again',
  recollect: 'Note candidates',
  reread: 'Read transcripts again',
  observe: 'Observe',
  reflect: 'Condense observations',
  cluster: 'Group topics',
  embed: 'Make vectors',
  batch: 'Load batches',
  compact: 'Clear forgotten bytes',
  study: 'Model: read',
  'study-data': 'Model: read data',
  situate: 'Model: add context',
  distill: 'Model: draw lessons',
  condense: 'Model: condense',
  resolve: 'Model: settle conflicts',
  summarise: 'Model: summarise',
  'find-patterns': 'Model: find patterns',
};
const TONES: Readonly<Record<string, string>> = {
  failed: 'bad',
  retrying: 'gotcha',
  partial: 'gotcha',
  succeeded: 'good',
  delivered: 'good',
};

export function Work(): JSX.Element {
  useEffect(() => {
    const timer = setInterval(() => document.hidden || refresh(), REFRESH_MS);
    return () => clearInterval(timer);
  }, []);
  const loaded = useCall('work', {});
  return (
    <Page
      title="Jobs"
      lead="Background work, in all projects. The dashboard does its share while it runs."
    >
      <Await loaded={{ ...loaded, isLoading: loaded.isLoading && !loaded.data && !loaded.error }}>
        {(data) => (
          <>
            <Jobs {...data} />
            <Batches {...data} />
            <Deliveries {...data} />
          </>
        )}
      </Await>
    </Page>
  );
}

function Jobs({ jobs, counts: { pending, scheduled, failed } }: Data): JSX.Element {
  return (
    <Panel
      title="Queue"
      aside={
        <span class="muted">
          {number(pending)} due, {number(scheduled)} scheduled, {number(failed)} failed
        </span>
      }
    >
      {jobs.length === 0 && (
        <Empty title="All done">New messages are learnt from as they come.</Empty>
      )}
      <ol class="list">
        {jobs.map(({ id, kind, subject, state, dueAt, error }) => (
          <Entry
            key={id}
            status={state}
            title={JOBS[kind] ?? kind}
            detail={
              state === 'scheduled' || state === 'retrying'
                ? `${moment(dueAt)} · ${subject}`
                : subject
            }
            errors={[error]}
            retry={error ? { what: 'job', id } : undefined}
          />
        ))}
      </ol>
    </Panel>
  );
}

function Batches({ batches }: Data): JSX.Element {
  return (
    <Panel title="Batches">
      {batches.length === 0 && (
        <Empty title="No batches">
          To load many messages at once, use the library or <code>{COMMAND} serve --http</code>.
        </Empty>
      )}
      <ol class="list">
        {batches.map(
          ({
            batchId,
            status,
            createdAt,
            progress: { total, failed, percent },
            failures,
            canRetry,
          }) => (
            <Entry
              key={batchId}
              status={status}
              title={`Batch ${batchId.slice(0, 8)}`}
              detail={`${moment(createdAt)} · ${plural(total, 'item')}${failed > 0 ? `, ${number(failed)} failed` : ''}`}
              errors={failures.map(({ index, error }) => `Item ${index}: ${error}`)}
              retry={canRetry ? { what: 'batch', id: batchId } : undefined}
            >
              {status === 'processing' && <Meter value={percent} most={100} label="Progress" />}
            </Entry>
          ),
        )}
      </ol>
    </Panel>
  );
}

function Deliveries({ deliveries, webhooks }: Data): JSX.Element {
  return (
    <Panel title="Webhook deliveries">
      {deliveries.length === 0 && (
        <Empty title="No deliveries">
          {webhooks.length > 0 ? (
            'The next event will show here.'
          ) : (
            <>
              To be told of events, run <code>{COMMAND} webhooks add URL</code>.
            </>
          )}
        </Empty>
      )}
      <ol class="list">
        {deliveries.map(({ id, webhookId, event, status, createdAt, attempts }) => (
          <Entry
            key={id}
            status={status === 'pending' && attempts.length > 0 ? 'retrying' : status}
            title={event}
            detail={`${moment(createdAt)} · ${plural(attempts.length, 'attempt')} · ${webhooks.find((each) => each.id === webhookId)?.url}`}
            errors={[attempts.at(-1)?.error]}
            retry={attempts.length > 0 ? { what: 'delivery', id } : undefined}
          />
        ))}
      </ol>
    </Panel>
  );
}

interface EntryProps {
  readonly status: string;
  readonly title: string;
  readonly detail: string;
  readonly errors: readonly (string | undefined)[];
  readonly retry?: DashboardRequest<'retry'>;
  readonly children?: ComponentChildren;
}

function Entry({ status, title, detail, errors, retry, children }: EntryProps): JSX.Element {
  return (
    <li>
      <div class="entry">
        <span class={`tag ${TONES[status] ?? ''}`}>{capitalised(status)}</span>
        <strong>{title}</strong>
        <span class="muted clipped">{detail}</span>
        {retry && (
          <button onClick={() => void act(() => call('retry', retry).then(() => 'Trying again.'))}>
            {status === 'delivered' ? 'Send again' : 'Retry'}
          </button>
        )}
      </div>
      {errors.map(
        (error) =>
          error && (
            <p key={error} class="related warn">
              {error}
            </p>
          ),
      )}
      {children}
    </li>
  );
}
