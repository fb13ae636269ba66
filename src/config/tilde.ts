import { homedir } from 'node:os';
import { join } from 'node:path';

/** Clients' JSON settings pass through no shell, so a leading `~` arrives unexpanded. */
export function expandTilde(path: string): string {
  return /^~(?=$|[\\/])/.test(path) ? join(homedir(), path.slice(1)) : path;
}
