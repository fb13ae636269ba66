import { countTokens } from './tokens.js';

export interface Size {
  readonly tokens: number;
  /** As UTF-8 inside a JSON string, which is what clients cap. */
  readonly bytes: number;
}

export function jsonBytes(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}

/**
 * Room for lines of text. o200k starts a new token after a line break unless white space or a
 * slash follows, and no line of ours starts so. Hence the lines' counts add up to the whole's.
 */
export class Budget {
  tokens: number;
  bytes: number;

  constructor(size: Size) {
    this.tokens = size.tokens;
    this.bytes = size.bytes;
  }

  /** Takes room for all of the lines, or for none. */
  spend(...lines: readonly string[]): boolean {
    const text = lines.map((line) => `${line}\n`).join('');
    const [tokens, bytes] = [countTokens(text), jsonBytes(text) - 2];
    if (tokens > this.tokens || bytes > this.bytes) return false;
    this.tokens -= tokens;
    this.bytes -= bytes;
    return true;
  }
}
