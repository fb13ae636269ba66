import { closeSync, createReadStream, openSync, readSync } from 'node:fs';

const CHUNK_BYTES = 256 * 1024;
/** Four bytes of zstd can stand for 128 KB, so this much unpacks to 8 MB at most. */
const ZSTD_BYTES_AT_ONCE = 256;
/** The most that the zstd program takes unasked. Each block costs a copy of the window. */
const LARGEST_ZSTD_WINDOW = 2 ** 27;
const HEAD_BYTES = 18;

/** A file's content as UTF-8, from an offset in that. A chunk is good only until the next. */
export async function* bytesOf(path: string, from: number): AsyncGenerator<Buffer> {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    const unpacked = unpack(path, buffer.subarray(0, readSync(file, buffer, 0, HEAD_BYTES, 0)));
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
function unpack(path: string, head: Buffer): AsyncIterable<Buffer> | undefined {
  const mark = head.toString('hex', 0, 4);
  if (mark.startsWith('1f8b')) return gunzipped(path);
  if (mark === '28b52ffd') return unzstded(path, windowOf(head));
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

async function* unzstded(path: string, window: number): AsyncGenerator<Buffer> {
  if (window > LARGEST_ZSTD_WINDOW)
    throw new Error('Unpacking it takes more than 128 MB of memory. Unpack it with zstd first');
  const { Decompress } = await import('fzstd');
  const ready: Buffer[] = [];
  const stream = new Decompress((chunk) => ready.push(Buffer.from(chunk)));
  const push = (bytes: Uint8Array, isLast: boolean): Buffer[] => {
    try {
      stream.push(bytes, isLast);
    } catch {
      throw new Error('It is a damaged zstd archive');
    }
    return ready.splice(0);
  };
  for await (const chunk of createReadStream(path)) {
    const packed = chunk as Buffer;
    for (let at = 0; at < packed.length; at += ZSTD_BYTES_AT_ONCE)
      yield* push(packed.subarray(at, at + ZSTD_BYTES_AT_ONCE), false);
  }
  yield* push(new Uint8Array(), true);
}

/** How much a zstd frame's header asks a reader to keep. For a single segment that is its whole size. */
function windowOf(head: Buffer): number {
  const [flags = 0, descriptor = 0] = head.subarray(4);
  if (!(flags & 0x20)) return 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
  const sizeAt = 5 + ((1 << (flags & 3)) >> 1);
  return head
    .subarray(sizeAt, sizeAt + (1 << (flags >> 6)))
    .reduceRight((size, byte) => size * 256 + byte, 0);
}

async function* recoded(path: string, encoding: string): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of createReadStream(path))
    yield Buffer.from(decoder.decode(chunk as Buffer, { stream: true }));
}
