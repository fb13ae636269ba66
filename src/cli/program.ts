import { Command } from '@commander-js/extra-typings';
import { VERSION } from '../package.js';
import { addBackup } from './commands/backup.js';
import { addBatches } from './commands/batches.js';
import { addConfig } from './commands/config.js';
import { addContext } from './commands/context.js';
import { addDashboard } from './commands/dashboard.js';
import { addDoctor } from './commands/doctor.js';
import { addEmbed } from './commands/embed.js';
import { addExport } from './commands/export.js';
import { addForget } from './commands/forget.js';
import { addHandoff } from './commands/handoff.js';
import { addHook } from './commands/hook.js';
import { addImport } from './commands/import.js';
import { addInit } from './commands/init.js';
import { addObservations } from './commands/observations.js';
import { addObserve } from './commands/observe.js';
import { addPause, addResume } from './commands/pause.js';
import { addProjects } from './commands/projects.js';
import { addRebuild } from './commands/rebuild.js';
import { addRestore } from './commands/restore.js';
import { addReview } from './commands/review.js';
import { addSearch } from './commands/search.js';
import { addSelfCheck } from './commands/self-check.js';
import { addServe } from './commands/serve.js';
import { addShow } from './commands/show.js';
import { addStatus } from './commands/status.js';
import { addStore } from './commands/store.js';
import { addStudy } from './commands/study.js';
import { addSync } from './commands/sync.js';
import { addThreads } from './commands/threads.js';
import { addTokens } from './commands/tokens.js';
import { addUninstall } from './commands/uninstall.js';
import { addWatch } from './commands/watch.js';
import { addWebhooks } from './commands/webhooks.js';
import { example } from './options.js';

/** By their headings in the help. */
const COMMANDS = {
  'Setting up:': [addInit, addDoctor, addConfig, addPause, addResume, addUninstall],
  'Using the memory:': [
    addSearch,
    addContext,
    addHandoff,
    addStore,
    addForget,
    addReview,
    addDashboard,
  ],
  'Looking inside:': [addStatus, addThreads, addShow, addProjects, addObservations],
  'Filling it:': [addImport, addWatch, addObserve, addStudy, addEmbed],
  'Keeping it:': [addBackup, addExport, addRestore, addRebuild, addSync],
  'For other programs:': [addServe, addHook, addTokens, addBatches, addWebhooks],
};

export function buildProgram(): Command {
  const program = new Command('threadlore')
    .description('Persistent memory for coding agents. With no command, runs the MCP server.')
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError('(add --help for usage)')
    .addHelpText('after', example('init', 'search "why did we drop redis"'));
  for (const [heading, commands] of Object.entries(COMMANDS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program);
  }
  addSelfCheck(program);
  program.commandsGroup('Help:').helpCommand(true);
  // After the commands are made, so that theirs still show their arguments.
  return program.configureHelp({ subcommandTerm: (command) => command.name() });
}

/** No command means `serve`. Commander's own default would take a mistyped command for an argument. */
export function withDefaultCommand(args: readonly string[]): string[] {
  return args.length === 0 || /^--(?:tools|project)\b/.test(args[0] ?? '')
    ? ['serve', ...args]
    : [...args];
}
