/** A candidate with how well it answers, from 0 to 1. */
export interface Hit<Item> {
  readonly item: Item;
  readonly score: number;
}

export interface Ranking<Item> {
  readonly weight: number;
  /** Higher is better. Undefined leaves the item out of this ranking. */
  readonly value: (item: Item) => number | undefined;
}

/** What was found by its links alone still scores above zero. */
const LEAST_CONFIDENCE = 0.2;

/**
 * Reciprocal rank fusion, best first. Equal values share a rank. Ranks alone would give the best
 * of poor matches a full score, so each is scaled by its `confidence`, from 0 to 1.
 */
export function fuse<Item>(
  items: readonly Item[],
  rankings: readonly Ranking<Item>[],
  k: number,
  confidence: (item: Item) => number,
): Hit<Item>[] {
  const sums = new Map(items.map((item) => [item, 0]));
  let most = 0;
  for (const { weight, value } of rankings) {
    const ranked = items
      .flatMap((item) => {
        const amount = value(item);
        return amount === undefined ? [] : { item, amount };
      })
      .sort((a, b) => b.amount - a.amount);
    if (ranked.length > 0) most += weight / k;
    let rank = 0;
    ranked.forEach(({ item, amount }, at) => {
      if (amount !== ranked[at - 1]?.amount) rank = at;
      sums.set(item, (sums.get(item) ?? 0) + weight / (k + rank));
    });
  }
  let ceiling = 1;
  return [...sums]
    .sort(([, a], [, b]) => b - a)
    .map(([item, sum]) => {
      ceiling = Math.min(
        ceiling,
        (sum / (most || 1)) *
          (LEAST_CONFIDENCE + (1 - LEAST_CONFIDENCE) * Math.sqrt(confidence(item))),
      );
      return { item, score: ceiling };
    });
}
