import { join } from 'node:path';
import type { Client } from '../client.js';
import { appFolder } from '../folders.js';

const profile = (): string => join(appFolder('Code'), 'User');

export const vscode: Client = {
  name: 'vscode',
  title: 'VS Code',
  traces: () => [profile()],
  mcpName: 'visual studio code',
  nextStep: 'Trust the server when VS Code asks.',
  instructionFiles: ['AGENTS.md', '.github/copilot-instructions.md'],
  server: () => ({ path: join(profile(), 'mcp.json'), key: 'servers', fields: { type: 'stdio' } }),
};
