import type { Command } from '@commander-js/extra-typings';
import type { ProjectsResult, SplitReason, SplitResult, SplitThread } from '../../api/results.js';
import { day, plural, shortId, table } from '../format.js';
import { collect, example, jsonOption, projectOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addProjects(program: Command): void {
  const projects = program
    .command('projects')
    .description('list projects, merge two, or split one')
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText('after', example('projects', 'projects merge old-api api'))
    .action(async ({ json, project }) => {
      print(await withFacade((facade) => facade.projects({ project })), json, render);
    });
  projects
    .command('merge')
    .description('move all of one project into another; its name and folders then lead there')
    .argument('<from>', 'a name or folder')
    .argument('<into>', 'a name or folder')
    .addHelpText('after', example('projects merge old-api api'))
    .action(async (from, into) => {
      print(
        await withFacade((facade) => facade.mergeProjects({ from, into })),
        projects.opts().json,
        render,
      );
    });
  projects
    .command('split')
    .description('give a folder a project of its own, with the threads that ran there')
    .argument('<into>', "a folder; or a project's name, to move only the threads that you name")
    .option('--from <project>', 'the project that has the threads (default: the one it shared)')
    .option('--thread <id>', 'move this thread too (repeatable)', collect)
    .option('--keep <id>', 'leave this thread where it is (repeatable)', collect)
    .option('--dry-run', 'list what would move, and change nothing')
    .addHelpText('after', example('projects split ~/client-two --dry-run'))
    .action(async (into, { thread: threads, ...options }) => {
      print(
        await withFacade((facade) => facade.splitProject({ into, threads, ...options })),
        projects.opts().json,
        renderSplit,
      );
    });
}

const REASONS: Readonly<Record<SplitReason, string>> = {
  asked: 'as asked',
  folder: 'by its folder',
  transcript: 'by its transcript',
  paths: 'by its paths',
  time: 'by its time',
  edit: 'edits a moved fact',
};

function renderSplit({ from, into, dryRun, moved, stayed, unknown }: SplitResult): string {
  const rows = (threads: readonly SplitThread[]): string =>
    table(
      threads.map(({ threadId, updatedAt, kind, reason, title }) => [
        `  ${shortId(threadId)}`,
        day(updatedAt),
        kind,
        ...(reason ? [REASONS[reason]] : []),
        title,
      ]),
    );
  // The user may want to overrule a guess.
  const guessed = stayed.filter(({ reason }) => reason === 'paths' || reason === 'time');
  return [
    `${dryRun ? 'Would move' : 'Moved'} ${plural(moved.length, 'thread')} from ${from} to ${into}.`,
    moved.length > 0 && rows(moved),
    stayed.length > 0 &&
      `Staying in ${from}: ${plural(stayed.length, 'thread')}${guessed.length > 0 ? ', these by a guess:' : '.'}`,
    guessed.length > 0 && rows(guessed),
    unknown.length > 0 &&
      `Nothing says where these belong, so they stay. To move one, run this again with --thread ID.\n${rows(unknown)}`,
  ]
    .filter(Boolean)
    .join('\n');
}

function render({ projects }: ProjectsResult): string {
  if (projects.length === 0)
    return 'No projects yet. One is made with the first thing that is stored.';
  const rows = projects.map(({ current, name, threads, facts, remotes, paths }) => [
    current ? '*' : ' ',
    name,
    String(threads),
    String(facts),
    remotes[0] ?? paths[0] ?? '',
  ]);
  return table([[' ', 'PROJECT', 'THREADS', 'FACTS', 'WHERE'], ...rows]);
}
