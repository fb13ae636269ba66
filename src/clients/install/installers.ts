import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { claudeInstaller } from '../claude-code/install.js';
import { codexInstaller } from '../codex/install.js';
import { cursorInstaller } from '../cursor/install.js';
import type { Installer } from './patch.js';

export const INSTALLERS: readonly Installer[] = [claudeInstaller, codexInstaller, cursorInstaller];

export function isOnThisMachine({ traces, program }: Installer): boolean {
  return traces().some((path) => existsSync(path)) || findOnPath(program) !== undefined;
}

export function findOnPath(program: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const endings = process.platform === 'win32' ? ['.exe', '.cmd'] : [''];
  return folders
    .flatMap((folder) => endings.map((ending) => join(folder, program + ending)))
    .find((path) => existsSync(path));
}
