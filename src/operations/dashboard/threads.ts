import type {
  CheckedRequest,
  DashboardResults,
  Injection,
  ThreadPage,
  Turn,
} from '../../api/dashboard.js';
import { isMemoryType } from '../../api/vocabulary.js';
import { documentOfThread } from '../../archive/documents.js';
import {
  countEpisodes,
  episodesAfter,
  episodesBefore,
  findEpisode,
  type Episode,
} from '../../archive/episodes.js';
import { injectedInto, servedIn, type Injected, type Served } from '../../archive/injected.js';
import { projectById } from '../../archive/projects.js';
import { findThread, threadNamed, type Thread } from '../../archive/threads.js';
import { ThreadloreError } from '../../errors.js';
import { factIdsStatedIn } from '../../graph/evidence.js';
import { factsById } from '../../graph/facts.js';
import { observationsOf } from '../../graph/observations.js';
import { tasksOf } from '../../graph/tasks.js';
import type { Store } from '../../store/store.js';
import { clip } from '../../text/clip.js';
import { countTokens } from '../../text/tokens.js';
import { formatTime, MINUTE } from '../../time.js';
import { fitLists } from '../fit.js';
import { readScope } from '../scope.js';
import type { Session } from '../session.js';
import { asTask } from '../tasks.js';
import { listThreads, titleOfThread } from '../threads.js';
import { asMessage } from '../wire.js';
import { briefly, kindOf } from './facts.js';

/** Of a page, and of how much comes before the message that a link points to. */
const MESSAGES = { page: 80, lead: 6 } as const;
const LONGEST_SHOWN = 3_000;
/** The most by which a hook's notes come before the prompt that they are for. */
const PROMPT_LAG_MS = 1_000;
const MOST = { facts: 5, observations: 150, injections: 240, served: 20 } as const;
/** A client starts its servers when it opens, or along with its first prompt. */
const SERVED_MS = { before: 60 * MINUTE, after: 10_000 } as const;

export function threads(
  session: Session,
  request: CheckedRequest<'threads'>,
): DashboardResults['threads'] {
  const { threads: found, nextCursor } = listThreads(session, { ...request, limit: 40 });
  return {
    threads: found.map((summary) => {
      const known = threadNamed(session.store, summary.threadId);
      return {
        ...summary,
        metadata: undefined,
        title: known ? titleOf(session.store, known) : '',
        source: known?.source ?? 'direct',
      };
    }),
    nextCursor,
    served: servedIn(
      session.store,
      readScope(session, request.project).name,
      Date.now(),
      MOST.served,
    ).map(asServed),
  };
}

