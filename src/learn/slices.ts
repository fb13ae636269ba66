/** The leading items that fit in `tokens`, and always the first, so that work moves on. */
export function takeTokens<Item extends { readonly tokens: number }>(
  items: readonly Item[],
  tokens: number,
): Item[] {
  let total = 0;
  const over = items.findIndex((item) => (total += item.tokens) > tokens);
  return items.slice(0, over < 0 ? items.length : Math.max(1, over));
}

export function totalTokens(items: readonly { readonly tokens: number }[]): number {
  return items.reduce((total, { tokens }) => total + tokens, 0);
}
