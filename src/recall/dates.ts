import type { ParsedComponents } from 'chrono-node';
import { DAY } from '../time.js';

export interface Period {
  readonly from: number;
  readonly to: number;
}

/** Spares most queries the loading of the date parser. */
const MAY_NAME_A_DATE =
  /\b(?:yesterday|today|ago|(?:last|this|past) (?:\w+ )?(?:week|month|year|night|day)|(?:mon|tues|wednes|thurs|fri|satur|sun)day|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|(?:19|20)\d\d)/i;
/** In a long paste, dates belong to the logs and not to the question. */
const LONGEST_DATED_QUERY = 500;
/** People tell of a thing some days after it, and count days loosely. */
const SLACK = { before: DAY, after: 3 * DAY } as const;

/** The periods that a question names, with `now` as the anchor for "last Tuesday". */
export async function periodsIn(text: string, now: number): Promise<Period[]> {
  if (text.length > LONGEST_DATED_QUERY || !MAY_NAME_A_DATE.test(text)) return [];
  const { casual } = await import('chrono-node/en');
  const periods = casual
    .parse(text, { instant: new Date(now), timezone: 0 })
    .flatMap(({ text: phrase, start, end }) => {
      const [first, last] = [periodOf(start, phrase, now), periodOf(end ?? start, phrase, now)];
      return first && last ? { from: first.from - SLACK.before, to: last.to + SLACK.after } : [];
    });
  const year = Number(/\b(?:in|during) ((?:19|20)\d\d)\b/i.exec(text)?.[1]);
  return periods.length === 0 && year
    ? [{ from: Date.UTC(year, 0), to: Date.UTC(year + 1, 0) }]
    : periods;
}

function periodOf(date: ParsedComponents, phrase: string, now: number): Period | undefined {
  const [month, day] = [(date.get('month') ?? 1) - 1, date.get('day') ?? 1];
  let year = date.get('year') ?? 0;
  // Memory is asked about the past, so "in March" and "on Friday" are the last ones.
  if (!date.isCertain('year') && date.isCertain('month') && Date.UTC(year, month) > now) year--;
  let start = Date.UTC(year, month, day);
  if (date.isCertain('weekday') && !date.isCertain('day') && start > now) start -= 7 * DAY;

  if (/\b(?:past|last) (?:\w+ )(?:day|week|month|year)s|\bpast (?:week|month|year)/i.test(phrase))
    return { from: start, to: now };
  if (/\bweeks?\b/i.test(phrase)) return { from: start - 3 * DAY, to: start + 4 * DAY };
  if (/\bmonths? ago/i.test(phrase)) return { from: start - 15 * DAY, to: start + 15 * DAY };
  if (/\byears?\b/i.test(phrase)) return { from: Date.UTC(year, 0), to: Date.UTC(year + 1, 0) };
  if (date.isCertain('day') || date.isCertain('weekday'))
    return /^(?:right )?now$/i.test(phrase) ? undefined : { from: start, to: start + DAY };
  return date.isCertain('month')
    ? { from: Date.UTC(year, month), to: Date.UTC(year, month + 1) }
    : undefined;
}
