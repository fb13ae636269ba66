import { join } from 'node:path';
import type { Client } from '../client.js';
import { appFolder } from '../folders.js';

export const claudeDesktop: Client = {
  name: 'claude-desktop',
  title: 'Claude Desktop',
  traces: () => [appFolder('Claude')],
  mcpName: 'claude-ai',
  nextStep: 'Quit Claude Desktop, and open it again.',
  server: () => ({ path: join(appFolder('Claude'), 'claude_desktop_config.json') }),
};
