import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { embedded, text } from '../json.js';

/** How a session stands now. Its transcript never has the title. */
export interface SessionState {
  readonly title?: string;
  readonly isNamedByUser: boolean;
  readonly branch?: string;
}

/** From workspace.yaml beside the transcript. It is flat, and a hook has no time to load a parser. */
export function stateBeside(transcript: string): SessionState {
  let yaml = '';
  try {
    yaml = readFileSync(join(dirname(transcript), 'workspace.yaml'), 'utf8');
  } catch {
    // Older versions have none.
  }
  const field = (name: string): string | undefined =>
    unquoted(new RegExp(`^${name}: (.+)`, 'm').exec(yaml)?.[1]?.trim() ?? '');
  return {
    title: field('name') ?? field('summary'),
    isNamedByUser: field('user_named') === 'true',
    branch: field('branch'),
  };
}

/** Undefined for a value of several lines, which is a prompt and no name. */
function unquoted(value: string): string | undefined {
  if (value.startsWith('"')) return text(embedded(`{"value":${value}}`).value);
  if (value.startsWith("'")) return /^'(.+)'$/.exec(value)?.[1]?.replaceAll("''", "'");
  return /^[|>]|^null$/.test(value) ? undefined : text(value);
}
