import { Option, type Command } from '@commander-js/extra-typings';
import { example } from '../options.js';

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the MCP server on stdio')
    .addOption(
      new Option('--tools <set>', 'the six core tools, or all of them').choices([
        'core',
        'all',
      ] as const),
    )
    .option(
      '-p, --project <project>',
      "pin the project, by name or folder (default: this folder's)",
    )
    .addHelpText('after', example('serve --tools all'))
    .action(async (flags) => (await import('../../mcp/serve.js')).serve(flags));
}
