import { projectById, type Project } from '../../archive/projects.js';
import { markStudied, waitingData, waitingInThread, type Study } from '../../archive/studies.js';
import { threadById, type Thread } from '../../archive/threads.js';
import { factIdsStatedIn } from '../../graph/evidence.js';
import { factsById, type Fact } from '../../graph/facts.js';
import {
  deleteObservations,
  observationTokens,
  ruleObservationsOf,
} from '../../graph/observations.js';
import { ModelFailure } from '../../models/language-model.js';
import { enqueue, enqueuePaid } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { clip, oneLine } from '../../text/clip.js';
import { MINUTE } from '../../time.js';
import { highlightsOfWork } from '../highlights.js';
import { addToThread, idleAt } from '../observer.js';
import { REFLECT_PAST_TOKENS } from '../reflector.js';
import { isFromWork } from '../work.js';
import { MOST_MESSAGES, speakerOf, takeBatch, type Batch } from './batch.js';
import { Claims } from './claims.js';
import { doubtFact } from './matching.js';
import { observationsFrom } from './notes.js';
import { numberedByDay } from './numbering.js';
import { STUDY, type StudyReply } from './prompts.js';
import { scheduleStudy, scheduleWhenQuiet } from './schedule.js';
import type { Task, Tools } from './task.js';
import { Typing } from './typing.js';

/** Tokens read for each token of observations: asked for, and the least that is let through. */
const COMPRESSION = { aim: 14, least: 5.5 } as const;
const SHORT_THREAD_TOKENS = 60;
const MOST_KNOWN = 20;
const MOST_DOUBTED = 25;
/** So that settling doubts stays a small part of the cost. */
const DOUBTS = { least: 12, perToken: 1 / 150 } as const;
/** After this, the reflector goes ahead without the model. */
const REFLECTOR_WAITS_MS = 60 * MINUTE;

/** The `study` job: entities, facts and observations from the next batch of a thread, in one call. */
export const studyThread: Task = async (tools, threadId) => {
  const { store } = tools;
  const thread = threadById(store, threadId);
  if (!thread) return undefined;
  const save = await study(
    tools,
    thread.projectId,
    waitingInThread(store, threadId, MOST_MESSAGES),
    thread,
  );
  return () => {
    save?.();
    enqueuePaid(store, { kind: 'distill', subject: threadId }, idleAt(thread));
    scheduleStudy(store, threadId);
  };
};

/** The same for a project's data items, many to a call. */
export const studyData: Task = async (tools, projectId) => {
  const { store } = tools;
  const save = await study(tools, projectId, waitingData(store, projectId, MOST_MESSAGES));
  return () => {
    save?.();
    if (waitingData(store, projectId, 1).length > 0)
      enqueuePaid(store, { kind: 'study-data', subject: projectId });
  };
};

function instructionsFor(typing: Typing, ratingInstruction: string = STUDY.rating): string {
  return `${STUDY.system}\n\n${typing.describe()}\nRate each fact by this: ${oneLine(ratingInstruction)}`;
}

