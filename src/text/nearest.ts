import { distance } from 'fastest-levenshtein';

/** The known names most like `wanted`, for an error that suggests what was meant. */
export function nearest(wanted: string, known: readonly string[], count = 5): string[] {
  const target = wanted.slice(0, 200).toLowerCase();
  const gap = (name: string): number => (name.includes(target) ? 0 : distance(name, target));
  return known
    .map((name) => ({ name, gap: gap(name.toLowerCase()) }))
    .sort((a, b) => a.gap - b.gap)
    .slice(0, count)
    .map(({ name }) => name);
}
