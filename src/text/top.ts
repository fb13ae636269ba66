/** The `count`th highest value, or minus infinity if there are no more than that. Linear in time. */
export function leastOfTop(values: Float32Array | Float64Array, count: number): number {
  if (values.length <= count) return -Infinity;
  // Gathers what beats the cut so far, and moves the cut up whenever there is no more room.
  const kept = new Float64Array(2 * count);
  let [size, least] = [0, -Infinity];
  for (let at = 0; at < values.length; at++) {
    const value = values[at] ?? 0;
    if (value <= least) continue;
    kept[size++] = value;
    if (size < kept.length) continue;
    kept.sort().copyWithin(0, count);
    [size, least] = [count, kept[0] ?? 0];
  }
  return kept.subarray(0, size).sort().at(-count) ?? -Infinity;
}

/** The places of the `count` highest values, best first; the later among equals. Minus infinity never counts. */
export function placesOfTop(values: Float32Array | Float64Array, count: number): number[] {
  const least = leastOfTop(values, count);
  const places: number[] = [];
  for (let at = values.length - 1, equals = 0; at >= 0; at--) {
    const value = values[at] ?? 0;
    if (value > least || (value === least && least > -Infinity && equals++ < count))
      places.push(at);
  }
  return places.sort((a, b) => (values[b] ?? 0) - (values[a] ?? 0) || b - a).slice(0, count);
}
