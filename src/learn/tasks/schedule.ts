import { deleteTasksFrom, taskAt, type Mark } from '../../graph/tasks.js';
import { enqueue } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';

const START: Mark = { saidAt: Number.MIN_SAFE_INTEGER, id: 0 };

export function scheduleOutline(store: Store, threadId: number): void {
  enqueue(store, { kind: 'outline', subject: threadId });
}

/** Drops a thread's tasks, from the one that holds a changed episode on. Returns where that one started. */
export function dropTasksFrom(store: Store, threadId: number, changed: Mark): Mark {
  const task = taskAt(store, threadId, changed);
  const from = task ? { saidAt: task.startedAt, id: task.firstId } : START;
  deleteTasksFrom(store, threadId, from);
  return from;
}

/** The same, and has them made again. */
export function redoTasksFrom(store: Store, threadId: number, changed: Mark = START): void {
  dropTasksFrom(store, threadId, changed);
  scheduleOutline(store, threadId);
}
