import type { Command } from '@commander-js/extra-typings';
import type { RebuildResult } from '../../api/keeping.js';
import { plural } from '../format.js';
import { withProgress } from '../keeping.js';
import { example, jsonOption } from '../options.js';
import { print } from '../output.js';

export function addRebuild(program: Command): void {
  program
    .command('rebuild')
    .description('make the indexes and what the rules learnt again, from the archive')
    .option('-p, --project <project>', 'learn again only in this project (default: all)')
    .addOption(jsonOption)
    .addHelpText('after', example('rebuild'))
    .action(async ({ json, project }) => {
      print(
        await withProgress((admin, onProgress) => admin.rebuild({ project }, onProgress)),
        json,
        render,
      );
    });
}

function render({ episodes, facts, factsAdded, factsRemoved }: RebuildResult): string {
  const change =
    factsAdded + factsRemoved === 0
      ? 'as before'
      : `with ${factsAdded} added and ${factsRemoved} removed`;
  return `Rebuilt from ${plural(episodes, 'episode')}. The store has ${plural(facts, 'fact')}, ${change}.`;
}
