import type { ObserveResult } from '../api/results.js';
import { countJobs, recentFailures } from '../store/jobs.js';
import { modelStatus } from './model-status.js';
import type { Session } from './session.js';

export interface ObserveOptions {
  readonly onProgress?: (done: number, total: number) => void;
  /** For an import, which never waits for a language model. */
  readonly isLocalOnly?: boolean;
}

/** Does the background work that is due. */
export async function observe(
  session: Session,
  { onProgress, isLocalOnly }: ObserveOptions = {},
): Promise<ObserveResult> {
  const { store, worker, model } = session;
  let completed = await worker.drain(onProgress);
  if (!isLocalOnly) {
    const waiting = modelStatus(session).pending;
    const asked = await model.drain(async () => {
      completed += await worker.drain();
      onProgress?.(waiting - modelStatus(session).pending, waiting);
    });
    completed += asked;
    await session.courier.drain();
  }
  return {
    completed,
    jobs: countJobs(store),
    failures: recentFailures(store),
    llm: modelStatus(session),
  };
}
