import { quote } from '../errors.js';

// The format: a little-endian 64-bit length, a JSON header of that length, then the tensors' bytes.

export interface Tensor {
  readonly shape: readonly number[];
  readonly values: Float32Array;
}

interface Entry {
  readonly dtype?: unknown;
  readonly shape?: unknown;
  readonly data_offsets?: unknown;
}

const LENGTH_BYTES = 8;

const TYPES = new Map<unknown, { bytes: number; read: (view: DataView, at: number) => number }>([
  ['F64', { bytes: 8, read: (view, at) => view.getFloat64(at, true) }],
  ['F32', { bytes: 4, read: (view, at) => view.getFloat32(at, true) }],
  ['F16', { bytes: 2, read: (view, at) => fromHalf(view.getUint16(at, true)) }],
  ['I64', { bytes: 8, read: (view, at) => Number(view.getBigInt64(at, true)) }],
  ['I32', { bytes: 4, read: (view, at) => view.getInt32(at, true) }],
  ['I8', { bytes: 1, read: (view, at) => view.getInt8(at) }],
]);

/** One tensor of a safetensors file, as 32-bit floats. Undefined if the file has none of that name. */
export function readTensor(file: Buffer, name: string): Tensor | undefined {
  const { header, dataStart } = readHeader(file);
  const entry = header[name];
  if (!entry) return undefined;
  const { dtype, shape, data_offsets: offsets } = entry;
  const type = TYPES.get(dtype);
  if (!type)
    throw new Error(
      `"${name}" holds ${typeof dtype === 'string' ? quote(dtype) : 'untyped'} values, and not F32, F16 or I8`,
    );
  if (!isCounts(shape) || !isCounts(offsets)) throw new Error(`"${name}" has no shape or no place`);
  const [from = 0, to = 0] = offsets;
  const count = shape.reduce((product, size) => product * size, 1);
  if (to - from !== count * type.bytes) throw new Error(`"${name}" does not fill its shape`);
  if (dataStart + to > file.length) throw new Error('it is cut short');

  const start = file.byteOffset + dataStart + from;
  // The usual case needs no copy, which halves the memory that loading takes.
  if (dtype === 'F32' && start % type.bytes === 0)
    return { shape, values: new Float32Array(file.buffer, start, count) };
  const view = new DataView(file.buffer, start, to - from);
  const values = new Float32Array(count);
  for (let at = 0; at < count; at++) values[at] = type.read(view, at * type.bytes);
  return { shape, values };
}

function readHeader(file: Buffer): { header: Record<string, Entry | null>; dataStart: number } {
  try {
    const dataStart = LENGTH_BYTES + Number(file.readBigUInt64LE());
    const header: unknown = JSON.parse(file.toString('utf8', LENGTH_BYTES, dataStart));
    return { header: { ...(header as Record<string, Entry | null>) }, dataStart };
  } catch {
    throw new Error('it is not a safetensors file');
  }
}

function isCounts(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((item) => Number.isSafeInteger(item) && item >= 0);
}

function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 0x1f, (bits & 0x3ff) / 1024];
  const size = exponent === 0x1f ? NaN : exponent ? (1 + fraction) * (1 << exponent) : 2 * fraction;
  return ((bits & 0x8000 ? -1 : 1) * size) / 32_768;
}
