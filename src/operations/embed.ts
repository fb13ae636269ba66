import { setImmediate as nextTurn } from 'node:timers/promises';
import type { EmbedResult } from '../api/results.js';
import { ThreadloreError } from '../errors.js';
import { dequeue, EMBED_JOB } from '../store/jobs.js';
import type { Session } from './session.js';

/** Fills in every vector that is missing, now. */
export async function embedAll(
  { store, vectors }: Session,
  onProgress?: (done: number, total: number) => void,
): Promise<EmbedResult> {
  const { state, reason = '' } = await vectors.status();
  if (state !== 'on')
    throw new ThreadloreError(state === 'off' ? 'CONFIG_ERROR' : 'MODEL_ERROR', reason);
  let save = await vectors.prepare();
  const total = vectors.countWaiting();
  for (let slices = 0; save; save = await vectors.prepare()) {
    store.write(save);
    // Counting reads a row for each thread that waits.
    if (slices++ % 20 === 0) onProgress?.(total - vectors.countWaiting(), total);
    await nextTurn();
  }
  store.write(() => dequeue(store, EMBED_JOB));
  return { embedded: total, embeddings: await vectors.status() };
}