async function study(
  { store, gateway, settings }: Tools,
  projectId: number,
  waiting: readonly Study[],
  thread?: Thread,
): Promise<(() => void) | undefined> {
  const project = projectById(store, projectId);
  if (!project || waiting.length === 0) return undefined;
  const typing = await Typing.of(store, settings, projectId);
  const system = instructionsFor(typing, settings.ratingInstruction);
  for (let most = waiting.length; ;) {
    const batch = store.read(() =>
      takeBatch(store, waiting.slice(0, most), gateway.roomBeside(system)),
    );
    const stated = (): Fact[] =>
      factsById(
        store,
        factIdsStatedIn(
          store,
          batch.shown.map(({ episode }) => episode.id),
        ),
      ).filter((fact) => !isFromWork(fact));
    let reply: StudyReply = { entities: [], facts: [], observations: [] };
    try {
      if (batch.shown.length > 0)
        reply = await gateway.ask({
          system,
          user: present(batch, project, stated(), thread),
          reply: STUDY.reply,
        });
    } catch (error) {
      if (
        error instanceof ModelFailure &&
        error.kind === 'too-large' &&
        gateway.shrinkBelow(batch.tokens)
      )
        continue;
      if (!(error instanceof ModelFailure) || error.kind !== 'refused') throw error;
      // One message that a content filter stops must not hold up the rest of its thread.
      most = Math.floor(batch.progress.length / 2);
      if (most > 0) continue;
      return () => batch.progress.forEach((read) => markStudied(store, read, 'refused'));
    }
    return () => {
      const isRatedForUser = settings.ratingInstruction !== undefined;
      new Claims(store, {
        project,
        typing,
        shown: batch.shown,
        known: stated(),
        isRatedForUser,
      }).record(reply);
      const isObserved = thread !== undefined && observe(store, thread, batch, reply);
      for (const { isDone, ...read } of batch.progress)
        markStudied(store, read, !isDone ? 'waiting' : isObserved ? 'observed' : 'read');

      let doubts = Math.max(DOUBTS.least, batch.tokens * DOUBTS.perToken);
      for (const fact of stated()
        .sort((a, b) => b.rating - a.rating)
        .slice(0, MOST_DOUBTED))
        if (doubts > 0) doubts -= doubtFact(store, fact, projectId);
      enqueue(store, { kind: 'cluster', subject: projectId });
      scheduleWhenQuiet(store, projectId, 'resolve', 'summarise', 'find-patterns');
    };
  }
}

function present(
  { shown, tokens }: Batch,
  project: Project,
  known: readonly Fact[],
  thread?: Thread,
): string {
  const words = Math.round(Math.max(SHORT_THREAD_TOKENS / 2, (0.75 * tokens) / COMPRESSION.aim));
  return [
    `Project: ${project.name}`,
    thread ? `Write about ${words} words of observations in all.` : 'Write no observations.',
    ...known.slice(0, MOST_KNOWN).map(({ text }) => `Known: ${clip(oneLine(text), 200)}`),
    '',
    numberedByDay(
      shown.map(({ episode, text }) => ({
        at: episode.saidAt,
        text: `${speakerOf(episode)}: ${text}`,
      })),
    ),
  ].join('\n');
}

/** Puts the model's observations in place of the observer's. Returns false if it gave none. */
function observe(
  store: Store,
  thread: Thread,
  { shown, tokens }: Batch,
  reply: StudyReply,
): boolean {
  const sources = shown.map(({ episode, text }) => ({
    text: `${speakerOf(episode)} ${text}`,
    at: episode.saidAt,
    mayOrder: episode.provenance === 'user',
    episodeIds: [episode.id],
  }));
  const observations = observationsFrom(
    reply.observations,
    sources,
    Math.max(SHORT_THREAD_TOKENS, tokens / COMPRESSION.least),
  );
  if (observations.length === 0) return false;
  const ids = new Set(shown.map(({ episode }) => episode.id));
  deleteObservations(
    store,
    ruleObservationsOf(store, thread.id, Math.min(...ids), Math.max(...ids)).filter(
      ({ episodeIds }) => episodeIds.every((id) => ids.has(id)),
    ),
  );

  // The tool calls say exactly which files changed, whatever the model thought worth noting.
  const changes = highlightsOfWork(shown.map(({ episode }) => episode))
    .filter(
      ({ category, text }) =>
        category === 'changed' &&
        !text
          .split(', ')
          .every((file) => observations.some(({ summary }) => summary.includes(file))),
    )
    .map(({ text, episodes, ...rest }) => ({
      ...rest,
      summary: text,
      saidAt: episodes[0].saidAt,
      episodeIds: episodes.map(({ id }) => id),
    }));
  addToThread(store, thread, [...observations, ...changes]);
  if (observationTokens(store, thread.id) > REFLECT_PAST_TOKENS) {
    enqueuePaid(store, { kind: 'condense', subject: thread.id });
    enqueue(store, { kind: 'reflect', subject: thread.id }, Date.now() + REFLECTOR_WAITS_MS);
  }
  return true;
}
