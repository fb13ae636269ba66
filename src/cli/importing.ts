import type { IngestResult } from '../api/results.js';
import { keepHeapSmall } from '../config/heap.js';
import type { Facade } from '../memory.js';
import { plural } from './format.js';
import { warn } from './output.js';
import { Progress } from './progress.js';

/** The transcripts stay where they are, so an import need not wait for the disk at each step. */
export const FOR_IMPORT = { isDurable: false } as const;

/** Imports, and finishes the work that follows from it. */
export async function importAndLearn(
  facade: Facade,
  request: Parameters<Facade['import']>[0],
): Promise<IngestResult> {
  keepHeapSmall();
  const [reading, learning] = [new Progress('Reading history'), new Progress('Learning')];
  try {
    const result = await facade.import(request, {
      onProgress: reading.update,
      leavesVectors: true,
    });
    reading.clear();
    const { failures } = await facade.observe({ onProgress: learning.update, isLocalOnly: true });
    learning.clear();
    for (const { path, problem } of result.problems) warn(`threadlore: ${path}: ${problem}`);
    for (const { job, error } of failures)
      warn(`threadlore: the ${job} job failed, and will be tried again: ${error}`);
    return result;
  } finally {
    learning.clear();
  }
}

export function describeImport({ messages, threads, skipped }: IngestResult): string {
  const reasons = [
    [skipped.broken, 'broken line'],
    [skipped.unknown, 'line of an unknown kind', 'lines of an unknown kind'],
    [skipped.oversized, 'line over 64 MB', 'lines over 64 MB'],
    [skipped.excluded, 'excluded message'],
    [skipped.forgotten, 'forgotten message'],
  ] as const;
  const left = reasons.flatMap(([count, one, many]) => (count > 0 ? plural(count, one, many) : []));
  const summary =
    messages > 0
      ? `Imported ${plural(messages, 'message')} in ${plural(threads, 'thread')}.`
      : 'Found nothing new to import.';
  return left.length > 0 ? `${summary} Skipped ${left.join(', ')}.` : summary;
}
