import { closeSync, constants, existsSync, openSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Client } from '../clients/client.js';
import { CLIENTS } from '../clients/clients.js';
import { clearHookRuns } from '../clients/hook-log.js';
import { removeIfEmpty } from '../clients/install/replace-folder.js';
import { patchesOf } from '../clients/install/patches.js';
import { profilePatches, ourLinks } from '../clients/install/path-entry.js';
import { remainingHookFiles } from '../clients/install/record.js';
import { launchFor, removeRuntime } from '../clients/install/runtime.js';
import { uninstall as unpatch, type Change } from '../clients/install/settings-file.js';
import { shortPath } from '../config/command.js';
import { installFolder } from '../config/install-folder.js';
import { findHome } from '../config/settings.js';
import { ThreadloreError } from '../errors.js';
import { print, say } from './output.js';
import { changeAsJson, confirm, namedClients, reportProblems } from './setup.js';

export interface UninstallFlags {
  readonly purge?: boolean;
  readonly yes?: boolean;
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

/** The home can be any folder, so only what we put there is ever deleted. */
const OURS_IN_THE_HOME =
  /^(?:memory\.db(?:-wal|-shm|\.format-\d+\.bak.*|\.restoring-\d+)?|damaged-[\d-]+T[\d-]+Z|config\.json|hooks\.json|model-offered|paused|pauses|off-sessions|typed-command)$/;

/** libuv's UV_FS_O_EXLOCK on Windows. Node passes it on, but has no name for it. */
const WITHOUT_SHARING = 0x1000_0000;

export async function uninstall(flags: UninstallFlags): Promise<void> {
  const home = findHome();
  const launch = launchFor(home);
  const clients = namedClients(flags).length > 0 ? namedClients(flags) : CLIENTS;
  const unwire = (some: readonly Client[], isDryRun: boolean): Change[] =>
    some.flatMap((client) => patchesOf(client, launch).map((patch) => unpatch(patch, isDryRun)));

  // Only the memory cannot be had back by running init again, so only that is asked about.
  if (
    flags.purge &&
    !flags.dryRun &&
    !flags.yes &&
    !(await confirm(`Delete all memory in ${shortPath(home)} for good?`, false))
  )
    return say('Nothing was changed.', flags.json);
  if (flags.purge && !flags.dryRun) refuseStoreInUse(home);
  const isDryRun = flags.dryRun ?? false;
  const changes = unwire(clients, isDryRun);
  const left = isDryRun ? CLIENTS.filter((client) => !clients.includes(client)) : CLIENTS;
  const remaining = isDryRun ? [] : remainingHookFiles(home);
  const isStillUsed =
    remaining.length > 0 || unwire(left, true).some(({ action }) => action !== 'none');
  const isLast = !isStillUsed && existsSync(installFolder());
  const links = isLast ? ourLinks() : [];
  if (isLast) changes.push(...removeProfileLines(isDryRun));
  if (!isDryRun) {
    for (const { name } of clients) clearHookRuns(home, name);
    for (const path of links) rmSync(path);
    if (isLast) removeRuntime();
    if (flags.purge) purge(home);
  }
  const lines = [
    ...changes
      .filter(({ action }) => action !== 'none')
      .map(
        ({ patch }) =>
          `${flags.dryRun ? 'Would take' : 'Took'} ${patch.adds.replace(/hooks on .*/, 'hooks')} out of ${shortPath(patch.path)}`,
      ),
    ...(isLast ? [...links, installFolder()] : []).map(
      (path) => `${isDryRun ? 'Would remove' : 'Removed'} ${shortPath(path)}`,
    ),
    ...(clients === CLIENTS ? remaining : []).map(
      (path) =>
        `${shortPath(path)} still has our hooks. If a variable moved that folder, set it and run uninstall again.`,
    ),
  ];
  const memory = flags.purge
    ? `${flags.dryRun ? 'Would delete' : 'Deleted'} the memory in ${shortPath(home)}.`
    : `The memory stays in ${shortPath(home)}. To delete it too, ${isLast && !isDryRun ? 'delete that folder' : 'add --purge'}.`;
  print(
    { changes: changes.map(changeAsJson), isPurged: Boolean(flags.purge && !flags.dryRun) },
    flags.json,
    () => [...(lines.length > 0 ? lines : ['No client was set up.']), memory].join('\n'),
  );
  reportProblems(changes, 'uninstall');
}

/** A start-up file that cannot be read was never changed by us. */
function removeProfileLines(isDryRun: boolean): Change[] {
  return Object.values(profilePatches())
    .filter((patch) => unpatch(patch, true).action !== 'none')
    .map((patch) => unpatch(patch, isDryRun));
}

/** Windows deletes no open file. Finding that out later would leave no command to finish with. */
function refuseStoreInUse(home: string): void {
  const path = join(home, 'memory.db');
  if (process.platform !== 'win32' || !existsSync(path)) return;
  try {
    closeSync(openSync(path, constants.O_RDONLY | WITHOUT_SHARING));
  } catch {
    throw new ThreadloreError(
      'STORE_ERROR',
      `${path} is in use, so nothing was changed. Close the clients that run Threadlore, then run this again.`,
    );
  }
}

function purge(home: string): void {
  if (!existsSync(home)) return;
  for (const name of readdirSync(home))
    if (OURS_IN_THE_HOME.test(name)) rmSync(join(home, name), { recursive: true, force: true });
  for (const { name } of CLIENTS) clearHookRuns(home, name);
  for (const folder of [join(home, 'logs'), home]) removeIfEmpty(folder);
}
