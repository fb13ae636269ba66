import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Client } from '../client.js';

const folder = (): string => join(homedir(), '.codeium', 'windsurf');

export const windsurf: Client = {
  name: 'windsurf',
  title: 'Windsurf',
  program: 'windsurf',
  traces: () => [folder()],
  nextStep: 'Restart Windsurf.',
  instructionFiles: ['AGENTS.md'],
  server: () => ({ path: join(folder(), 'mcp_config.json') }),
};
