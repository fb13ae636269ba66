import { readFileSync } from 'node:fs';
import { codeOf } from '../errors.js';

/** One of our own files, or undefined if it is not there. */
export function textIfAny(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return undefined;
    throw error;
  }
}
