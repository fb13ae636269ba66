import type { Command } from '@commander-js/extra-typings';
import type { LeavingFact, SyncPreview, SyncResult } from '../../api/sync.js';
import { ourCommand } from '../../config/command.js';
import { readConfig } from '../../config/config-file.js';
import { findHome } from '../../config/settings.js';
import { oneLine } from '../../text/clip.js';
import { describeShared, plural, shortId, table } from '../format.js';
import { example, jsonOption } from '../options.js';
import { print, warn, withAdmin } from '../output.js';

const WHICH = "a name or a folder (default: this folder's)";
const noServer = (): string =>
  `No server is set yet. Run "${ourCommand('config set syncUrl postgres://user:password@host/database')}".`;
const onlyHere = (): string =>
  `Your clients may not pass THREADLORE_SYNC_URL on. For syncing in the background, set it with "${ourCommand('config set syncUrl')}".`;

export function addSync(program: Command): void {
  const sync = program
    .command('sync')
    .description('exchange shared projects with a PostgreSQL server, once')
    .option('--dry-run', 'show what would leave, and send nothing')
    .addOption(jsonOption)
    .addHelpText('after', example('sync add --dry-run', 'sync add', 'sync'))
    .action(async ({ json, dryRun }) => {
      if (dryRun) print(await withAdmin((admin) => admin.previewSync()), json, renderPreview);
      else print(await withAdmin((admin) => admin.sync()), json, render);
    });
  sync
    .command('add')
    .description("share this project's facts, decisions and rules")
    .option('--threads', 'send its conversations too: for your own machines')
    .option('--global', 'share your personal memories instead: for your own machines')
    .option('-p, --project <project>', WHICH)
    .option('--as <key>', 'its name on the server (default: its git remote, or its name)')
    .option('--author <name>', "the name that your memories go by (default: git's user.name)")
    .addHelpText('after', example('sync add', 'sync add --threads --dry-run'))
    .action(async ({ as: key, ...options }) => {
      const [{ json, dryRun }, request] = [sync.opts(), { ...options, key }];
      if (dryRun)
        return print(await withAdmin((admin) => admin.previewSync(request)), json, renderPreview);
      const shared = await withAdmin((admin) => admin.share(request));
      const what = shared.threads ? 'facts and threads' : 'facts, decisions and rules';
      print(
        shared,
        json,
        () =>
          `Sharing the ${what} of ${shared.project} as ${shared.key}, under the name ${shared.author}.\nThe next "${ourCommand('sync')}" sends ${plural(shared.unsent, 'record')}.`,
      );
      if (!shared.configured) warn(noServer());
      else if (!readConfig(findHome()).syncUrl) warn(onlyHere());
    });
  sync
    .command('remove')
    .description('stop sharing a project')
    .option('--threads', 'only its conversations')
    .option('--global', 'your personal memories')
    .option('-p, --project <project>', WHICH)
    .addHelpText('after', example('sync remove'))
    .action(async (request) => {
      if (sync.opts().dryRun) sync.error('--dry-run is for "sync" and "sync add".');
      print(
        await withAdmin((admin) => admin.unshare(request)),
        sync.opts().json,
        ({ project }) =>
          `${request.threads ? 'The archive of ' : ''}${project} is no longer shared. What was sent stays on the server, and what was pulled stays here.`,
      );
    });
}

function render({ pushed, pulled, forgotten, projects }: SyncResult): string {
  const removed =
    forgotten > 0
      ? ` Removed ${forgotten} that ${forgotten === 1 ? 'was' : 'were'} forgotten elsewhere.`
      : '';
  return [
    `Sent ${plural(pushed, 'record')} and received ${pulled.toLocaleString('en-US')}.${removed}`,
    ...(projects.length > 0 ? [table(projects.flatMap(describeShared))] : []),
  ].join('\n');
}

function describeLeaving({ fact, kind, entities, attributes = {} }: LeavingFact): string[] {
  const details = {
    entities: entities.map(({ name, type }) => `${name} (${type})`),
    attributes: Object.entries(attributes).map(([key, value]) => `${key}=${JSON.stringify(value)}`),
  };
  return [
    `  ${kind.padEnd(10)}  ${oneLine(fact)}`,
    ...Object.entries(details)
      .filter(([, items]) => items.length > 0)
      .map(([label, items]) => `${' '.repeat(14)}${label}: ${oneLine(items.join(', '))}`),
  ];
}

function renderPreview({ projects }: SyncPreview): string {
  const parts = projects.map(({ project, key, author, facts, threads, endings, forgotten }) => {
    const lines = [
      ...facts.flatMap(describeLeaving),
      ...threads.map(
        ({ threadId, messages }) =>
          `  thread      ${shortId(threadId)}, ${plural(messages, 'message')}`,
      ),
      ...(endings > 0 ? [`  Word that ${plural(endings, 'fact')} ended.`] : []),
      ...(forgotten > 0 ? [`  Word to forget ${plural(forgotten, 'record')}.`] : []),
    ];
    return lines.length === 0
      ? `Nothing would leave ${project}.`
      : [`This would leave ${project} for ${key}, under the name ${author}:`, ...lines].join('\n');
  });
  return parts.join('\n\n') || 'No project is shared, so nothing would leave.';
}
