// Inside Threadlore a time is milliseconds since the epoch; on the wire it is RFC 3339 in UTC.
// Days, and all that people and agents read, are in the time zone of the process.

export const MINUTE = 60_000;
export const HOUR = 3_600_000;
export const DAY = 24 * 60 * MINUTE;

/** The furthest from the epoch that a Date can be. */
export const LATEST_TIME = 8.64e15;

const ISO_8601 =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Reads ISO 8601. A missing zone means UTC, so that one input gives one time on every machine. */
export function parseTime(text: string): number | undefined {
  const match = ISO_8601.exec(text.trim());
  if (!match) return undefined;
  const [, day = '', hour = '00', minute = '00', second = '00', fraction = '', zone = 'Z'] = match;
  const midnight = Date.parse(day);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(midnight) || formatDate(midnight) !== day) return undefined;
  const offset =
    zone.length === 1 ? 'Z' : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const milliseconds = fraction.padEnd(3, '0').slice(0, 3);
  const time = Date.parse(`${day}T${hour}:${minute}:${second}.${milliseconds}${offset}`);
  return Number.isNaN(time) ? undefined : time;
}

export function formatTime(time: number): string {
  return new Date(time).toISOString();
}

/** A fact's or a document's date is kept as its midnight in UTC, and is that same day in every zone. */
export function isDateAlone(time: number): boolean {
  return time % DAY === 0;
}

/** The time at which clocks in UTC show what the user's show at this one. */
function onTheClock(time: number): number {
  const shifted = time - new Date(time).getTimezoneOffset() * MINUTE;
  return Math.abs(shifted) <= LATEST_TIME ? shifted : time;
}

/** The user's day, as a count of days since 1 January 1970. */
export function dayOf(time: number): number {
  return Math.floor(onTheClock(time) / DAY);
}

/** When that day begins for the user. The next may begin 23 or 25 hours later. */
export function startOfDay(day: number): number {
  return new Date(1970, 0, 1 + day).getTime();
}

/** For a time that may be a date alone, which stands for the start of its day here. */
export function momentOf(time: number): number {
  return isDateAlone(time) ? startOfDay(time / DAY) : time;
}

/** A message is said at a moment, even at midnight in UTC. A document or a note may have only a date. */
export function momentSaid({ saidAt, type }: { saidAt: number; type: string }): number {
  return type === 'message' ? saidAt : momentOf(saidAt);
}

/** The day of a time that may be a date alone. */
export function formatDate(time: number): string {
  return isDateAlone(time) ? formatTime(time).slice(0, 10) : formatDay(time);
}

export function formatDay(time: number): string {
  return formatTime(onTheClock(time)).slice(0, 10);
}

export function formatMinute(time: number): string {
  return formatTime(onTheClock(time)).slice(0, 16).replace('T', ' ');
}

/** Tells zones apart by their offsets in each season. Asking Intl for the name would slow a hook. */
export function zoneStamp(): string {
  const year = new Date().getUTCFullYear();
  return [0, 6].map((month) => new Date(year, month).getTimezoneOffset()).join();
}
