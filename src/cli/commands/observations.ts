import type { Command } from '@commander-js/extra-typings';
import { observationEntry } from '../format.js';
import { example, jsonOption, projectOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addObservations(program: Command): void {
  program
    .command('observations')
    .description('list what has been observed across threads')
    .option('--retired', 'also those that no longer hold')
    .option('--cursor <id>', 'go on after this one')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('observations'))
    .action(async ({ retired, cursor, project, json }) => {
      const result = await withFacade(({ memory }) =>
        memory.listObservations({ includeRetired: retired, cursor, project }),
      );
      print(result, json, ({ observations, nextCursor }) =>
        observations.length === 0
          ? 'Nothing has been observed across threads yet.'
          : [
              ...observations.map(observationEntry),
              ...(nextCursor ? [`\nFor more, add --cursor ${nextCursor}`] : []),
            ].join('\n'),
      );
    });
}
