import { formatDay } from '../../time.js';

// A model is shown numbered items, and points at them by those numbers.

/** One to a line, from 1. */
export function numbered(texts: readonly string[]): string {
  return texts.map((text, at) => `[${at + 1}] ${text}`).join('\n');
}

/** The same, under the day on which they were said and any heading that they bring. */
export function numberedByDay(
  items: readonly { at: number; text: string; heading?: string }[],
): string {
  return items
    .map(({ at, text, heading }, index) => {
      const before = items[index - 1];
      const day =
        before && formatDay(before.at) === formatDay(at) ? '' : `Date: ${formatDay(at)}\n`;
      return `${heading ? `${heading}\n` : ''}${day}[${index + 1}] ${text}`;
    })
    .join('\n');
}

/** The items that some of those numbers stand for. */
export function cited<Item>(items: readonly Item[], numbers: readonly (number | null)[]): Item[] {
  return [...new Set(numbers)].flatMap(
    (number) => (number !== null && number > 0 && items[number - 1]) || [],
  );
}
