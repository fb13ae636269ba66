import { homedir } from 'node:os';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Server } from '@modelcontextprotocol/sdk/server/index.js';

/** The first folder that the client says it has open, if it says. */
export async function openFolderOf(server: Server): Promise<string | undefined> {
  try {
    const { roots } = await server.listRoots(undefined, { timeout: 2_000 });
    return roots[0] && fileURLToPath(roots[0].uri);
  } catch {
    // No answer, or a folder on another machine.
    return undefined;
  }
}

/** Whether we were started where a desktop program starts things, and so in no project. */
export function isNowhere(): boolean {
  return [homedir(), dirname(process.cwd())].includes(process.cwd());
}
