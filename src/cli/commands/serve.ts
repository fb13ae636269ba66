import { Option, type Command } from '@commander-js/extra-typings';
import { ThreadloreError } from '../../errors.js';
import { collect, example, wholeNumber } from '../options.js';

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the MCP server on stdio, or with --http that and a JSON API on a port')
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
    .option('--http', 'serve over HTTP, and print the URL')
    .option(
      '--host <host>',
      'the address to listen on (default: 127.0.0.1); any other needs a token',
    )
    .option('--port <port>', 'default: 8051; 0 takes a free one', wholeNumber(0, 65_535))
    .option(
      '--allow-host <name>',
      "also answer to this name, such as a proxy's; can be repeated",
      collect,
    )
    .option(
      '--rate-limit <count>',
      'requests a minute for each caller (default: 12000)',
      wholeNumber(1, 10 ** 9),
    )
    .addHelpText('after', example('serve --tools all', 'serve --http --port 8051'))
    .action(async ({ http, tools, project, ...network }) => {
      if (http)
        return (await import('../../http/serve.js')).serveHttp({ tools, project, ...network });
      if (Object.keys(network).length > 0)
        throw new ThreadloreError(
          'INVALID_ARGUMENT',
          'Those flags are for a server on a port. Add --http.',
        );
      return (await import('../../mcp/serve.js')).serve({ tools, project });
    });
}
