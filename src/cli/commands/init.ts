import type { Command } from '@commander-js/extra-typings';
import { CLIENTS } from '../../clients/clients.js';
import { example, jsonOption } from '../options.js';

export function addInit(program: Command): void {
  const command = program
    .command('init')
    .description(
      'connect your coding agents, and import their history; by default, all that are found',
    );
  for (const { name, title } of CLIENTS) command.option(`--${name}`, `set up ${title}`);
  command
    .option('-y, --yes', 'do not ask first')
    .option('--dry-run', 'only show what would change')
    .option('--no-import', 'leave the history out')
    .option('--no-download', 'do not fetch the embedding model, and search by keyword')
    .option('--path', "put threadlore on the PATH, by your shell's start-up file if need be")
    .option('--no-path', 'leave the PATH alone')
    .addOption(jsonOption)
    .addHelpText('after', example('init', 'init --codex --yes --no-import'))
    .action(async (flags) => (await import('../init.js')).init(flags));
}
