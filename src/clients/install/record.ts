import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../config/write-file.js';
import type { Client } from '../client.js';
import { hookRuns } from '../hook-log.js';
import { embedded, items, scalar } from '../json.js';
import { runsOurCopy, turnsHooksOff } from './patch.js';

// Which files hold our hooks. A server cannot work that out: Codex hides CODEX_HOME from it.

const recordOf = (home: string): string => join(home, 'hooks.json');

function read(home: string): Record<string, string[]> {
  const record = existsSync(recordOf(home)) ? embedded(readFileSync(recordOf(home), 'utf8')) : {};
  return Object.fromEntries(
    Object.entries(record).map(([client, paths]) => [client, items(paths).map(scalar)]),
  );
}

export function recordHookFile(home: string, client: string, path: string): void {
  const record = read(home);
  if (!record[client]?.includes(path))
    writeAtomically(
      recordOf(home),
      JSON.stringify({ ...record, [client]: [...(record[client] ?? []), path] }),
    );
}

function holdsLiveHooks(path: string): boolean {
  try {
    const text = readFileSync(path, 'utf8');
    return runsOurCopy(text) && /["']sessionStart["']/i.test(text) && !turnsHooksOff(text);
  } catch {
    return false;
  }
}

/** The files that still have our hooks, in whichever folder their client was set up. If none, the record goes. */
export function remainingHookFiles(home: string): string[] {
  const files = Object.values(read(home)).flat().filter(holdsLiveHooks);
  if (files.length === 0) rmSync(recordOf(home), { force: true });
  return files;
}

/** In doubt, no: Layer 0 said twice costs less than Layer 0 not said. */
export function hookDeliversIndex(home: string, { name, hooks }: Client): boolean {
  if (!hooks || hooks.deliversIndex === 'not reliably') return false;
  const isPlugin = name === 'claude-code' && process.env.CLAUDE_PLUGIN_ROOT !== undefined;
  if (!isPlugin && !read(home)[name]?.some(holdsLiveHooks)) return false;
  const last = hookRuns(home, name).find(({ event }) => /^sessionStart$/i.test(event));
  return last ? last.error === undefined : hooks.deliversIndex === 'always';
}
