/** Of `a` with as much of `b`, from `start` on. Four sums keep the processor from waiting on one. */
export function dot(a: Float32Array, b: Float32Array, start = 0): number {
  let w = 0,
    x = 0,
    y = 0,
    z = 0,
    at = 0;
  for (; at + 3 < a.length; at += 4) {
    w += (a[at] ?? 0) * (b[start + at] ?? 0);
    x += (a[at + 1] ?? 0) * (b[start + at + 1] ?? 0);
    y += (a[at + 2] ?? 0) * (b[start + at + 2] ?? 0);
    z += (a[at + 3] ?? 0) * (b[start + at + 3] ?? 0);
  }
  for (; at < a.length; at++) w += (a[at] ?? 0) * (b[start + at] ?? 0);
  return w + x + y + z;
}

export function addScaled(sum: Float32Array, vector: ArrayLike<number>, factor: number): void {
  for (let at = 0; at < sum.length; at++) sum[at] = (sum[at] ?? 0) + factor * (vector[at] ?? 0);
}

/** Scales in place to length 1. */
export function normalise(vector: Float32Array): Float32Array {
  const factor = 1 / (Math.sqrt(dot(vector, vector)) || 1);
  for (let at = 0; at < vector.length; at++) vector[at] = (vector[at] ?? 0) * factor;
  return vector;
}

/** One byte a dimension. A cosine ignores scale, so each vector uses the whole range. */
export function quantise(vector: Float32Array): Int8Array {
  let largest = 0;
  for (const value of vector) largest = Math.max(largest, Math.abs(value));
  const bytes = new Int8Array(vector.length);
  for (let at = 0; at < bytes.length; at++)
    bytes[at] = Math.round((127 * (vector[at] ?? 0)) / (largest || 1));
  return bytes;
}

export function isZero(vector: Float32Array): boolean {
  return vector.every((value) => value === 0);
}
