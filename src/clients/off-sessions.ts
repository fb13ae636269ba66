import { appendFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { sessionKey } from '../archive/injected.js';
import { textIfAny } from '../config/read-file.js';
import type { HookEvent } from './client.js';
import { embedded, integer, items, text } from './json.js';

// A hook with THREADLORE_OFF never opens the store. It adds a line to its session's file here,
// which has the time and where the transcripts are, and none of the words.

export interface OffSession {
  /** Its `sessionKey`. */
  readonly key: string;
  readonly threadId: string | undefined;
  /** When its first and its last hook ran with the variable set. */
  readonly firstOffAt: number;
  readonly lastOffAt: number;
  readonly transcripts: readonly string[];
}

const folderIn = (home: string): string => join(home, 'off-sessions');

export function noteOffSession(home: string, { threadId, transcripts }: HookEvent): void {
  mkdirSync(folderIn(home), { recursive: true, mode: 0o700 });
  appendFileSync(
    join(folderIn(home), sessionKey(threadId)),
    `\n${JSON.stringify({ at: Date.now(), threadId, transcripts })}`,
    { mode: 0o600 },
  );
}

export function offSession(home: string, key: string): OffSession | undefined {
  const lines = textIfAny(join(folderIn(home), key))
    ?.split('\n')
    .map(embedded);
  if (!lines) return undefined;
  const paths = lines.flatMap(({ transcripts }) => items(transcripts));
  return {
    key,
    threadId: text(lines.at(-1)?.threadId),
    firstOffAt: lines.map(({ at }) => integer(at)).find(Boolean) ?? Date.now(),
    // A file that a full disk left empty still says that the session was off.
    lastOffAt: lines.reduce((last, { at }) => Math.max(last, integer(at) ?? 0), 0) || Date.now(),
    transcripts: [...new Set(paths.flatMap((path) => text(path) ?? []))],
  };
}

export function offSessions(home: string): OffSession[] {
  return (existsSync(folderIn(home)) ? readdirSync(folderIn(home)) : [])
    .filter((name) => /^[\da-f]{32}$/.test(name))
    .flatMap((key) => offSession(home, key) ?? []);
}

export function dropOffSession(home: string, { key }: OffSession): void {
  rmSync(join(folderIn(home), key), { force: true });
}
