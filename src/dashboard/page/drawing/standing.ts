import type { GraphPicture, Period } from '../../../api/dashboard.js';

/** The last two if facts name it, and none that holds at that time speaks for it. */
export type Standing = 'unknown' | 'current' | 'ended' | 'ruled out';

/** As many as there are colours that can be told apart. Smaller communities are grey. */
export const COLOURED_COMMUNITIES = 8;

export function holdsAt(periods: readonly Period[], time: number): boolean {
  return periods.some(([from, to = Infinity]) => from <= time && time < to);
}

export function standingAt(
  { since, periods, hasFacts }: GraphPicture['nodes'][number],
  time: number,
): Standing {
  if (since > time) return 'unknown';
  const hasBegun = hasFacts && (periods[0]?.[0] ?? since) <= time;
  if (!hasBegun || holdsAt(periods, time)) return 'current';
  return periods.length > 0 ? 'ended' : 'ruled out';
}

export function colourVariable(community = COLOURED_COMMUNITIES): string {
  return community < COLOURED_COMMUNITIES ? `--series-${community}` : '--series-none';
}