export function thread(session: Session, request: CheckedRequest<'thread'>): ThreadPage {
  const { store } = session;
  return store.read(() => {
    const found = findThread(store, request.threadId);
    if (!found)
      throw new ThreadloreError(
        'NOT_FOUND',
        'There is no such thread. It may have been forgotten; go back to the list of threads.',
      );
    const episodes = pageOf(store, found, request);
    const [first, last] = [episodes[0], episodes.at(-1)];
    const [earlier] = first ? episodesBefore(store, found.id, 1, first) : [];
    const [next] = last ? episodesAfter(store, found.id, 1, last) : [];
    const { messages } = fitLists(
      {
        messages: episodes.map((episode) => {
          const { length, cutTo } = asMessage(episode);
          return { length: Math.min(length, LONGEST_SHOWN), cutTo };
        }),
      },
      session.replyBytes.most,
    );
    const turns = new Map(
      messages.map((message, at): [number, Turn] => {
        const { id = 0 } = episodes[at] ?? {};
        const facts = factsById(store, factIdsStatedIn(store, [id]).slice(0, MOST.facts)).map(
          briefly,
        );
        return [id, { ...message, facts, observations: [], injectedBefore: [], injectedAfter: [] }];
      }),
    );
    const observed = observationsOf(store, found.id).filter(({ episodeIds }) =>
      turns.has(episodeIds[0] ?? 0),
    );
    for (const { uuid, category, summary, episodeIds } of observed.slice(0, MOST.observations))
      turns.get(episodeIds[0] ?? 0)?.observations.push({
        uuid,
        category,
        summary: clip(summary, 400),
        messages: episodeIds.length,
      });
    for (const task of tasksOf(store, found.id)) {
      const turn = turns.get(task.firstId);
      if (turn && task.kind !== 'empty') turn.task = asTask(store, task);
    }
    const period = [
      earlier && first ? first.saidAt - PROMPT_LAG_MS : 0,
      next ? next.saidAt - PROMPT_LAG_MS : Number.MAX_SAFE_INTEGER,
    ] as const;
    const told = injectedInto(store, found.name, period, MOST.injections);
    for (const injected of told) place(injected, episodes, turns);
    const project = projectById(store, found.projectId)?.name ?? '';
    if (first && !earlier && !told.some(({ event }) => event === 'session.start')) {
      const served = servedIn(store, project, first.saidAt + SERVED_MS.after, MOST.served).find(
        ({ client, at }) => client === found.source && first.saidAt - at < SERVED_MS.before,
      );
      if (served) turns.get(first.id)?.injectedBefore.unshift(asServed(served));
    }

    return {
      threadId: found.name,
      title: titleOf(store, found),
      kind: kindOf(found),
      source: [documentOfThread(store, found.id)?.type].find(isMemoryType) ?? found.source,
      project,
      messages: countEpisodes(store, found.id),
      createdAt: formatTime(found.createdAt),
      turns: [...turns.values()],
      hasEarlier: earlier !== undefined,
      next: next?.uuid,
    };
  });
}

export function titleOf(store: Store, thread: Thread): string {
  const { id, kind, name } = thread;
  if (kind !== 'conversation')
    return documentOfThread(store, id)?.path ?? (kind === 'note' ? 'A stored note' : 'A data item');
  return titleOfThread(store, thread) || name;
}

function asServed({ client, at, text }: Served): Injection & { client: string } {
  return { event: 'server', client, at: formatTime(at), text, tokens: countTokens(text) };
}

function pageOf(
  store: Store,
  { id, name }: Thread,
  { at, from, before }: CheckedRequest<'thread'>,
): Episode[] {
  const given = at ?? from ?? before;
  const found = given === undefined ? undefined : findEpisode(store, given);
  // A link to a message that was forgotten still opens its thread.
  const mark = found?.threadName === name ? found : undefined;
  if (!mark) return episodesAfter(store, id, MESSAGES.page);
  if (before !== undefined) return episodesBefore(store, id, MESSAGES.page, mark);
  const lead = at === undefined ? [] : episodesBefore(store, id, MESSAGES.lead, mark);
  return [...lead, mark, ...episodesAfter(store, id, MESSAGES.page - 1 - lead.length, mark)];
}

/** Notes for a prompt follow that prompt, which is stored a moment after they are chosen. */
function place(
  { at, event, text }: Injected,
  episodes: readonly Episode[],
  turns: ReadonlyMap<number, Turn>,
): void {
  const injection: Injection = { event, at: formatTime(at), text, tokens: countTokens(text) };
  const distance = ({ saidAt }: Episode): number => Math.abs(saidAt - at);
  const [prompt] =
    event === 'message'
      ? episodes.filter(({ role }) => role === 'user').sort((a, b) => distance(a) - distance(b))
      : [];
  const before =
    prompt ?? (event === 'tool.end' ? episodes.findLast(({ saidAt }) => saidAt <= at) : undefined);
  const following = before ? undefined : episodes.find(({ saidAt }) => saidAt >= at);
  if (following) turns.get(following.id)?.injectedBefore.push(injection);
  else turns.get((before ?? episodes.at(-1))?.id ?? 0)?.injectedAfter.push(injection);
}
