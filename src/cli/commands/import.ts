import type { Command } from '@commander-js/extra-typings';
import { describeImport, FOR_IMPORT, importAndLearn } from '../importing.js';
import { example, jsonOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addImport(program: Command): void {
  program
    .command('import')
    .alias('ingest')
    .description('import transcripts; what was imported before is not stored again')
    .argument('[paths...]', "files or folders (default: every client's history)")
    .option('-p, --project <project>', 'put new threads here, whatever folder they ran in')
    .addOption(jsonOption)
    .addHelpText('after', example('import', 'import ~/backup/claude/projects'))
    .action(async (path, { json, project }) => {
      const result = await withFacade(
        (facade) => importAndLearn(facade, { path, project }),
        FOR_IMPORT,
      );
      print(result, json, describeImport);
      if (result.problems.length > 0) process.exitCode = 1;
    });
}
