import { MEMORY_TITLES, type ThreadSource } from '../../api/vocabulary.js';
import { DAY, dayOf, momentOf } from '../../time.js';
import { CLIENT_TITLES } from './about.js';

const SOURCES: Readonly<Record<ThreadSource, string>> = {
  ...CLIENT_TITLES,
  ...MEMORY_TITLES,
  direct: 'Tools and commands',
  file: 'Documents',
  agent: 'Agent SDKs',
  http: 'HTTP',
};

export function sourceTitle(source: ThreadSource): string {
  return SOURCES[source] ?? source;
}

/** Only spells a day. `dayOf` says which, as for the dates that agents are given. */
const DAYS = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
const MOMENTS = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

export function day(time: string | number): string {
  return DAYS.format(dayOf(new Date(time).getTime()) * DAY);
}

/** Of a time that may be a date alone: a fact's, a document's or a bar's. */
export function date(time: string | number): string {
  return day(momentOf(new Date(time).getTime()));
}

export function moment(time: string): string {
  return MOMENTS.format(new Date(time));
}

export function number(count: number): string {
  return count.toLocaleString('en-US');
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${number(count)} ${count === 1 ? one : many}`;
}

export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
