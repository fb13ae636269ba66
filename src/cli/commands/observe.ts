import type { Command } from '@commander-js/extra-typings';
import { plural } from '../format.js';
import { observeAndReport } from '../observing.js';
import { example, jsonOption, wholeStoreOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addObserve(program: Command): void {
  program
    .command('observe')
    .description('do all background work that is due, in every project, then exit')
    .addOption(wholeStoreOption)
    .addOption(jsonOption)
    .addHelpText('after', example('observe'))
    .action(async ({ json }) => {
      const result = await withFacade(observeAndReport);
      print(result, json, ({ completed, jobs, llm }) =>
        [
          completed > 0 ? `Ran ${plural(completed, 'job')}.` : 'No work was done.',
          llm.pending > 0 &&
            `The language model has ${plural(llm.pending, 'message')} still to read.`,
          jobs.scheduled > 0 && `Scheduled for later: ${plural(jobs.scheduled, 'job')}.`,
        ]
          .filter(Boolean)
          .join(' '),
      );
    });
}
