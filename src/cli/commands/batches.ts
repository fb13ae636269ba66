import type { Command } from '@commander-js/extra-typings';
import type { BatchItem, BatchSummary } from '../../api/batches.js';
import { day, shortId, table } from '../format.js';
import { example, jsonOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addBatches(program: Command): void {
  program
    .command('batches')
    .description('list the latest bulk loads, or show one with its failed items')
    .argument('[id]', 'its first eight characters or more')
    .addOption(jsonOption)
    .addHelpText('after', example('batches', 'batches 3fa85f64'))
    .action(async (batchId, { json }) => {
      if (batchId === undefined)
        return print(await withFacade(({ memory }) => memory.listBatches()), json, render);
      const shown = await withFacade(async ({ memory }) => ({
        ...(await memory.getBatch({ batchId })),
        ...(await memory.listBatchItems({ batchId, status: 'failed' })),
      }));
      print(shown, json, (batch) => render({ batches: [batch] }, batch.items));
    });
}

function render(
  { batches }: { batches: BatchSummary[] },
  failed: readonly BatchItem[] = [],
): string {
  if (batches.length === 0) return 'No batches. The library and "serve --http" can make them.';
  const rows = batches.map(({ batchId, createdAt, status, progress }) => [
    shortId(batchId),
    day(createdAt),
    status,
    `${progress.percent}%`,
    `${progress.total}`,
    `${progress.failed}`,
  ]);
  return [
    table([['ID', 'CREATED', 'STATUS', 'DONE', 'ITEMS', 'FAILED'], ...rows]),
    ...failed.map(({ index, error }) => `Item ${index}: ${error}`),
  ].join('\n');
}
