import type { Command } from '@commander-js/extra-typings';
import { example, jsonOption } from '../options.js';

export function addInit(program: Command): void {
  program
    .command('init')
    .description('connect Claude Code, Codex and Cursor, and import their history')
    .option('--claude-code', 'set up Claude Code (default: every client that is found)')
    .option('--codex', 'set up Codex')
    .option('--cursor', 'set up Cursor')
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
