import type { Command } from '@commander-js/extra-typings';

/** `init` and `doctor` run this in the installed copy, under that copy's Node. */
export function addSelfCheck(program: Command): void {
  program
    .command('self-check', { hidden: true })
    .action(async () => void (await import('../../memory.js')).loadSqlite());
}
