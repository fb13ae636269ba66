import type { ParsedComponents, ParsedResult } from 'chrono-node';

export interface Period {
  readonly from: number;
  readonly to: number;
}

/** A period, with the words that name it. */
export interface NamedPeriod extends Period {
  readonly phrase: string;
}

/** Finds the periods that a text names, in the user's days, with `now` as the anchor for "last Tuesday". */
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
      .parse(text, new Date(now))
      .filter(isAPointInTime)
      .flatMap(({ text: phrase, start, end }) => {
        const [first, last] = [periodOf(start, phrase, now), periodOf(end ?? start, phrase, now)];
        return first && last ? { phrase, from: first.from, to: last.to } : [];
      });
    const year = YEAR_ALONE.exec(text)?.[1];
    return periods.length === 0 && year
      ? [{ phrase: year, from: midnight(+year), to: midnight(+year + 1) }]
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

/** By the calendar, since a day on which the clocks change has not 24 hours. Parts may overflow. */
function midnight(year: number, month = 0, day = 1): number {
  return new Date(year, month, day).getTime();
}

function periodOf(date: ParsedComponents, phrase: string, now: number): Period | undefined {
  const month = (date.get('month') ?? 1) - 1;
  let [year, day] = [date.get('year') ?? 0, date.get('day') ?? 1];
  const looksAhead = /\b(?:next|tomorrow|this)\b/i.test(phrase);
  // Memory is about the past, so "in March" and "on Friday" are the last ones.
  if (
    !looksAhead &&
    !date.isCertain('year') &&
    date.isCertain('month') &&
    midnight(year, month) > now
  )
    year--;
  const start = (daysLater = 0): number => midnight(year, month, day + daysLater);
  if (!looksAhead && date.isCertain('weekday') && !date.isCertain('day') && start() > now) day -= 7;

  if (/\b(?:past|last) (?:\w+ )(?:day|week|month|year)s|\bpast (?:week|month|year)/i.test(phrase))
    return { from: start(), to: now };
  if (/\bweekend\b/i.test(phrase)) return { from: start(-1), to: start(2) };
  if (/\bweeks?\b/i.test(phrase)) return { from: start(-3), to: start(4) };
  if (/\bmonths? ago/i.test(phrase)) return { from: start(-15), to: start(15) };
  if (/\byears?\b/i.test(phrase)) return { from: midnight(year), to: midnight(year + 1) };
  if (date.isCertain('day') || date.isCertain('weekday')) return { from: start(), to: start(1) };
  return date.isCertain('month')
    ? { from: midnight(year, month), to: midnight(year, month + 1) }
    : undefined;
}
