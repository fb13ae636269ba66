import { markRelearnt, threadById } from '../archive/threads.js';
import { enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { relearnSlice } from './relearn.js';
import { Revision } from './revision.js';

/**
 * The `relearn` job: reads the next slice of a thread that an earlier release learnt from, or that
 * was restored. It notes the candidates, and withdraws what the rules no longer find.
 */
export function relearnThread(store: Store, threadId: number): void {
  const thread = threadById(store, threadId);
  if (!thread) return;
  const job = { kind: 'relearn', subject: threadId } as const;
  const revision = new Revision({ isPartial: true });
  const position = relearnSlice(store, revision, threadId, thread.relearntPosition);
  for (const change of revision.changes(store)) change();
  markRelearnt(store, threadId, position ?? 0);
  enqueue(store, position === undefined ? { kind: 'cluster', subject: thread.projectId } : job);
}
