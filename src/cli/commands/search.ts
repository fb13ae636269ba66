import { Option, type Command } from '@commander-js/extra-typings';
import type { Explanation, SearchResult } from '../../api/results.js';
import { RERANKERS, SCOPES } from '../../api/vocabulary.js';
import {
  edgeEntry,
  entry,
  INDENT,
  episodeEntry,
  nodeEntry,
  observationEntry,
  sections,
} from '../format.js';
import { asOfOption, example, jsonOption, projectOption, toNumber } from '../options.js';
import { print, withFacade } from '../output.js';

const SCORERS = {
  endpoint: 'rerank endpoint',
  model: 'language model',
  local: 'local token-level scorer',
} as const;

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
    .option('--explain', 'show what each signal gave each hit')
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

function render({
  edges,
  nodes,
  episodes,
  observations,
  communities,
  reranker,
}: SearchResult): string {
  const text = sections({
    Facts: edges?.map(explained(edgeEntry)),
    Entities: nodes?.map(explained(nodeEntry)),
    Messages: episodes?.map(explained(episodeEntry)),
    Observations: observations?.map(explained(observationEntry)),
    Topics: communities?.map(explained(({ uuid, name, summary }) => entry(uuid, name, [summary]))),
  });
  if (!text) return 'Nothing matches. Try other words, or --project "*" to search every project.';
  return reranker ? `${text}\n\nReranked by the ${SCORERS[reranker]}.` : text;
}

function explained<Hit extends { score: number; explain?: Explanation }>(
  show: (hit: Hit) => string,
): (hit: Hit) => string {
  const listed = (parts: Readonly<Record<string, number>>): string =>
    Object.entries(parts)
      .map(([name, part]) => `${name} ${part.toFixed(2)}`)
      .join(', ');
  return (hit) => {
    if (!hit.explain) return show(hit);
    const { signals, fusion } = hit.explain;
    const points = Object.values(signals ?? {}).reduce((sum, part) => sum + part, 0);
    const lines = [
      signals && `${points.toFixed(2)} points: ${listed(signals)}`,
      `score ${hit.score.toFixed(2)}${fusion ? `, from its ranks: ${listed(fusion)}` : ''}`,
    ];
    return [show(hit), ...lines.filter(Boolean)].join(`\n${INDENT}`);
  };
}
