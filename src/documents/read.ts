import { readFileSync, statSync } from 'node:fs';
import { LIMITS } from '../api/limits.js';
import { countMatches, decodeText, decodeUnicode } from '../text/decode.js';
import { normalised } from '../text/plain.js';

const SAMPLE = 64 * 1024;
/** A few accents may stand together by chance. */
const FEWEST_FOREIGN_BYTES = 3;

/** A file's text, the same however an editor saved it. Throws what the user should be told. */
export function readText(path: string): string {
  const { size } = statSync(path);
  if (size > LIMITS.documentBytes)
    throw new Error(
      `It has ${Math.ceil(size / 2 ** 20)} MB, over the limit of 50 MB for a document. Split it`,
    );
  const text = decode(readFileSync(path));
  if (text.slice(0, SAMPLE).includes('\0'))
    throw new Error('It is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8 text');
  const tidied = text
    .replace(/\r\n?|[\u0085\u2028]/g, '\n')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/[\ufeff\u200b\0]/g, '')
    .replace(new RegExp(`${String.fromCharCode(0x1a)}$`), '');
  return normalised(tidied, 'NFC');
}

function decode(bytes: Buffer): string {
  const unicode = decodeUnicode(bytes);
  if (unicode !== undefined) return unicode;
  if (bytes.subarray(0, SAMPLE).includes(0)) return decodeText(bytes);

  // Western text has an accent here and there. Cyrillic, Greek and CJK code pages have runs of them.
  const raw = bytes.toString('latin1', 0, SAMPLE);
  const inRuns = countMatches(raw, /[\x80-\xff](?=[^ \n]?[\x80-\xff][^ \n]?[\x80-\xff])/g);
  if (inRuns >= FEWEST_FOREIGN_BYTES && inRuns > countMatches(raw, /[\x80-\xff]/g) / 3)
    throw new Error(
      'It is in a code page other than Windows-1252, and the file does not say which. Save it as UTF-8',
    );
  return decodeText(bytes);
}
