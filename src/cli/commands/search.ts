import { Option, type Command } from '@commander-js/extra-typings';
import type { SearchResult } from '../../api/results.js';
import { RERANKERS, SCOPES } from '../../api/vocabulary.js';
import {
  edgeEntry,
  entry,
  episodeEntry,
  nodeEntry,
  observationEntry,
  sections,
} from '../format.js';
import { asOfOption, example, jsonOption, projectOption, toNumber } from '../options.js';
import { print, withFacade } from '../output.js';

export function addSearch(program: Command): void {
  program
    .command('search')
    .description('search facts and messages')
    .argument('<query...>', 'the words to look for')
    .addOption(
      new Option(
        '--scope <scope>',
        'one list only: edges are facts, nodes entities, episodes messages',
      ).choices(SCOPES),
    )
    .option('-n, --limit <count>', 'hits in each list, up to 100 (default: 5)', toNumber)
    .addOption(asOfOption)
    .option('--after <time>', 'only what was said at or after this time')
    .option('--before <time>', 'only what was said before this time')
    .option('--thread <id>', 'only from this thread')
    .option('--file <path>', 'only what concerns this file')
    .option('--include-invalid', 'also facts that no longer hold')
    .addOption(new Option('--reranker <name>', 'how to order the hits').choices(RERANKERS))
    .option('--center <uuid>', 'the entity that node_distance measures from')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText(
      'after',
      example('search "why did we drop redis"', 'search "package manager" --as-of 2026-01-01'),
    )
    .action(
      async (words, { json, after, before, thread, file, includeInvalid, center, ...options }) => {
        const searchFilters = { after, before, threadId: thread, file, includeInvalid };
        const request = {
          ...options,
          query: words.join(' '),
          searchFilters,
          centerNodeUuid: center,
        };
        print(await withFacade(({ memory }) => memory.search(request)), json, render);
      },
    );
}

function render({ edges, nodes, episodes, observations, communities }: SearchResult): string {
  const text = sections({
    Facts: edges?.map(edgeEntry),
    Entities: nodes?.map(nodeEntry),
    Messages: episodes?.map(episodeEntry),
    Observations: observations?.map(observationEntry),
    Topics: communities?.map(({ uuid, name, summary }) => entry(uuid, name, [summary])),
  });
  return text || 'Nothing matches. Try other words, or --project "*" to search every project.';
}
