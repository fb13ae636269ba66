import type { Command } from '@commander-js/extra-typings';
import { keepHeapSmall } from '../../config/heap.js';
import { findHome } from '../../config/settings.js';
import { plural } from '../format.js';
import { FOR_IMPORT } from '../importing.js';
import { example, jsonOption, wholeStoreOption } from '../options.js';
import { print, warn, withFacade } from '../output.js';
import { Progress } from '../progress.js';

export function addEmbed(program: Command): void {
  program
    .command('embed')
    .description('fetch the embedding model if need be, and fill in the vectors of every project')
    .addOption(wholeStoreOption)
    .addOption(jsonOption)
    .addHelpText('after', example('embed'))
    .action(async ({ json }) => {
      keepHeapSmall();
      const { describeDownload, fetchModel } = await import('../model.js');
      const download = describeDownload(findHome());
      if (download) {
        warn(download.replace('Download', 'Downloading'));
        await fetchModel(findHome());
      }
      const progress = new Progress('Embedding');
      const result = await withFacade(
        (facade) => facade.embed(progress.update).finally(() => progress.clear()),
        FOR_IMPORT,
      );
      print(result, json, ({ embedded, embeddings }) => {
        const work =
          embedded > 0
            ? `Embedded ${plural(embedded, 'memory', 'memories')}.`
            : 'Nothing was waiting.';
        return `${work} Search by meaning is on, with ${embeddings.model}.`;
      });
    });
}
