import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { embedded, integer, text } from './json.js';

// A hook cannot complain to anyone, and the store may be what is broken. So each event leaves a
// small file, which `doctor` reads.

export interface HookRun {
  readonly event: string;
  readonly at: number;
  readonly error?: string;
}

const folderOf = (home: string, client: string): string => join(home, 'logs', client);

export function logHookRun(home: string, client: string, run: HookRun): void {
  const folder = folderOf(home, client);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(join(folder, `${run.event}.json`), JSON.stringify(run), { mode: 0o600 });
  } catch {
    // `doctor` finds out for itself that the folder cannot be written to.
  }
}

/** The last run of each event, the latest first. */
export function hookRuns(home: string, client: string): HookRun[] {
  const folder = folderOf(home, client);
  try {
    const runs = readdirSync(folder).map((name) =>
      embedded(readFileSync(join(folder, name), 'utf8')),
    );
    return runs
      .flatMap(({ event, at, error }) =>
        text(event) ? { event: String(event), at: integer(at) ?? 0, error: text(error) } : [],
      )
      .sort((a, b) => b.at - a.at);
  } catch {
    return [];
  }
}

export function clearHookRuns(home: string, client: string): void {
  rmSync(folderOf(home, client), { recursive: true, force: true });
}
