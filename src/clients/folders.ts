import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { expandTilde } from '../config/tilde.js';

/** The folder that a variable names, or else the usual one, which may start with `~`. */
export function folderFrom(variable: string, usual: string): string {
  return resolve(expandTilde(process.env[variable] || usual));
}

/** Where a desktop program keeps its settings on this system. */
export function appFolder(name: string): string {
  const byPlatform: Partial<Record<NodeJS.Platform, string | undefined>> = {
    darwin: join(homedir(), 'Library', 'Application Support'),
    win32: process.env.APPDATA,
  };
  return join(byPlatform[process.platform] ?? folderFrom('XDG_CONFIG_HOME', '~/.config'), name);
}
