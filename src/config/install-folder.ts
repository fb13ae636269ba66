import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where `init` puts the copy of Threadlore that clients run. */
export function installFolder(): string {
  const isWindows = process.platform === 'win32';
  return join(
    isWindows ? (process.env.LOCALAPPDATA ?? homedir()) : join(homedir(), '.local', 'share'),
    'threadlore',
  );
}

/** The script there that runs the copy. */
export function launcherPath(): string {
  return join(installFolder(), process.platform === 'win32' ? 'threadlore.cmd' : 'threadlore');
}
