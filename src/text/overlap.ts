/** How much of the shorter of two lists of terms the other has, from 0 to 1. */
export function sharedShare(one: readonly string[], other: readonly string[]): number {
  return (
    one.filter((term) => other.includes(term)).length / (Math.min(one.length, other.length) || 1)
  );
}
