import { deleteThread } from '../archive/threads.js';
import { dequeue } from '../store/jobs.js';
import type { Store } from '../store/store.js';

export const JOBS_OF_A_THREAD = [
  'learn',
  'relearn',
  'recollect',
  'outline',
  'observe',
  'reflect',
  'study',
  'distill',
  'condense',
  'situate',
] as const;

/** Deletes an emptied thread with its jobs, since its id may be given out again. */
export function dropThread(store: Store, threadId: number): void {
  for (const kind of JOBS_OF_A_THREAD) dequeue(store, { kind, subject: threadId });
  deleteThread(store, threadId);
}
