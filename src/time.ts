// Inside Threadlore a time is milliseconds since the epoch; on the wire it is RFC 3339 in UTC.

export const MINUTE = 60_000;
export const HOUR = 3_600_000;
export const DAY = 24 * 60 * MINUTE;

const ISO_8601 =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Reads ISO 8601. A missing zone means UTC, so that one input gives one time on every machine. */
export function parseTime(text: string): number | undefined {
  const match = ISO_8601.exec(text.trim());
  if (!match) return undefined;
  const [, day = '', hour = '00', minute = '00', second = '00', fraction = '', zone = 'Z'] = match;
  const midnight = Date.parse(day);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(midnight) || formatDay(midnight) !== day) return undefined;
  const offset =
    zone.length === 1 ? 'Z' : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const milliseconds = fraction.padEnd(3, '0').slice(0, 3);
  const time = Date.parse(`${day}T${hour}:${minute}:${second}.${milliseconds}${offset}`);
  return Number.isNaN(time) ? undefined : time;
}

export function formatTime(time: number): string {
  return new Date(time).toISOString();
}

export function formatDay(time: number): string {
  return formatTime(time).slice(0, 10);
}
