import type { Command } from '@commander-js/extra-typings';
import { example, wholeNumber } from '../options.js';

export function addDashboard(program: Command): void {
  program
    .command('dashboard')
    .description('see and correct your memory in a browser')
    .option('--port <port>', 'if it is taken, another is used', wholeNumber(0, 65_535), 8050)
    .option('--no-open', 'only print the link')
    .option(
      '-p, --project <project>',
      "the project to open on, by name or folder (default: this folder's)",
    )
    .addHelpText('after', example('dashboard', 'dashboard --port 9000 --no-open'))
    .action(async (flags) => (await import('../../dashboard/serve.js')).serveDashboard(flags));
}
