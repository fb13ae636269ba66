import { Option, type Command } from '@commander-js/extra-typings';
import { EXPORT_FORMATS } from '../../api/keeping.js';
import { describeCopy } from '../keeping.js';
import { example, jsonOption } from '../options.js';
import { print, withAdmin } from '../output.js';

export function addExport(program: Command): void {
  program
    .command('export')
    .description(
      'write the memory as JSON Lines, which "restore" reads, or as Markdown for you to read',
    )
    .argument('<file>', 'a new file, or an earlier export to replace')
    .addOption(
      new Option('--format <format>', 'default: markdown for a .md file, or else jsonl').choices(
        EXPORT_FORMATS,
      ),
    )
    .option('-p, --project <project>', 'only this project, without global facts (default: all)')
    .addOption(jsonOption)
    .addHelpText('after', example('export memory.jsonl', 'export shop.md --project shop'))
    .action(
      async (file, { json, project, format = /\.md$/i.test(file) ? 'markdown' : 'jsonl' }) => {
        print(
          await withAdmin((admin) => admin.exportTo({ file, format, project })),
          json,
          describeCopy,
        );
      },
    );
}
