/** A candidate with how well it answers, from 0 to 1. */
export interface Hit<Item> {
  readonly item: Item;
  readonly score: number;
  /** What each ranking gave it, as a share of the most that all can give. */
  readonly lists?: Readonly<Record<string, number>>;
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
  rankings: Readonly<Record<string, Ranking<Item>>>,
  k: number,
  confidence: (item: Item) => number,
): Hit<Item>[] {
  const sums = new Map<Item, { sum: number; parts: [string, number][] }>(
    items.map((item) => [item, { sum: 0, parts: [] }]),
  );
  let most = 0;
  for (const [name, { weight, value }] of Object.entries(rankings)) {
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
      const total = sums.get(item) ?? { sum: 0, parts: [] };
      total.sum += weight / (k + rank);
      total.parts.push([name, weight / (k + rank)]);
    });
  }
  let ceiling = 1;
  return [...sums]
    .sort(([, a], [, b]) => b.sum - a.sum)
    .map(([item, { sum, parts }]) => {
      ceiling = Math.min(
        ceiling,
        (sum / (most || 1)) *
          (LEAST_CONFIDENCE + (1 - LEAST_CONFIDENCE) * Math.sqrt(confidence(item))),
      );
      return {
        item,
        score: ceiling,
        lists: Object.fromEntries(parts.map(([name, part]) => [name, part / (most || 1)])),
      };
    });
}
