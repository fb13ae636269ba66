import { resolve } from 'node:path';
import { expandTilde } from './tilde.js';

export function codexFolder(): string {
  return resolve(expandTilde(process.env.CODEX_HOME || '~/.codex'));
}
