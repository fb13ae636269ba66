import type { Command } from '@commander-js/extra-typings';
import type { ForgetResult } from '../../api/results.js';
import { ourCommand } from '../../config/command.js';
import { ThreadloreError } from '../../errors.js';
import { daySaid, entry, plural, sections, shortId } from '../format.js';
import { example, jsonOption, projectOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addForget(program: Command): void {
  program
    .command('forget')
    .description('delete facts, messages or a thread for good')
    .argument('[uuids...]', 'facts, messages or observations')
    .option('--thread <id>', 'a thread, with all that was learnt from it')
    .option('--query <words>', 'delete nothing, and list what matches')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('forget --query "staging host"', 'forget 3fa85f64'))
    .action(async (uuids, { json, thread, query, project }) => {
      if ((uuids.length > 0 || thread !== undefined) === (query !== undefined)) {
        throw new ThreadloreError(
          'INVALID_ARGUMENT',
          'Give uuids or --thread to delete, or else --query alone to list what matches.',
        );
      }
      const request = {
        uuids: uuids.length > 0 ? uuids : undefined,
        threadId: thread,
        query,
        project,
      };
      print(await withFacade(({ memory }) => memory.forget(request)), json, render);
    });
}

function render({ forgotten, sources, matches = [] }: ForgetResult): string {
  if (!forgotten) {
    const entries = matches.map(({ uuid, content, type, createdAt, sessionId }) =>
      entry(uuid, content, [
        type,
        daySaid(createdAt, type),
        sessionId && `thread ${shortId(sessionId)}`,
      ]),
    );
    return (
      sections({
        [`Nothing was deleted. To delete any of these, pass their ids to "${ourCommand('forget')}".`]:
          entries,
      }) || 'Nothing matches.'
    );
  }
  const { threads, episodes, facts, entities, observations } = forgotten;
  const counts = [
    plural(threads, 'thread'),
    plural(episodes, 'episode'),
    plural(facts, 'fact'),
    plural(entities, 'entity', 'entities'),
    plural(observations, 'observation'),
  ].filter((count) => !count.startsWith('0 '));
  const summary =
    counts.length > 0 ? `Forgot ${counts.join(', ')}.` : 'That was forgotten already.';
  return sources ? `${summary}\nSources: ${sources.map(shortId).join(' ')}` : summary;
}
