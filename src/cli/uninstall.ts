import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { clearHookRuns } from '../clients/hook-log.js';
import { INSTALLERS } from '../clients/install/installers.js';
import type { Installer } from '../clients/install/patch.js';
import { anyHooksRemain } from '../clients/install/record.js';
import {
  installFolder,
  launchFor,
  removeIfEmpty,
  removeRuntime,
} from '../clients/install/runtime.js';
import { uninstall as unpatch, type Change } from '../clients/install/settings-file.js';
import { findHome } from '../config/settings.js';
import { print, say } from './output.js';
import {
  changeAsJson,
  confirm,
  namedClients,
  reportProblems,
  shortPath,
  type ClientFlags,
} from './setup.js';

export interface UninstallFlags extends ClientFlags {
  readonly purge?: boolean;
  readonly yes?: boolean;
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

/** The home can be any folder, so only what we put there is ever deleted. */
const OURS_IN_THE_HOME =
  /^(?:memory\.db(?:-wal|-shm|\.format-\d+\.bak.*|\.restoring-\d+)?|damaged-[\d-]+T[\d-]+Z|config\.json|hooks\.json|model-offered)$/;

export async function uninstall(flags: UninstallFlags): Promise<void> {
  const home = findHome();
  const launch = launchFor(home);
  const clients = namedClients(flags).length > 0 ? namedClients(flags) : INSTALLERS;
  const unwire = (some: readonly Installer[], isDryRun: boolean): Change[] =>
    some.flatMap((client) =>
      [client.server(launch), client.hooks(launch)].map((patch) => unpatch(patch, isDryRun)),
    );

  // Only the memory cannot be had back by running init again, so only that is asked about.
  if (
    flags.purge &&
    !flags.dryRun &&
    !flags.yes &&
    !(await confirm(`Delete all memory in ${shortPath(home)} for good?`, false))
  )
    return say('Nothing was changed.', flags.json);
  const changes = unwire(clients, flags.dryRun ?? false);
  const lines = changes
    .filter(({ action }) => action !== 'none')
    .map(
      ({ patch }) =>
        `${flags.dryRun ? 'Would take' : 'Took'} ${patch.adds.replace(/ on .*/, '')} out of ${shortPath(patch.path)}`,
    );

  if (!flags.dryRun) {
    for (const { name } of clients) clearHookRuns(home, name);
    const isStillUsed =
      anyHooksRemain(home) || unwire(INSTALLERS, true).some(({ action }) => action !== 'none');
    if (!isStillUsed && existsSync(installFolder())) {
      removeRuntime();
      lines.push(`Removed ${shortPath(installFolder())}`);
    }
    if (flags.purge) purge(home);
  }
  const memory = flags.purge
    ? `${flags.dryRun ? 'Would delete' : 'Deleted'} the memory in ${shortPath(home)}.`
    : `The memory stays in ${shortPath(home)}. To delete it too, add --purge.`;
  print(
    { changes: changes.map(changeAsJson), isPurged: Boolean(flags.purge && !flags.dryRun) },
    flags.json,
    () => [...(lines.length > 0 ? lines : ['No client was set up.']), memory].join('\n'),
  );
  reportProblems(changes, 'uninstall');
}

function purge(home: string): void {
  if (!existsSync(home)) return;
  for (const name of readdirSync(home))
    if (OURS_IN_THE_HOME.test(name)) rmSync(join(home, name), { recursive: true, force: true });
  for (const { name } of INSTALLERS) clearHookRuns(home, name);
  for (const folder of [join(home, 'logs'), home]) removeIfEmpty(folder);
}
