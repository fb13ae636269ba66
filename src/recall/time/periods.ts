import type { ParsedComponents, ParsedResult } from 'chrono-node';
import { DAY } from '../../time.js';

export interface Period {
  readonly from: number;
  readonly to: number;
}

/** A period, with the words that name it. */
export interface NamedPeriod extends Period {
  readonly phrase: string;
}

/** Finds the periods that a text names, with `now` as the anchor for "last Tuesday". */
export type DateReader = (text: string, now: number) => NamedPeriod[];

const MONTH =
  'jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?';
/** Spares most texts the date parser. */
export const MAY_NAME_A_DATE = new RegExp(
  String.raw`\b(?:yesterday|today|tonight|tomorrow|ago|(?:last|this|past|next) (?:\w+ )?(?:week(?:end)?|month|year|night|morning|day)s?|(?:mon|tues|wednes|thurs|fri|satur|sun)day|${MONTH}|(?:19|20)\d\d|\d\d?/\d\d?)\b`,
  'i',
);
const YEAR_ALONE = /\b(?:in|during|since|before|after|of) ((?:19|20)\d\d)\b(?!-)/i;

export async function loadDateReader(): Promise<DateReader> {
  const { casual } = await import('chrono-node/en');
  return (text, now) => {
    const periods = casual
      .parse(text, { instant: new Date(now), timezone: 0 })
      .filter(isAPointInTime)
      .flatMap(({ text: phrase, start, end }) => {
        const [first, last] = [periodOf(start, phrase, now), periodOf(end ?? start, phrase, now)];
        return first && last ? { phrase, from: first.from, to: last.to } : [];
      });
    const year = YEAR_ALONE.exec(text)?.[1];
    return periods.length === 0 && year
      ? [{ phrase: year, from: Date.UTC(+year, 0), to: Date.UTC(+year + 1, 0) }]
      : periods;
  };
}

/** "For three days" is a length of time, and "sat" and "sun" are words first. */
function isAPointInTime({ text }: ParsedResult): boolean {
  return (
    !/^(?:for|within|in|after) (?!the (?:last|past))|^(?:on )?(?:sat|sun|wed|mon|(?:right )?now)$/i.test(
      text,
    ) || /\d{4}/.test(text)
  );
}

function periodOf(date: ParsedComponents, phrase: string, now: number): Period | undefined {
  const [month, day] = [(date.get('month') ?? 1) - 1, date.get('day') ?? 1];
  let year = date.get('year') ?? 0;
  const looksAhead = /\b(?:next|tomorrow|this)\b/i.test(phrase);
  // Memory is about the past, so "in March" and "on Friday" are the last ones.
  if (
    !looksAhead &&
    !date.isCertain('year') &&
    date.isCertain('month') &&
    Date.UTC(year, month) > now
  )
    year--;
  let start = Date.UTC(year, month, day);
  if (!looksAhead && date.isCertain('weekday') && !date.isCertain('day') && start > now)
    start -= 7 * DAY;

  if (/\b(?:past|last) (?:\w+ )(?:day|week|month|year)s|\bpast (?:week|month|year)/i.test(phrase))
    return { from: start, to: now };
  if (/\bweekend\b/i.test(phrase)) return { from: start - DAY, to: start + 2 * DAY };
  if (/\bweeks?\b/i.test(phrase)) return { from: start - 3 * DAY, to: start + 4 * DAY };
  if (/\bmonths? ago/i.test(phrase)) return { from: start - 15 * DAY, to: start + 15 * DAY };
  if (/\byears?\b/i.test(phrase)) return { from: Date.UTC(year, 0), to: Date.UTC(year + 1, 0) };
  if (date.isCertain('day') || date.isCertain('weekday')) return { from: start, to: start + DAY };
  return date.isCertain('month')
    ? { from: Date.UTC(year, month), to: Date.UTC(year, month + 1) }
    : undefined;
}
