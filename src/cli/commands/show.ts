import type { Command } from '@commander-js/extra-typings';
import type { CodeNeighbour, ShowResult } from '../../api/results.js';
import {
  edgeEntry,
  episodeEntry,
  messageBlock,
  nodeEntry,
  observationEntry,
  sections,
  shortId,
  taskBlock,
} from '../format.js';
import { example, jsonOption, projectOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addShow(program: Command): void {
  program
    .command('show')
    .description('show a thread, message, fact, entity, observation or file')
    .argument('<id>', 'its id or the first eight characters of that; or a name or a path')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('show 3fa85f64', 'show src/store.ts'))
    .action(async (id, { json, project }) => {
      print(await withFacade((facade) => facade.show({ id, project })), json, render);
    });
}

function render(shown: ShowResult): string {
  switch (shown.type) {
    case 'thread':
    case 'episode': {
      const isPartial = shown.truncated || shown.messages.some(({ cut }) => cut);
      const note = isPartial ? ' (shortened; show a message by its id to read it whole)' : '';
      const tasks = shown.tasks?.filter(({ title }) => title !== '') ?? [];
      return [
        [`Thread ${shown.threadId}${note}`, shown.title].filter(Boolean).join('\n'),
        ...tasks.map(taskBlock),
        ...shown.messages.map(messageBlock),
      ].join('\n\n');
    }
    case 'observation':
      return sections({
        Observation: [observationEntry(shown.observation)],
        'From messages': shown.observation.episodes.map((uuid) => `  ${shortId(uuid)}`),
      });
    default:
      return sections({
        Fact: shown.edge && [edgeEntry(shown.edge)],
        File: shown.file === undefined ? [] : [`  ${shown.file}`],
        Entity: shown.node && [nodeEntry(shown.node)],
        [shown.edge ? 'Stated alongside' : 'Facts']: shown.facts.map(edgeEntry),
        [`Depended on by (${shown.dependentCount})`]: shown.dependents?.map(codeEntry),
        'Depends on': shown.dependencies?.map(codeEntry),
        History: shown.history.map(edgeEntry),
        'Caused by': shown.causes.map(edgeEntry),
        'Led to': shown.effects.map(edgeEntry),
        Evidence: shown.evidence.map(episodeEntry),
        Related: shown.neighbours.map(({ uuid, name }) => `  ${shortId(uuid)}  ${name}`),
      });
  }
}

function codeEntry({
  name,
  through,
  imports = [],
  calls = [],
  extends: bases = [],
}: CodeNeighbour): string {
  const detail = through
    ? `through ${through}`
    : (imports.length > 0 ? imports : [...bases, ...calls]).join(', ');
  return detail ? `  ${name}  (${detail})` : `  ${name}`;
}
