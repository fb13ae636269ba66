import type { Command } from '@commander-js/extra-typings';
import type { ListThreadsResult } from '../../api/results.js';
import { day, shortId, table } from '../format.js';
import { example, jsonOption, projectOption, toNumber } from '../options.js';
import { print, withFacade } from '../output.js';

export function addThreads(program: Command): void {
  program
    .command('threads')
    .description('list threads, the latest first')
    .option('-n, --limit <count>', 'how many (default: 50)', toNumber)
    .option('--cursor <cursor>', 'go on from an earlier page')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('threads --project "*" --limit 10'))
    .action(async ({ json, ...request }) => {
      print(await withFacade(({ memory }) => memory.listThreads(request)), json, render);
    });
}

function render({ threads, nextCursor }: ListThreadsResult): string {
  if (threads.length === 0)
    return 'No threads here yet. Add --project "*" to list those of every project.';
  const rows = threads.map(({ threadId, updatedAt, messages, project, title }) => [
    shortId(threadId),
    day(updatedAt),
    String(messages),
    project,
    title,
  ]);
  return (
    table([['THREAD', 'LAST', 'MESSAGES', 'PROJECT', 'TITLE'], ...rows]) +
    (nextCursor ? `\n\nFor more, add --cursor ${nextCursor}` : '')
  );
}
