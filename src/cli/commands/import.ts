import type { Command } from '@commander-js/extra-typings';
import { describeImport, FOR_IMPORT, importAndLearn } from '../importing.js';
import { example, jsonOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addImport(program: Command): void {
  program
    .command('import')
    .alias('ingest')
    .description(
      "import transcripts, other tools' memories, documents and code; a changed file replaces its earlier version",
    )
    .argument('[paths...]', "files or folders (default: every client's history and memories)")
    .option(
      '--code',
      'also record imports, calls and inheritance in TypeScript, JavaScript and Python',
    )
    .option(
      '--type <type>',
      'read every document as adr, feature-spec, project-overview, mcp-memory or full-doc',
    )
    .option('--pattern <glob>', 'in folders, only the files that match')
    .option('--dry-run', 'only list what would be imported')
    .option('-p, --project <project>', 'put new threads and documents here, wherever they are from')
    .addOption(jsonOption)
    .addHelpText(
      'after',
      example(
        'import',
        'import README.md docs',
        'import --code .',
        'import docs --pattern "ADR-*.md" --dry-run',
      ),
    )
    .action(async (path, { json, ...request }) => {
      const result = await withFacade(
        (facade) => importAndLearn(facade, { path, ...request }),
        FOR_IMPORT,
      );
      print(result, json, describeImport);
      if (result.problems.length > 0) process.exitCode = 1;
    });
}
