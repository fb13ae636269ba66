import { homedir } from 'node:os';
import { join } from 'node:path';
import { folderFrom } from '../folders.js';

export function claudeFolder(): string {
  return folderFrom('CLAUDE_CONFIG_DIR', '~/.claude');
}

/** Beside the folder by default, but inside it when the folder was moved. */
export function claudeStateFile(): string {
  return join(process.env.CLAUDE_CONFIG_DIR ? claudeFolder() : homedir(), '.claude.json');
}
