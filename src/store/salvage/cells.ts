import { HEADER } from '../copies.js';
import type { Pages } from './pages.js';

export type Value = null | number | string | Buffer;

export interface Cell {
  /** Undefined in an index, and so in a table WITHOUT ROWID. */
  readonly rowid?: number;
  readonly values: readonly Value[];
}

/** A page of a b-tree. */
export interface TreePage {
  readonly isTable: boolean;
  readonly children: readonly number[];
  /** Without those that are damaged. */
  cells(): Cell[];
}

const KINDS: Readonly<Record<number, { isTable: boolean; isLeaf: boolean }>> = {
  2: { isTable: false, isLeaf: false },
  5: { isTable: true, isLeaf: false },
  10: { isTable: false, isLeaf: true },
  13: { isTable: true, isLeaf: true },
};
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6, 8];
const POINTER_BYTES = 4;

/** Undefined for any other page, and for one that is damaged beyond use. */
export function treePage(pages: Pages, number: number): TreePage | undefined {
  const page = pages.at(number);
  const start = number === 1 ? HEADER.bytes : 0;
  const kind = KINDS[page[start] ?? 0];
  if (!kind) return undefined;
  const { isTable, isLeaf } = kind;
  const [count, first] = [page.readUInt16BE(start + 3), start + (isLeaf ? 8 : 12)];
  if (first + 2 * count > page.length) return undefined;
  const offsets = [
    ...new Set(Array.from({ length: count }, (_, at) => page.readUInt16BE(first + 2 * at))),
  ].filter((offset) => offset >= first + 2 * count && offset + POINTER_BYTES <= page.length);
  return {
    isTable,
    children: isLeaf ? [] : [...offsets, start + 8].map((offset) => page.readUInt32BE(offset)),
    cells: () =>
      (isTable && !isLeaf ? [] : offsets).flatMap((offset) => {
        try {
          return cellAt(pages, new Reader(page, offset + (isLeaf ? 0 : POINTER_BYTES)), isTable);
        } catch {
          return [];
        }
      }),
  };
}

function cellAt(pages: Pages, reader: Reader, isTable: boolean): Cell {
  const length = reader.varint();
  const rowid = isTable ? reader.varint() : undefined;
  const parts = [reader.take(localBytes(length, pages.size, isTable))];
  let missing = length - (parts[0]?.length ?? 0);
  const passed = new Set<number>();
  let next = missing > 0 ? reader.take(POINTER_BYTES).readUInt32BE() : 0;
  while (missing > 0) {
    if (next < 2 || next > pages.count || passed.has(next)) throw new RangeError('A broken chain');
    passed.add(next);
    const page = pages.at(next);
    const part = page.subarray(POINTER_BYTES, POINTER_BYTES + missing);
    if (!part.some(Boolean)) throw new RangeError('A wiped page');
    parts.push(part);
    [next, missing] = [page.readUInt32BE(), missing - part.length];
  }
  if (next !== 0) throw new RangeError('A chain that runs on');
  return { rowid, values: valuesOf(Buffer.concat(parts)) };
}

/** How much of a cell's payload lies on its own page. */
function localBytes(length: number, pageBytes: number, isTable: boolean): number {
  const share = (of255: number): number => Math.floor(((pageBytes - 12) * of255) / 255) - 23;
  const [least, most] = [share(32), isTable ? pageBytes - 35 : share(64)];
  if (length <= most) return length;
  const fitting = least + ((length - least) % (pageBytes - POINTER_BYTES));
  return fitting <= most ? fitting : least;
}

function valuesOf(payload: Buffer): Value[] {
  const types = new Reader(payload, 0);
  const end = types.varint();
  const body = new Reader(payload, end);
  const values: Value[] = [];
  while (types.offset < end) values.push(valueOf(types.varint(), body));
  if (body.offset !== payload.length) throw new RangeError('A record of the wrong length');
  return values;
}

function valueOf(type: number, body: Reader): Value {
  if (type >= 12) {
    const bytes = body.take(Math.floor((type - 12) / 2));
    return type % 2 === 1 ? bytes.toString() : bytes;
  }
  if (type === 0) return null;
  if (type === 7) return body.take(8).readDoubleBE();
  if (type === 8 || type === 9) return type - 8;
  const bytes = body.take(INTEGER_BYTES[type] ?? Infinity);
  return bytes.length === 8 ? Number(bytes.readBigInt64BE()) : bytes.readIntBE(0, bytes.length);
}

/** Throws at the end of its bytes. */
class Reader {
  constructor(
    private readonly bytes: Buffer,
    public offset: number,
  ) {}

  take(length: number): Buffer {
    if (this.offset + length > this.bytes.length) throw new RangeError('Past the end');
    return this.bytes.subarray(this.offset, (this.offset += length));
  }

  /** Every id and length of ours fits into eight bytes of one. */
  varint(): number {
    for (let value = 0, bytes = 0; bytes < 8; bytes++) {
      const byte = this.bytes.readUInt8(this.offset++);
      value = value * 128 + (byte & 127);
      if (byte < 128) return value;
    }
    throw new RangeError('Too large');
  }
}
