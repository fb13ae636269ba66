import { randomUUID } from 'node:crypto';
import { checkNesting } from '../api/check.js';
import type {
  addDataBatchRequest,
  addMessagesRequest,
  Checked,
  createThreadRequest,
} from '../api/requests.js';
import type { AddDataBatchResult, AddMessagesResult, CreateThreadResult } from '../api/results.js';
import type { Role } from '../api/vocabulary.js';
import { appendEpisodes, type Appended, type NewEpisode } from '../archive/append.js';
import type { Provenance } from '../archive/episodes.js';
import { projectById, type Project } from '../archive/projects.js';
import { queueStudies } from '../archive/studies.js';
import { noteSite } from '../archive/sites.js';
import {
  createThread,
  findThreadToChange,
  type NewThread,
  type Thread,
} from '../archive/threads.js';
import { placeOfJsonError, quote, ThreadloreError } from '../errors.js';
import { scheduleStudy } from '../learn/model/schedule.js';
import { scheduleObserver } from '../learn/observer.js';
import { stableUuid } from '../store/ids.js';
import { enqueue } from '../store/jobs.js';
import { writeScope } from './scope.js';
import type { Session, Workspace } from './session.js';

const PROVENANCE: Readonly<Record<Role, Provenance>> = {
  user: 'user',
  assistant: 'assistant',
  system: 'system',
  function: 'tool',
  tool: 'tool',
};

export async function addMessages(
  session: Session,
  request: Checked<typeof addMessagesRequest>,
): Promise<AddMessagesResult> {
  const episodes = request.messages.map((message) => ({
    ...messageEpisode(message),
    learn: !request.ignoreRoles?.includes(message.role),
  }));
  const { thread, appended, notice } = session.store.write(() => {
    const { project, site, notice } = writeScope(session, request.project);
    const thread = openThread(session, project, request.threadId);
    noteSite(session.store, thread.id, site);
    return {
      thread,
      notice,
      appended: append(session, thread, episodes),
    };
  });
  session.worker.learnNow([thread.id]);
  await session.vectors.fillNow([thread.id]);

  const refused = appended.filter(({ outcome }) => outcome === 'forgotten').length;
  const notices = [
    notice,
    refused > 0 &&
      `${refused} of these messages were forgotten earlier, and were not stored again.`,
  ].filter(Boolean);
  return {
    threadId: thread.name,
    messageUuids: appended.map(({ uuid }) => uuid),
    ...(notices.length > 0 && { notice: notices.join(' ') }),
  };
}

export function startThread(
  session: Session,
  request: Checked<typeof createThreadRequest>,
): CreateThreadResult {
  return session.store.write(() => {
    const { project, site, notice } = writeScope(session, request.project);
    const thread = openThread(session, project, request.threadId, request.metadata);
    noteSite(session.store, thread.id, site);
    return {
      threadId: thread.name,
      ...(notice && { notice }),
    };
  });
}

type DataRequest = Checked<typeof addDataBatchRequest>;

export async function addData(session: Session, request: DataRequest): Promise<AddDataBatchResult> {
  const episodes = request.episodes.map(dataEpisode);
  const { items, notice } = session.store.write(() => {
    const { project, site, notice } = writeScope(session, request.project);
    const items = episodes.map((episode) => {
      const thread = dataThread(session, project);
      noteSite(session.store, thread.id, site);
      return { thread, appended: append(session, thread, [episode]) };
    });
    return { items, notice };
  });
  const threadIds = items.map(({ thread }) => thread.id);
  session.worker.learnNow(threadIds);
  await session.vectors.fillNow(threadIds);
  const episodeIds = items.flatMap(({ appended }) => appended.map(({ uuid }) => uuid));
  return { episodeIds, count: episodeIds.length, ...(notice && { notice }) };
}

/** With the sender's own id, which counts only within its thread. */
export type SentEpisode = NewEpisode & { readonly id?: string };

export function messageUuid(threadName: string, id: string): string {
  return stableUuid('episode', threadName, id);
}

export function messageEpisode({
  createdAt,
  ...message
}: Checked<typeof addMessagesRequest>['messages'][number]): SentEpisode {
  const provenance = message.toolCall ? 'tool' : PROVENANCE[message.role];
  return { ...message, type: 'message', provenance, saidAt: createdAt };
}

/** The text and the jobs that will work on it commit together. */
export function append(
  { store, observeThreshold, hasModel, remoteUser }: Workspace,
  thread: Thread,
  sent: readonly SentEpisode[],
): Appended[] {
  const episodes = sent.map(({ id, ...episode }) => ({
    author: remoteUser,
    ...episode,
    ...(id !== undefined && { uuid: messageUuid(thread.name, id) }),
  }));
  const appended = appendEpisodes(store, thread, episodes);
  enqueue(store, { kind: 'learn', subject: thread.id });
  scheduleObserver(store, thread.id, observeThreshold);
  if (hasModel() && queueStudies(store, thread, Number.MIN_SAFE_INTEGER) > 0)
    scheduleStudy(store, thread.id);
  return appended;
}

export function dataThread({ store, source }: Workspace, project: Project): Thread {
  return createThread(store, { name: randomUUID(), projectId: project.id, kind: 'data', source });
}

export function openThread(
  { store, source }: Workspace,
  project: Project,
  name: string = randomUUID(),
  metadata?: NewThread['metadata'],
): Thread {
  const thread = findThreadToChange(store, name);
  if (!thread)
    return createThread(store, {
      name,
      projectId: project.id,
      kind: 'conversation',
      source,
      metadata,
    });
  if (thread.kind !== 'conversation') {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `${quote(name)} holds a data item or a note, not a conversation. Choose another threadId.`,
    );
  }
  if (thread.projectId === project.id) return thread;
  const owner = quote(projectById(store, thread.projectId)?.name ?? '');
  throw new ThreadloreError(
    'INVALID_ARGUMENT',
    `Thread ${quote(name)} belongs to the project ${owner}. Pass that as project, or choose another threadId.`,
  );
}

export function dataEpisode({
  data,
  type,
  createdAt,
  metadata,
}: DataRequest['episodes'][number]): NewEpisode {
  const episode = {
    type,
    role: 'user',
    provenance: 'data',
    content: data,
    saidAt: createdAt,
    metadata,
  } as const;
  if (type === 'json') checkNesting(parseJson(data), 'The JSON in data');
  // Words under the user's name are the user's own, unless someone else speaks further down.
  const words = type === 'message' ? /^\s*user: *([^]+)/i.exec(data)?.[1] : undefined;
  if (words !== undefined && !/^\w{1,30}: /m.test(words)) return { ...episode, provenance: 'user' };
  return type === 'message' && /^\s*assistant:/i.test(data)
    ? { ...episode, role: 'assistant', provenance: 'assistant' }
    : episode;
}

function parseJson(data: string): unknown {
  try {
    return JSON.parse(data.replace(/^\ufeff/, ''));
  } catch (error) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `data is not valid JSON${placeOfJsonError(error)}. Correct it, or send it with type "text".`,
    );
  }
}
