import type { Command } from '@commander-js/extra-typings';
import { plural } from '../format.js';
import { example, jsonOption, projectOption } from '../options.js';
import { print, warn, withFacade } from '../output.js';

export function addObserve(program: Command): void {
  program
    .command('observe')
    .description('do all background work that is due, in every project, then exit')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('observe'))
    .action(async ({ json }) => {
      const result = await withFacade((facade) => facade.observe());
      print(result, json, ({ completed, jobs }) => {
        const waiting =
          jobs.scheduled > 0
            ? ` ${plural(jobs.scheduled, 'thread')} will be observed once idle.`
            : '';
        return (completed > 0 ? `Ran ${plural(completed, 'job')}.` : 'No work was done.') + waiting;
      });
      for (const { job, error } of result.failures)
        warn(`threadlore: the ${job} job failed, and will be tried again: ${error}`);
      if (result.failures.length > 0) process.exitCode = 1;
    });
}
