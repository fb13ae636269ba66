import { quote } from '../errors.js';
import { parseTime } from '../time.js';

export interface ReadDate {
  /** ISO 8601. */
  readonly date?: string;
  readonly warning?: string;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const YEAR_FIRST = /(?<!\d)(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)(?!\d)|^(\d{4})(\d\d)(\d\d)$/;
const YEAR_LAST = /(?<!\d)(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const MONTH = String.raw`\b(${MONTHS.join('|')})[a-z]*\.?`;
const DAY = String.raw`(?<!\d)(\d\d?)(?:st|nd|rd|th)?`;
const DAY_FIRST = new RegExp(String.raw`${DAY}(?: of)?[-. ]+${MONTH}[-, ]+(\d{4}|\d\d)\b`, 'i');
const MONTH_FIRST = new RegExp(String.raw`${MONTH}[- ]+(?:${DAY}[-, ]+)?(\d{4})\b`, 'i');

/** A day, however it is spelt. One that could be either of two is not guessed at. */
export function readDate(written: string | undefined): ReadDate {
  if (written === undefined) return {};
  const text = written.slice(0, 100).replace(/[\u2010-\u2015]/g, '-');
  const readings = new Set(
    readingsOf(text)
      .map(([year = '', month = '', day = '']) =>
        [year.padStart(4, '20'), month.padStart(2, '0'), day.padStart(2, '0')].join('-'),
      )
      .filter((day) => parseTime(day) !== undefined),
  );
  const [date, other] = readings;
  if (date && !other) return { date };
  const fault = date ? `could be ${date} or ${other}` : 'cannot be read';
  return {
    warning: `Its date ${quote(text)} ${fault}, so the file's own time is used. Write it as YYYY-MM-DD.`,
  };
}

/** Each as year, month and day. */
function readingsOf(text: string): (string | undefined)[][] {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return [yearFirst.slice(1).filter(Boolean)];
  const [, one, mark, other, year] = YEAR_LAST.exec(text) ?? [];
  // Nobody who writes dots puts the month first.
  if (year) return [[year, other, one], ...(mark === '.' ? [] : [[year, one, other]])];
  const numberOf = (month = ''): string => String(MONTHS.indexOf(month.toLowerCase()) + 1);
  const dayFirst = DAY_FIRST.exec(text);
  if (dayFirst) return [[dayFirst[3], numberOf(dayFirst[2]), dayFirst[1]]];
  const monthFirst = MONTH_FIRST.exec(text);
  return monthFirst ? [[monthFirst[3], numberOf(monthFirst[1]), monthFirst[2] ?? '1']] : [];
}
