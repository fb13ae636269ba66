import { readdirSync, readFileSync, statSync } from 'node:fs';
import { decodeText } from '../text/decode.js';

// For files that only give a hint, so that one which cannot be read counts as empty.

export function textOfFile(path: string, mostBytes = Infinity): string {
  try {
    const stat = statSync(path, { throwIfNoEntry: false });
    return stat?.isFile() && stat.size <= mostBytes ? decodeText(readFileSync(path)) : '';
  } catch {
    return '';
  }
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}
