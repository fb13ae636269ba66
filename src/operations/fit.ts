import { jsonBytes } from '../text/budget.js';

/** An item of a reply whose text can be shortened. */
export interface Elastic<Item> {
  /** Of its text, uncut. */
  readonly length: number;
  readonly cutTo: (characters: number) => Item;
}

type Lists = Record<string, readonly Elastic<unknown>[]>;
type Fitted<Given extends Lists> = {
  [Key in keyof Given]: ReturnType<Given[Key][number]['cutTo']>[];
} & { truncated?: true };

/** A sentence or two. Cutting shorter would leave hits that say nothing. */
const SHORTEST_CUT = 150;
const SHRINK = 0.85;

/** Brings lists within `bytes`: first by cutting the longest texts, then by dropping the last items. */
export function fitLists<Given extends Lists>(lists: Given, bytes: number): Fitted<Given> {
  const entries = Object.entries(lists);
  const all = entries.flatMap(([, items]) => items);
  const render = (characters: number): [string, unknown[]][] =>
    entries.map(([key, items]) => [key, items.map((item) => item.cutTo(characters))]);

  let characters = Math.min(bytes, Math.max(SHORTEST_CUT, ...all.map(({ length }) => length)));
  // Text alone that overflows need not be rendered to be ruled out.
  const textBytes = (): number =>
    all.reduce((sum, { length }) => sum + Math.min(length, characters * SHRINK) + 100, 0);
  while (characters > SHORTEST_CUT && textBytes() > bytes)
    characters = Math.max(SHORTEST_CUT, Math.floor(characters * SHRINK));
  let rendered = render(characters);
  while (characters > SHORTEST_CUT && jsonBytes(rendered) > bytes) {
    characters = Math.max(SHORTEST_CUT, Math.floor(characters * SHRINK));
    rendered = render(characters);
  }

  let excess = jsonBytes(rendered) - bytes;
  const truncated = excess > 0;
  while (excess > 0 && rendered.some(([, items]) => items.length > 0)) {
    const [, longest] = rendered.reduce((leader, entry) =>
      entry[1].length >= leader[1].length ? entry : leader,
    );
    excess -= jsonBytes(longest.pop()) + 1;
  }
  return { ...Object.fromEntries(rendered), ...(truncated && { truncated }) } as Fitted<Given>;
}

export function rigid<Item>(item: Item): Elastic<Item> {
  return { length: 0, cutTo: () => item };
}
