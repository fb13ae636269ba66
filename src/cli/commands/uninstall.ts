import type { Command } from '@commander-js/extra-typings';
import { CLIENTS } from '../../clients/clients.js';
import { example, jsonOption } from '../options.js';

export function addUninstall(program: Command): void {
  const command = program
    .command('uninstall')
    .description('take out what init added; the memory stays');
  for (const { name, title } of CLIENTS) command.option(`--${name}`, `only from ${title}`);
  command
    .option('--purge', 'delete the memory too')
    .option('-y, --yes', 'do not ask before deleting the memory')
    .option('--dry-run', 'only show what would change')
    .addOption(jsonOption)
    .addHelpText('after', example('uninstall', 'uninstall --purge'))
    .action(async (flags) => (await import('../uninstall.js')).uninstall(flags));
}
