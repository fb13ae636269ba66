import { existsSync } from 'node:fs';
import { findOnPath } from '../../config/command.js';
import { claudeInstaller } from '../claude-code/install.js';
import { codexInstaller } from '../codex/install.js';
import { cursorInstaller } from '../cursor/install.js';
import type { Installer } from './patch.js';

export const INSTALLERS: readonly Installer[] = [claudeInstaller, codexInstaller, cursorInstaller];

export function isOnThisMachine({ traces, program }: Installer): boolean {
  return traces().some((path) => existsSync(path)) || findOnPath(program) !== undefined;
}
