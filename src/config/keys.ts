import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../text/decode.js';

/** The first of some keys that the environment holds, or else `.env` in the home folder. */
export async function findKey(home: string, names: readonly string[]): Promise<string | undefined> {
  const path = join(home, '.env');
  const saved = existsSync(path)
    ? (await import('dotenv')).parse(decodeText(readFileSync(path)))
    : {};
  return names
    .flatMap((name) => [process.env[name], saved[name]])
    .map((key) => key?.trim())
    .find(Boolean);
}
