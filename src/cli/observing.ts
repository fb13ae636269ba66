import type { ObserveResult } from '../api/results.js';
import type { Facade } from '../memory.js';
import { describeModel } from './format.js';
import { warn } from './output.js';
import { Progress } from './progress.js';

/** Does the background work, the language model's included, and reports what failed. */
export async function observeAndReport(facade: Facade): Promise<ObserveResult> {
  const progress = new Progress('Learning');
  // A model's program runs in a process group of its own, which Ctrl+C does not reach.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.once(signal, () => void facade.memory.close().then(() => process.exit(1)));
  const result = await facade
    .observe({ onProgress: progress.update })
    .finally(() => progress.clear());
  warnOfFailures(result);
  if (result.llm.state === 'capped' && result.llm.pending > 0)
    warn(`threadlore: the model is ${describeModel(result.llm)}`);
  if (result.failures.length > 0) process.exitCode = 1;
  return result;
}

/** Does the background work that needs no language model. */
export async function finishLocalWork(facade: Facade): Promise<void> {
  const progress = new Progress('Learning');
  warnOfFailures(
    await facade
      .observe({ onProgress: progress.update, isLocalOnly: true })
      .finally(() => progress.clear()),
  );
}

function warnOfFailures({ failures }: ObserveResult): void {
  for (const { job, error } of failures)
    warn(`threadlore: the ${job} job failed, and will be tried again: ${error}`);
}
