import { resolve } from 'node:path';
import { expandTilde } from '../../config/tilde.js';

export function codexFolder(): string {
  return resolve(expandTilde(process.env.CODEX_HOME || '~/.codex'));
}
