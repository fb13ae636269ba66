import type { Command } from '@commander-js/extra-typings';
import type { StatusResult } from '../../api/results.js';
import { ourCommand } from '../../config/command.js';
import {
  describeModel,
  describePause,
  describeSearch,
  describeShared,
  describeUsage,
  plural,
  table,
} from '../format.js';
import { example, jsonOption, projectOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addStatus(program: Command): void {
  program
    .command('status')
    .description('show what the store holds, and its background jobs')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('status --json'))
    .action(async ({ json, project }) => {
      print(await withFacade(({ memory }) => memory.status({ project })), json, render);
    });
}

function render(status: StatusResult): string {
  const { jobs, observer, llm } = status;
  const compression =
    observer.observationTokens > 0
      ? ` (${plural(observer.observedTokens, 'token')} compressed to ${observer.observationTokens.toLocaleString('en-US')}, which saves ${status.tokensSaved.toLocaleString('en-US')})`
      : '';
  return table([
    ...(status.pausedSince ? [['Paused', describePause(Date.parse(status.pausedSince))]] : []),
    [
      'Store',
      `${status.path} (${(status.bytes / 2 ** 20).toFixed(1)} MB, ${plural(status.projects, 'project')})`,
    ],
    ['This project', status.project],
    [
      'Archive',
      `${plural(status.threads, 'thread')}, ${plural(status.documents, 'document')}, ${plural(status.episodes, 'episode')}`,
    ],
    ['Graph', `${plural(status.facts, 'fact')}, ${plural(status.entities, 'entity', 'entities')}`],
    ['Observer', plural(status.observations, 'observation') + compression],
    ['Search', describeSearch(status.embeddings)],
    ['Model', describeModel(llm)],
    ...(llm.state === 'off' && llm.total.calls === 0
      ? []
      : [
          [
            'Spent today',
            `${describeUsage(llm.today)}; the cap is ${plural(llm.dailyTokens, 'token')}`,
          ],
          ['Spent in all', describeUsage(llm.total)],
        ]),
    ...(status.sync?.projects.flatMap(describeShared) ?? []),
    ...(status.sync?.configured === false
      ? [['Sync error', `No server is set. Run "${ourCommand('config set syncUrl URL')}".`]]
      : []),
    ['Jobs', `${jobs.pending} pending, ${jobs.scheduled} scheduled, ${jobs.failed} failed`],
    ...status.failures.map(({ job, error }) => [
      'Last error',
      `${job}: ${error === llm.reason ? 'as above' : error} ("${ourCommand('observe')}" tries again)`,
    ]),
  ]);
}
