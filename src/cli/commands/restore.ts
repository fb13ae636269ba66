import type { Command } from '@commander-js/extra-typings';
import { describeRestore, restoreFrom } from '../keeping.js';
import { example, jsonOption } from '../options.js';
import { print } from '../output.js';

export function addRestore(program: Command): void {
  program
    .command('restore')
    .description(
      'add an export or a backup to the store; whatever either has as forgotten stays out',
    )
    .argument('<file>', 'written by "export" or "backup"')
    .option('-p, --project <project>', 'put all but what is global into this project')
    .addOption(jsonOption)
    .addHelpText('after', example('restore memory.jsonl'))
    .action(async (file, { json, project }) => {
      print(await restoreFrom(file, project), json, describeRestore);
    });
}
