import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Client } from '../client.js';
import { appFolder } from '../folders.js';

function folder(): string {
  if (process.platform === 'darwin') return join(homedir(), '.config', 'zed');
  return appFolder(process.platform === 'win32' ? 'Zed' : 'zed');
}

// No `program`: on Linux, `zed` is also ZFS's event daemon.
export const zed: Client = {
  name: 'zed',
  title: 'Zed',
  traces: () => [folder()],
  nextStep: 'Open a new thread in its agent panel.',
  server: () => ({ path: join(folder(), 'settings.json'), key: 'context_servers' }),
};
