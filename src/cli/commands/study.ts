import type { Command } from '@commander-js/extra-typings';
import type { StudyResult } from '../../api/model-results.js';
import { ourCommand } from '../../config/command.js';
import { describeEstimate, describeUsage, plural } from '../format.js';
import { observeAndReport } from '../observing.js';
import { example, jsonOption, projectOption } from '../options.js';
import { print, say, withFacade } from '../output.js';

export function addStudy(program: Command): void {
  program
    .command('study')
    .description('have the language model read earlier history, after an estimate')
    .option('--since <date>', 'only what was said from this date on')
    .option('--dry-run', 'only give the estimate')
    .option('-y, --yes', 'go ahead without asking')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('study --dry-run', 'study --since 2026-01-01 --project "*"'))
    .action(({ since, dryRun, yes, project, json }) =>
      withFacade(async (facade) => {
        const planned = await facade.study({ since, project });
        if (dryRun || planned.messages === 0) return print(planned, json, describe);
        say(describe(planned), json);
        const { confirm } = await import('../setup.js');
        if (!yes && !(await confirm('Send them to the model?', false)))
          return print(planned, json, () => 'Nothing was sent.');
        const queued = await facade.study({ since, project, confirmed: true });
        const { llm } = await observeAndReport(facade);
        print({ ...queued, llm }, json, () =>
          llm.pending > 0
            ? `Still to read: ${plural(llm.pending, 'message')}. A running server, or "${ourCommand('observe')}", goes on with that.`
            : `Done. Today so far: ${describeUsage(llm.today)}.`,
        );
      }),
    );
}

function describe({ threads, messages, estimate }: StudyResult): string {
  if (messages === 0) return 'There is no history here that the model has not been given.';
  return `The model has not read ${plural(messages, 'message')} in ${plural(threads, 'thread')}. Estimate: ${describeEstimate(estimate)}`;
}
