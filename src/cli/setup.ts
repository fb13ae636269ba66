import { createInterface } from 'node:readline/promises';
import type { Client } from '../clients/client.js';
import { CLIENTS } from '../clients/clients.js';
import type { Change } from '../clients/install/settings-file.js';
import { ThreadloreError } from '../errors.js';
import { warn } from './output.js';

// What `init`, `uninstall` and `doctor` share.

/** Empty if no flag names one. Commander has `--claude-code` as `claudeCode`. */
export function namedClients(flags: object): Client[] {
  return CLIENTS.filter(
    ({ name }) => name.replace(/-(.)/g, (_, first: string) => first.toUpperCase()) in flags,
  );
}

export async function confirm(question: string, isYesByDefault: boolean): Promise<boolean> {
  if (!process.stdin.isTTY)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'There is no terminal to ask at, so nothing was changed. Add --yes to go ahead.',
    );
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  try {
    const answer = (
      await terminal.question(`${question} ${isYesByDefault ? '[Y/n]' : '[y/N]'} `)
    ).trim();
    return answer === '' ? isYesByDefault : /^y(?:es)?$/i.test(answer);
  } catch {
    // Ctrl+C or Ctrl+D.
    return false;
  } finally {
    terminal.close();
  }
}

export function changeAsJson({ patch, action, problem }: Change): object {
  return { path: patch.path, action, problem };
}

/** A file that we could not parse or write is named, and the command fails, after doing the rest. */
export function reportProblems(changes: readonly Change[], command: string): void {
  for (const { patch, problem } of changes) {
    if (problem === undefined) continue;
    warn(
      `threadlore: ${patch.path} was left alone: ${problem}. Correct it, then run ${command} again.`,
    );
    process.exitCode = 1;
  }
}
