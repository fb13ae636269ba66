import type { Command } from '@commander-js/extra-typings';
import { example, jsonOption } from '../options.js';

export function addUninstall(program: Command): void {
  program
    .command('uninstall')
    .description('take out what init added; the memory stays')
    .option('--claude-code', 'only from Claude Code')
    .option('--codex', 'only from Codex')
    .option('--cursor', 'only from Cursor')
    .option('--purge', 'delete the memory too')
    .option('-y, --yes', 'do not ask before deleting the memory')
    .option('--dry-run', 'only show what would change')
    .addOption(jsonOption)
    .addHelpText('after', example('uninstall', 'uninstall --purge'))
    .action(async (flags) => (await import('../uninstall.js')).uninstall(flags));
}
