import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Client } from '../client.js';
import { appFolder, folderFrom } from '../folders.js';

const dataFolder = (): string =>
  folderFrom('CLINE_DATA_DIR', join(folderFrom('CLINE_DIR', '~/.cline'), 'data'));
/** Older versions of the extension keep their settings inside VS Code's. */
const olderFolder = (): string =>
  join(appFolder('Code'), 'User', 'globalStorage', 'saoudrizwan.claude-dev');

function settingsFile(): string {
  const fileIn = (folder: string): string => join(folder, 'settings', 'cline_mcp_settings.json');
  const [present, older] = [fileIn(dataFolder()), fileIn(olderFolder())];
  return folderFrom(
    'CLINE_MCP_SETTINGS_PATH',
    !existsSync(present) && existsSync(older) ? older : present,
  );
}

export const cline: Client = {
  name: 'cline',
  title: 'Cline',
  program: 'cline',
  traces: () => [dataFolder(), settingsFile()],
  nextStep: 'Start a new task.',
  instructionFiles: ['AGENTS.md'],
  server: () => ({ path: settingsFile() }),
};
