import { dirname } from 'node:path';
import type { CheckedRequest, DashboardResults } from '../../api/dashboard.js';
import { LIMITS } from '../../api/limits.js';
import { activityOf, cutAtMidnights, type Activity } from '../../archive/activity.js';
import { allProjects, GLOBAL_PROJECT_ID, projectNamed } from '../../archive/projects.js';
import { countConversations, observedTokens } from '../../archive/threads.js';
import { namesOf } from '../../clients/clients.js';
import { hookRuns } from '../../clients/hook-log.js';
import { ourCommand } from '../../config/command.js';
import { pausedSince } from '../../config/pause.js';
import { countFacts } from '../../graph/facts.js';
import { observationTokensIn } from '../../graph/observations.js';
import { countByType } from '../../graph/picture.js';
import { recentFailures } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { countTokens } from '../../text/tokens.js';
import { DAY, formatDate, formatTime } from '../../time.js';
import { listBatches } from '../batches.js';
import { indexOf } from '../layer-zero.js';
import { modelStatus } from '../model-status.js';
import { readScope } from '../scope.js';
import type { Session } from '../session.js';
import { syncStatus } from '../sync/status.js';
import { listDeliveries, listWebhooks } from '../webhooks.js';

type Overview = DashboardResults['overview'];

const BARS = { least: 14, most: 60 } as const;

/** Started outside any project, the dashboard opens on the one that was last worked in. */
export function projects(session: Session): DashboardResults['projects'] {
  const { store } = session;
  const here = readScope(session).name;
  const known = allProjects(store)
    .map((project) => ({
      ...project,
      lastDay: activityOf(store, project.id).at(-1)?.day ?? -Infinity,
    }))
    .filter(({ id }) => id !== GLOBAL_PROJECT_ID || countFacts(store, [id]) > 0);
  const latest = known.toSorted((a, b) => b.lastDay - a.lastDay)[0];
  const current = projectNamed(store, here) ? here : (latest?.name ?? here);
  const since = pausedSince(dirname(store.path));
  return {
    current,
    projects: known.length > 0 ? known.map(({ name }) => name) : [current],
    ...(since !== undefined && { pausedSince: formatTime(since) }),
  };
}

export async function overview(
  session: Session,
  { project }: CheckedRequest<'overview'>,
): Promise<Overview> {
  const { store } = session;
  const embeddings = await session.vectors.status();
  return store.read(() => {
    const scope = readScope(session, project);
    const { projectIds } = scope;
    const { text } = indexOf(session, scope);
    const [projectId = 0] = projectIds;
    const activity = activityOf(store, projectId);
    const llm = modelStatus(session);
    return {
      index: { text, tokens: countTokens(text), mostTokens: LIMITS.indexTokens },
      counts: {
        threads: countConversations(store, projectIds),
        episodes: activity.reduce((sum, { episodes }) => sum + episodes, 0),
        facts: countFacts(store, projectIds),
        entities: countByType(store, projectIds).reduce((sum, { count }) => sum + count, 0),
      },
      activity: inBars(store, projectId, activity),
      observer: {
        observedTokens: observedTokens(store, projectIds),
        observationTokens: observationTokensIn(store, projectIds),
      },
      embeddings,
      llm,
      troubles: troublesOf(session, { embeddings, llm }),
    };
  });
}

/** In the finest steps that show it all, or else its last five years. */
function inBars(store: Store, projectId: number, inUtc: readonly Activity[]): Overview['activity'] {
  const edges = [inUtc[0], inUtc.at(-1)].flatMap((end) => (end ? [end.day, end.day + 1] : []));
  const span = cutAtMidnights(store, projectId, inUtc, edges);
  const [first, last] = [span[0]?.day, span.at(-1)?.day];
  if (first === undefined || last === undefined) return { step: 'day', bars: [] };
  const days = last - first;
  const step = days < BARS.most ? 'day' : days < 7 * (BARS.most - 1) ? 'week' : 'month';
  // The epoch was a Thursday.
  const startOf = (day: number): number =>
    step === 'day'
      ? day
      : step === 'week'
        ? day - ((((day + 3) % 7) + 7) % 7)
        : day - new Date(day * DAY).getUTCDate() + 1;

  const bars = new Map<number, Overview['activity']['bars'][number]>();
  for (
    let start = startOf(last);
    bars.size < (start >= startOf(first) ? BARS.most : BARS.least);
    start = startOf(start - 1)
  )
    bars.set(start, { start: formatDate(start * DAY), counts: {} });
  for (const { day, source, episodes } of cutAtMidnights(store, projectId, inUtc, [
    ...edges,
    ...bars.keys(),
  ])) {
    const counts = bars.get(startOf(day))?.counts;
    if (counts) counts[source] = (counts[source] ?? 0) + episodes;
  }
  return { step, bars: [...bars.values()].reverse() };
}

function troublesOf(
  session: Session,
  { embeddings, llm }: Pick<Overview, 'embeddings' | 'llm'>,
): Overview['troubles'] {
  const { store } = session;
  const work = [
    ...recentFailures(store)
      .filter(({ error }) => error !== llm.reason)
      .map(({ job, error }) => ({ what: `The ${job} job`, error })),
    ...listBatches(session, { limit: 5 })
      .batches.filter(({ progress }) => progress.failed > 0)
      .map(({ batchId, progress }) => ({
        what: `Batch ${batchId.slice(0, 8)}`,
        error: `${progress.failed} of its ${progress.total} items failed.`,
      })),
    ...syncStatus(session).projects.flatMap(({ project, lastError }) =>
      lastError ? { what: `Syncing ${project}`, error: lastError } : [],
    ),
    ...listWebhooks(session).webhooks.flatMap(({ id, url, failed }) => {
      const tried = listDeliveries(session, { id, limit: 10 }).deliveries.flatMap(
        ({ attempts }) => attempts.at(-1) ?? [],
      );
      const error = tried[0]?.error ?? (failed > 0 && `It gave up on ${failed} of its deliveries.`);
      return error ? { what: `The webhook to ${url}`, error } : [];
    }),
  ];
  const setup = [
    ...(embeddings.state === 'failed'
      ? [{ what: 'Search by meaning', error: embeddings.reason ?? '' }]
      : []),
    ...(llm.state === 'failed' ? [{ what: 'The language model', error: llm.reason ?? '' }] : []),
    ...namesOf('hooks').flatMap((client) =>
      hookRuns(dirname(store.path), client).flatMap(({ event, error }) =>
        error === undefined
          ? []
          : {
              what: `The ${event} hook of ${client}`,
              error: `${error} "${ourCommand('doctor')}" says more.`,
            },
      ),
    ),
  ];
  return [
    ...setup.map((each) => ({ ...each, isWork: false })),
    ...work.map((each) => ({ ...each, isWork: true })),
  ];
}
