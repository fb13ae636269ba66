import { Option, type Command } from '@commander-js/extra-typings';
import { FACT_KINDS } from '../../api/vocabulary.js';
import { shortId } from '../format.js';
import { collect, example, jsonOption, projectOption, toNumber } from '../options.js';
import { print, withFacade } from '../output.js';

export function addStore(program: Command): void {
  program
    .command('store')
    .description('remember one fact, decision, rule, preference or gotcha')
    .argument('<text...>', 'one statement that makes sense alone')
    .addOption(new Option('--kind <kind>', 'read from the text if left out').choices(FACT_KINDS))
    .option('--topic <topic>', 'the question it answers; replaces the earlier fact on that topic')
    .option('--file <path>', 'a file that it concerns (repeatable)', collect)
    .option('--supersedes <uuid>', 'a fact that it replaces (repeatable)', collect)
    .option('--caused-by <uuid>', 'a fact that led to it (repeatable)', collect)
    .option('--valid-at <time>', 'when it became true (default: now)')
    .option('--importance <number>', 'from 0 to 1', toNumber)
    .option('--global', 'true in every project')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText(
      'after',
      example(
        'store "We use pnpm" --topic "package manager"',
        'store "Never force-push to main" --global',
      ),
    )
    .action(async (words, { json, file, ...options }) => {
      const stored = await withFacade(({ memory }) =>
        memory.store({ ...options, content: words.join(' '), files: file }),
      );
      print(
        stored,
        json,
        ({ uuid, superseded }) =>
          `Stored ${shortId(uuid)}.${superseded.length > 0 ? ` It replaces ${superseded.map(shortId).join(', ')}.` : ''}`,
      );
    });
}
