import { passagesAfter } from '../../archive/reindex.js';
import { graphIndexes } from '../../graph/reindex.js';
import { enqueue } from '../../store/jobs.js';
import { passageIndex } from '../../store/keyword-index.js';
import { renewStep } from '../../store/refill.js';
import type { Store } from '../../store/store.js';

/** Short enough not to hold up a tool call. */
const SLICE_MS = 30;

/** The `reindex` job: after an upgrade, fills the keyword indexes again with today's terms. */
export function reindex(store: Store): void {
  const step = (): boolean =>
    graphIndexes(store).some(([index, rowsAfter]) => renewStep(store, index, rowsAfter)) ||
    renewStep(store, passageIndex, (after) => passagesAfter(store, after));
  const deadline = Date.now() + SLICE_MS;
  while (step())
    // It stays at the head of the queue, since the other jobs of an upgrade would write to both indexes.
    if (Date.now() > deadline) return enqueue(store, { kind: 'reindex', subject: 0 }, 1);
}
