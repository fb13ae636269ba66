import type { Command } from '@commander-js/extra-typings';
import { describeCopy } from '../keeping.js';
import { example, jsonOption, wholeStoreOption } from '../options.js';
import { print, withAdmin } from '../output.js';

export function addBackup(program: Command): void {
  program
    .command('backup')
    .description('copy the whole store to one file; safe while servers are writing')
    .argument('<file>', 'a new file, or an earlier backup to replace')
    .addOption(wholeStoreOption)
    .addOption(jsonOption)
    .addHelpText('after', example('backup ~/backups/threadlore.db'))
    .action(async (file, { json }) => {
      print(await withAdmin((admin) => admin.backUp({ file })), json, describeCopy);
    });
}
