import { positionOf } from '../archive/addresses.js';
import { PULLED } from '../archive/sightings.js';
import { markRelearnt, threadById } from '../archive/threads.js';
import { enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { noteCandidates } from './lasting/candidates.js';
import { sliceFrom, statedIn } from './learn.js';
import { relearnSlice } from './relearn.js';
import { Revision } from './revision.js';

/** The `relearn` job: reads the next slice of a thread that an earlier release learnt from, and withdraws what the rules no longer find. */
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

/** The `recollect` job: notes the candidates in the next slice of a restored thread, since an export has none. It changes no fact. */
export function recollectThread(store: Store, threadId: number): void {
  const episodes = sliceFrom(store, threadId, threadById(store, threadId)?.relearntPosition ?? 0);
  for (const episode of episodes)
    if (episode.learn && !(episode.seenBy & PULLED))
      noteCandidates(
        store,
        episode,
        statedIn(store, episode).map(({ reading }) => reading),
      );
  const last = episodes.at(-1);
  markRelearnt(store, threadId, last ? positionOf(last.id) + 1 : 0);
  if (last) enqueue(store, { kind: 'recollect', subject: threadId });
}
