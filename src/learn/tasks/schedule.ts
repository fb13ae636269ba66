import { deleteTasksFrom, taskAt, type Mark } from '../../graph/tasks.js';
import { enqueue } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';

export const START: Mark = { saidAt: Number.MIN_SAFE_INTEGER, id: 0 };

export function scheduleOutline(store: Store, threadId: number): void {
  enqueue(store, { kind: 'outline', subject: threadId });
}

/** Drops a thread's tasks, from the one that holds a changed episode on, to be made again. */
export function redoTasksFrom(store: Store, threadId: number, changed: Mark = START): void {
  const task = taskAt(store, threadId, changed);
  deleteTasksFrom(store, threadId, task ? { saidAt: task.startedAt, id: task.firstId } : START);
  scheduleOutline(store, threadId);
}
