// A common word is in a hundred thousand passages. Sorted arrays handle those many times faster than maps.

/** Passages by ascending id, each with a number. */
export interface Shares {
  readonly ids: Float64Array;
  readonly values: Float32Array;
}

const NO_SHARES: Shares = { ids: new Float64Array(), values: new Float32Array() };

export function sharesOf(ids: readonly number[], value: number): Shares {
  return { ids: new Float64Array(ids), values: new Float32Array(ids.length).fill(value) };
}

/** For each id, the highest of its values. */
export function highestOf(lists: readonly Shares[]): Shares {
  return mergeAll(lists, false);
}

export function sumOf(lists: readonly Shares[]): Shares {
  return mergeAll(lists, true);
}

export function scaled({ ids, values }: Shares, factor: number): Shares {
  const products = new Float32Array(values.length);
  for (let at = 0; at < values.length; at++) products[at] = (values[at] ?? 0) * factor;
  return { ids, values: products };
}

/** The highest value among the ids from `first` to `last`, or 0. */
export function highestBetween({ ids, values }: Shares, first: number, last: number): number {
  let highest = 0;
  for (let at = placeOf(ids, first); at < ids.length && (ids[at] ?? 0) <= last; at++)
    highest = Math.max(highest, values[at] ?? 0);
  return highest;
}

/** Where an id is, or would be. */
function placeOf(ids: ArrayLike<number>, id: number): number {
  let low = 0;
  for (let high = ids.length; low < high;) {
    const middle = (low + high) >>> 1;
    if ((ids[middle] ?? 0) < id) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Always the two shortest, so that the long ones are copied least. */
function mergeAll(lists: readonly Shares[], isSum: boolean): Shares {
  const waiting = lists.filter(({ ids }) => ids.length > 0);
  for (;;) {
    waiting.sort((a, b) => b.ids.length - a.ids.length);
    const [a = NO_SHARES, b] = [waiting.pop(), waiting.pop()];
    if (!b) return a;
    waiting.push(merge(a, b, isSum));
  }
}

function merge(a: Shares, b: Shares, isSum: boolean): Shares {
  const ids = new Float64Array(a.ids.length + b.ids.length);
  const values = new Float32Array(ids.length);
  let size = 0;
  for (let i = 0, j = 0; i < a.ids.length || j < b.ids.length; size++) {
    const left = i < a.ids.length ? (a.ids[i] ?? 0) : Infinity;
    const right = j < b.ids.length ? (b.ids[j] ?? 0) : Infinity;
    const x = left <= right ? (a.values[i++] ?? 0) : 0;
    const y = right <= left ? (b.values[j++] ?? 0) : 0;
    ids[size] = left < right ? left : right;
    values[size] = isSum ? x + y : x > y ? x : y;
  }
  return { ids: ids.subarray(0, size), values: values.subarray(0, size) };
}
