import { LIMITS } from '../api/limits.js';
import { isObject, type Json } from './json.js';
import { bytesOf } from './unpack.js';

export interface Line {
  /** Undefined if it is over the limit. */
  readonly text: string | undefined;
  /** The offset after it, in the unpacked UTF-8 bytes. */
  readonly end: number;
  /** False for a last line with no line break, which may still be being written. */
  readonly isEnded: boolean;
}

/** Two or three is what a race leaves, and finding the end of each costs a failed parse. */
const MOST_OBJECTS_ON_A_LINE = 100;
const NEWLINE = 0x0a;

/** A file's lines from an offset on, in batches, holding no more than a chunk and a line in memory. */
export async function* linesOf(path: string, from: number): AsyncGenerator<Line[]> {
  let held: Buffer[] = [];
  let size = 0;
  let offset = from;
  const take = (last: Buffer, isEnded: boolean): Line => {
    const length = size + last.length;
    const text =
      length > LIMITS.transcriptLineBytes
        ? undefined
        : (held.length > 0 ? Buffer.concat([...held, last]) : last).toString();
    [held, size] = [[], 0];
    offset += length + Number(isEnded);
    return { text, end: offset, isEnded };
  };

  for await (const chunk of bytesOf(path, from)) {
    const lines: Line[] = [];
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      lines.push(take(chunk.subarray(start, end), true));
      start = end + 1;
    }
    size += chunk.length - start;
    if (size > LIMITS.transcriptLineBytes) held = [];
    // A copy, since the chunk's buffer is used again.
    else held.push(Buffer.from(chunk.subarray(start)));
    yield lines;
  }
  if (size > 0) yield [take(Buffer.alloc(0), false)];
}

/** The objects on a line: one as a rule, but writers that race can leave several. Undefined if it is broken. */
export function objectsOn(line: string): Json[] | undefined {
  const objects: unknown[] = [];
  for (let rest = line.replace(/^[\s\0]+/, ''); rest !== '';) {
    try {
      objects.push(JSON.parse(rest));
      break;
    } catch (error) {
      const end = Number(/after JSON at position (\d+)/.exec(String(error))?.[1]);
      if (objects.length >= MOST_OBJECTS_ON_A_LINE) return undefined;
      if (!end) return objects.some(isObject) ? objects.filter(isObject) : undefined;
      objects.push(JSON.parse(rest.slice(0, end)));
      rest = rest.slice(end).replace(/^[\s\0]+/, '');
    }
  }
  return objects.every(isObject) ? objects : undefined;
}
