import { DEFAULTS } from '../api/limits.js';
import type { Checked, listThreadsRequest } from '../api/requests.js';
import type { ListThreadsResult, ThreadSummary } from '../api/results.js';
import { countEpisodes, episodesById, firstSaidBy, OWNER } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import { firstPromptIds } from '../archive/prompts.js';
import { recentThreads, type Thread } from '../archive/threads.js';
import { ThreadloreError } from '../errors.js';
import { tasksOf } from '../graph/tasks.js';
import type { Store } from '../store/store.js';
import { clip, oneLine } from '../text/clip.js';
import { openingOf } from '../text/elements.js';
import { formatTime } from '../time.js';
import { fitLists, type Elastic } from './fit.js';
import { readScope } from './scope.js';
import { replyRoom, type Session } from './session.js';

const TITLE_CHARACTERS = 80;
const TASKS_TRIED = 5;

export function listThreads(
  session: Session,
  request: Checked<typeof listThreadsRequest>,
): ListThreadsResult {
  const { store } = session;
  const { limit = DEFAULTS.listLength, cursor } = request;
  const found = recentThreads(
    store,
    readScope(session, request.project).projectIds,
    limit + 1,
    cursor === undefined ? undefined : readCursor(cursor),
  );
  const summaries = found.slice(0, limit).map((thread) => summarise(store, thread));
  const { threads } = fitLists(
    { threads: summaries },
    replyRoom(session, limit, DEFAULTS.listLength),
  );
  const last = found[threads.length - 1];
  return {
    threads,
    ...(last && threads.length < found.length && { nextCursor: `${last.updatedAt}:${last.id}` }),
  };
}

/** What its client calls it, or else its first real task. Until it has tasks, its first prompt. */
export function titleOfThread(store: Store, { id, title }: Thread): string {
  if (title !== null) return title;
  const tasks = tasksOf(store, id, TASKS_TRIED).filter((task) => task.title !== '');
  const task = tasks.find(({ kind }) => kind === 'work') ?? tasks[0];
  const [prompt] = task ? [] : episodesById(store, firstPromptIds(store, id, 1));
  return task?.title ?? clip(oneLine(openingOf(prompt?.content ?? '', 500)), TITLE_CHARACTERS);
}

function readCursor(cursor: string): Pick<Thread, 'updatedAt' | 'id'> {
  const [, updatedAt, id] = /^(-?\d+):(\d+)$/.exec(cursor) ?? [];
  if (id !== undefined) return { updatedAt: Number(updatedAt), id: Number(id) };
  throw new ThreadloreError(
    'INVALID_ARGUMENT',
    "cursor is not one that was given out. Pass the last reply's nextCursor, or leave it out.",
  );
}

function summarise(store: Store, thread: Thread): Elastic<ThreadSummary> {
  const first = firstSaidBy(store, thread.id, 'user');
  const summary = {
    threadId: thread.name,
    userId: first?.author ?? OWNER,
    project: projectById(store, thread.projectId)?.name ?? '',
    title: titleOfThread(store, thread),
    messages: countEpisodes(store, thread.id),
    createdAt: formatTime(thread.createdAt),
    updatedAt: formatTime(thread.updatedAt),
  };
  const { metadata } = thread;
  return {
    length: metadata?.length ?? 0,
    cutTo: (characters) => {
      if (metadata === null) return summary;
      return metadata.length > characters
        ? { ...summary, cut: true }
        : { ...summary, metadata: JSON.parse(metadata) as Record<string, unknown> };
    },
  };
}
