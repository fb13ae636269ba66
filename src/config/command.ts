import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, sep } from 'node:path';
import { packageFolder, stampOf } from '../package.js';
import { shellOrPowerShellCommand } from '../text/shell.js';
import { launcherPath } from './install-folder.js';

/** One of our commands, written so that it works as it stands in the user's shell. */
export function ourCommand(words = ''): string {
  return `${ourProgram()} ${words}`.trimEnd();
}

function ourProgram(): string {
  const found = findOnPath('threadlore');
  if (found && !isAnotherVersion(found)) return 'threadlore';
  if (existsSync(launcherPath())) return pathAsWord(launcherPath());
  const script = join(packageFolder(), 'bin', 'threadlore');
  return shellOrPowerShellCommand([findOnPath('node') ? 'node' : process.execPath, script]);
}

/** Such as an earlier `npm install --global`, which could not open the store. */
function isAnotherVersion(command: string): boolean {
  const stamp = stampOf(join(realpathSync(command), '..', '..'));
  return stamp !== undefined && stamp !== stampOf(packageFolder());
}

function pathAsWord(path: string): string {
  const short = shortPath(path);
  return short.startsWith('~') ? short : shellOrPowerShellCommand([path]);
}

export function shortPath(path: string): string {
  return process.platform !== 'win32' && path.startsWith(homedir() + sep)
    ? `~${path.slice(homedir().length)}`
    : path;
}

/** The folders on the PATH, without those that npx or an npm script adds for a moment. */
export function foldersOnPath(): string[] {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => folder !== '' && !/node_modules[\\/]\.bin[\\/]?$/.test(folder));
}

export function findOnPath(program: string): string | undefined {
  return allOnPath(program)[0];
}

export function allOnPath(program: string): string[] {
  const endings = process.platform === 'win32' ? ['.exe', '.cmd'] : [''];
  return foldersOnPath()
    .flatMap((folder) => endings.map((ending) => join(folder, program + ending)))
    .filter((path) => existsSync(path));
}
