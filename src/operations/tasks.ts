import type { TaskSummary } from '../api/results.js';
import { episodeUuids } from '../archive/episodes.js';
import type { Task } from '../graph/tasks.js';
import type { Store } from '../store/store.js';
import { formatTime } from '../time.js';

export function asTask(store: Store, task: Task): TaskSummary {
  const { title, startedAt, endedAt, notes, files, handles, firstId } = task;
  const uuidOf = (id: number): string => episodeUuids(store, [id])[0] ?? '';
  return {
    title,
    startedAt: formatTime(startedAt),
    endedAt: formatTime(endedAt),
    firstMessage: uuidOf(firstId),
    notes: notes.map(({ kind, text, episodeId }) => ({ kind, text, message: uuidOf(episodeId) })),
    files: [...files],
    handles: [...handles],
  };
}
