import { Option, type Command } from '@commander-js/extra-typings';
import { asOfOption, example, jsonOption, projectOption, toNumber } from '../options.js';
import { print, withFacade } from '../output.js';

export function addContext(program: Command): void {
  program
    .command('context')
    .description('print what an agent is told: the index, or the evidence for a question')
    .argument('[query...]', 'the question')
    .option('--thread <id>', 'what this thread was about')
    .option('--max-tokens <count>', 'up to 8000 (default: 500, or 2000 for a thread)', toNumber)
    .addOption(
      new Option('--mode <mode>', "basic leaves out a thread's observations").choices([
        'summary',
        'basic',
      ] as const),
    )
    .option('--template <text>', 'your own layout, with %{edges}, %{episodes} and the like')
    .addOption(asOfOption)
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('context', 'context "which database do we use, and why?"'))
    .action(async (words, { json, thread, ...options }) => {
      const request = { ...options, query: words.join(' '), threadId: thread };
      print(
        await withFacade(({ memory }) => memory.getContext(request)),
        json,
        ({ context }) => context,
      );
    });
}
