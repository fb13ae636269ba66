import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { LIMITS } from '../api/limits.js';
import { isObject, type Json } from './json.js';

export interface Line {
  /** Undefined if it is over the limit. */
  readonly text: string | undefined;
  /** The offset after it, in the unpacked UTF-8 bytes. */
  readonly end: number;
  /** False for a last line with no line break, which may still be being written. */
  readonly isEnded: boolean;
}

const CHUNK_BYTES = 256 * 1024;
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
    // A copy, since the chunk's buffer is used again.
    held = size > LIMITS.transcriptLineBytes ? [] : [...held, Buffer.from(chunk.subarray(start))];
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
      if (!end) return objects.some(isObject) ? objects.filter(isObject) : undefined;
      objects.push(JSON.parse(rest.slice(0, end)));
      rest = rest.slice(end).replace(/^[\s\0]+/, '');
    }
  }
  return objects.every(isObject) ? objects : undefined;
}

async function* bytesOf(path: string, from: number): AsyncGenerator<Buffer> {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    const mark = buffer.subarray(0, readSync(file, buffer, 0, 4, 0)).toString('hex');
    const unpacked = unpack(path, mark);
    if (!unpacked) {
      for (let at = from, read; (read = readSync(file, buffer, 0, CHUNK_BYTES, at)) > 0; at += read)
        yield buffer.subarray(0, read);
      return;
    }
    let skipped = 0;
    for await (const chunk of unpacked) {
      if (skipped + chunk.length > from) yield chunk.subarray(Math.max(0, from - skipped));
      skipped += chunk.length;
    }
  } finally {
    closeSync(file);
  }
}

/** By its first bytes, whatever the file is called. Undefined for plain UTF-8. */
function unpack(path: string, mark: string): AsyncIterable<Buffer> | undefined {
  if (mark.startsWith('1f8b')) return gunzipped(path);
  if (mark === '28b52ffd') return unzstded(path);
  if (/^(?:fffe|7b00)/.test(mark)) return recoded(path, 'utf-16le');
  return /^(?:feff|007b)/.test(mark) ? recoded(path, 'utf-16be') : undefined;
}

async function* gunzipped(path: string): AsyncGenerator<Buffer> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([
    import('node:zlib'),
    import('node:stream'),
  ]);
  // A failure also ends the iteration, which is where it is reported.
  yield* pipeline(createReadStream(path), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

async function* unzstded(path: string): AsyncGenerator<Buffer> {
  const { Decompress } = await import('fzstd');
  const ready: Buffer[] = [];
  const stream = new Decompress((chunk) => ready.push(Buffer.from(chunk)));
  for await (const chunk of createReadStream(path, { highWaterMark: 16 * 1024 })) {
    stream.push(chunk as Buffer);
    yield* ready.splice(0);
  }
  stream.push(new Uint8Array(), true);
  yield* ready;
}

async function* recoded(path: string, encoding: string): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of createReadStream(path))
    yield Buffer.from(decoder.decode(chunk as Buffer, { stream: true }));
}
