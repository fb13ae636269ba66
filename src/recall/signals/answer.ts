import type { ReadCandidate, Signal } from '../field.js';
import { MAY_NAME_A_DATE } from '../time/periods.js';

const ANSWERS = [
  {
    to: /\bwhen\b|\bhow long\b|\b(?:what|which) (?:date|day|month|year)\b|\bhow many (?:day|week|month|year)s/i,
    has: MAY_NAME_A_DATE,
  },
  {
    to: /\bhow (?:many|much|long|old|often|big|large)\b|\b(?:what|which) (?:port|version|number)\b/i,
    has: /\d|\b(?:one|two|three|four|five|six|seven|eight|nine|ten|twice|dozen)\b/i,
  },
];

/** "When" is answered by a time, and "how many" by a number. */
export const answer: Signal<ReadCandidate> = ({ search: { query } }) => {
  const wanted = query.isLong ? [] : ANSWERS.filter(({ to }) => to.test(query.text));
  return wanted.length > 0
    ? ({ text }) => Number(wanted.some(({ has }) => has.test(text)))
    : undefined;
};

/** What is tied to a time reports something that happened, where the rest may be talk about it. */
export const report: Signal<ReadCandidate> =
  () =>
  ({ text, provenance }) =>
    Number(provenance === 'user' && MAY_NAME_A_DATE.test(text));
