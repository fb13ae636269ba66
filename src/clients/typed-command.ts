import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { redact } from '../archive/redact.js';
import { textIfAny } from '../config/read-file.js';
import { MINUTE } from '../time.js';
import { embedded, integer, text } from './json.js';
import type { TypedCommand } from './user-turn.js';

// Claude Code gives an MCP prompt only the first word that was typed after it. Its prompt hook
// has the whole line a moment earlier, and leaves it here for the server.

const pathIn = (home: string): string => join(home, 'typed-command');

export function leaveTypedCommand(home: string, { name, words }: TypedCommand): void {
  const left = { name, words: redact(words), at: Date.now() };
  writeFileSync(pathIn(home), JSON.stringify(left), { mode: 0o600 });
}

/** All the words of the command that these are the start of, if a hook has just heard it. */
export function takeTypedWords(home: string, start: TypedCommand): string | undefined {
  const { name, words, at } = embedded(textIfAny(pathIn(home)));
  const bare = (some = ''): string => some.replace(/["'\\\s]/g, '');
  const isIt =
    name === start.name &&
    Date.now() - (integer(at) ?? 0) < MINUTE &&
    bare(text(words)).startsWith(bare(start.words));
  if (!isIt) return undefined;
  dropTypedCommand(home);
  // Quotation marks around all of it were only there to hold it together.
  return text(words)?.replace(/^(["'])((?:(?!\1)[^])*)\1$/, '$2');
}

export function dropTypedCommand(home: string): void {
  rmSync(pathIn(home), { force: true });
}
