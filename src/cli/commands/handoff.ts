import type { Command } from '@commander-js/extra-typings';
import { example, jsonOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addHandoff(program: Command): void {
  program
    .command('handoff')
    .description("print the latest task's state, as a first prompt for another agent")
    .argument('[task...]', 'a thread, a branch or a subject, if not the latest')
    .addOption(jsonOption)
    .addHelpText('after', example('handoff', 'handoff refund export'))
    .action(async (words, { json }) => {
      const context = await withFacade((facade) => facade.handOff(words.join(' ').trim()));
      print({ context }, json, () => context);
    });
}
