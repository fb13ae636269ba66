import type { Command } from '@commander-js/extra-typings';
import type { ProjectsResult } from '../../api/results.js';
import { table } from '../format.js';
import { example, jsonOption, projectOption } from '../options.js';
import { print, withFacade } from '../output.js';

export function addProjects(program: Command): void {
  const projects = program
    .command('projects')
    .description('list projects, or merge two')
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
