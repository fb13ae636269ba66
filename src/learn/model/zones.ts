import { formatTime, MINUTE, parseTime } from '../../time.js';

// A zone is an IANA name, or an offset such as +02:00.

const OFFSET = /(?<=^|\d\d:?\d\d(?:[.,]\d+)? ?|GMT)([+-])(\d\d):?(\d\d)?$/;

/** The zone that a time is written in, if it names one. */
export function zoneOf(time: string): string | undefined {
  const clock = time.trim().slice(10);
  return /z$/i.test(clock) ? 'UTC' : OFFSET.exec(clock)?.[0];
}

export function isZone(zone: string): boolean {
  try {
    return Math.abs(offsetAt(0, zone)) < 24 * 60 * MINUTE;
  } catch {
    return false;
  }
}

/** Reads ISO 8601. With no offset of its own, it is what the clocks in `zone` show. */
export function timeIn(text: string, zone: string): number | undefined {
  const time = parseTime(text);
  if (time === undefined || zoneOf(text)) return time;
  // The first guess can lie on the other side of a change of the clocks.
  return time - offsetAt(time - offsetAt(time, zone), zone);
}

export function inZone(time: number, zone: string): string {
  const offset = offsetAt(time, zone);
  return (
    formatTime(time + offset).slice(0, 19) +
    (offset < 0 ? '-' : '+') +
    formatTime(Math.abs(offset)).slice(11, 16)
  );
}

function offsetAt(time: number, zone: string): number {
  const name = /^[+-]\d\d(?::?\d\d)?$/.test(zone)
    ? zone
    : new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' }).format(time);
  const [, sign = '+', hours = '0', minutes = '0'] = OFFSET.exec(name) ?? [];
  return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}
