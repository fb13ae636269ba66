import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import { findOnPath, foldersOnPath } from '../../config/command.js';
import { launcherPath } from '../../config/install-folder.js';
import type { Patch } from './patch.js';
import { windowsLauncher } from './runtime.js';

// Two ways to make `threadlore` a command: a link in a folder of the user's that is on the PATH
// already, or else a line in the shell's start-up file.

const IS_WINDOWS = process.platform === 'win32';
const WINDOWS_LINK = windowsLauncher('%LOCALAPPDATA%\\threadlore\\');
const MARK = '# added by threadlore init';

function placesForLink(): string[] {
  if (!IS_WINDOWS)
    return ['.local/bin', 'bin'].map((folder) => join(homedir(), folder, 'threadlore'));
  const apps = process.env.LOCALAPPDATA;
  // Windows puts this folder on every user's PATH.
  return apps ? [join(apps, 'Microsoft', 'WindowsApps', 'threadlore.cmd')] : [];
}

/** Where a link would make it a command, unless it is one already. */
export function linkToMake(): string | undefined {
  if (findOnPath('threadlore')) return undefined;
  return placesForLink().find(
    (path) =>
      foldersOnPath().some((folder) => relative(folder, dirname(path)) === '') &&
      !lstatSync(path, { throwIfNoEntry: false }),
  );
}

export function makeLink(path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  if (IS_WINDOWS) writeFileSync(path, WINDOWS_LINK);
  else symlinkSync(launcherPath(), path);
}

export function ourLinks(): string[] {
  return placesForLink().filter(isOurLink);
}

function isOurLink(path: string): boolean {
  try {
    return IS_WINDOWS
      ? readFileSync(path, 'utf8') === WINDOWS_LINK
      : readlinkSync(path) === launcherPath();
  } catch {
    return false;
  }
}

/** The line for each shell that we know, by the shell's name. */
export function profilePatches(): Record<string, Patch> {
  if (IS_WINDOWS) return {};
  const folder = `$HOME/${relative(homedir(), dirname(launcherPath()))}`;
  const line = `export PATH="$PATH:${folder}"`;
  const config = process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
  // macOS's terminals start login shells, which read only the first of these that exists.
  const ofLogin = ['.bash_profile', '.bash_login', '.profile'].find((name) =>
    existsSync(join(homedir(), name)),
  );
  const ofBash = process.platform === 'darwin' ? (ofLogin ?? '.bash_profile') : '.bashrc';
  return {
    bash: linePatch(join(homedir(), ofBash), line),
    zsh: linePatch(join(process.env.ZDOTDIR || homedir(), '.zshrc'), line),
    fish: linePatch(join(config, 'fish', 'config.fish'), `set -gx PATH $PATH "${folder}"`),
  };
}

/** The line for the user's own shell, if nothing else makes `threadlore` a command. */
export function profileToPatch(): Patch | undefined {
  if (findOnPath('threadlore') || linkToMake()) return undefined;
  return profilePatches()[basename(process.env.SHELL ?? '')];
}

function linePatch(path: string, command: string): Patch {
  const line = `${command} ${MARK}\n`;
  const withLine = (text: string): string => `${text}${/[^\n]$/.test(text) ? '\n' : ''}${line}`;
  return {
    path,
    adds: 'the line that puts threadlore on the PATH',
    isPresent: (text) => text.includes(MARK),
    apply: (text) => (text.includes(MARK) ? text : withLine(text)),
    revert: (text, original = '') =>
      text === withLine(original)
        ? original
        : text.replace(new RegExp(`^.*${MARK}\\r?\\n?`, 'gm'), ''),
  };
}
