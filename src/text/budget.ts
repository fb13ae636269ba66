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
    return this.take(sizeOf(lines));
  }

  /** The same for a line that takes another's place. */
  exchange(old: string, line: string): boolean {
    const [before, after] = [sizeOf([old]), sizeOf([line])];
    return this.take({ tokens: after.tokens - before.tokens, bytes: after.bytes - before.bytes });
  }

  private take({ tokens, bytes }: Size): boolean {
    if (tokens > this.tokens || bytes > this.bytes) return false;
    this.tokens -= tokens;
    this.bytes -= bytes;
    return true;
  }
}

function sizeOf(lines: readonly string[]): Size {
  const text = lines.map((line) => `${line}\n`).join('');
  return { tokens: countTokens(text), bytes: jsonBytes(text) - 2 };
}
