import { momentOf } from '../../time.js';
import { MAY_NAME_A_DATE, loadDateReader, type DateReader, type NamedPeriod } from './periods.js';

/** In a long paste, dates belong to the logs and not to the question. */
const LONGEST_DATED_QUERY = 500;

export interface Dates {
  /** The periods that the question is about. */
  readonly periods: readonly NamedPeriod[];
  /** The question without them: "3 days ago" is nowhere in what was said three days ago. */
  readonly rest: string;
  /** For the dates that messages speak of. */
  readonly read?: DateReader;
}

export async function datesIn(question: string, asOf: number): Promise<Dates> {
  if (question.length > LONGEST_DATED_QUERY || !MAY_NAME_A_DATE.test(question))
    return { periods: [], rest: question };
  const now = momentOf(asOf);
  const read = await loadDateReader();
  const named = read(question, now);
  const periods = named.flatMap((period) => {
    const lead = question.slice(0, question.indexOf(period.phrase));
    if (/\b(?:before|until|prior to) $/i.test(lead))
      return { ...period, from: -Infinity, to: period.from };
    if (/\bafter $/i.test(lead)) return { ...period, from: period.to, to: Infinity };
    if (/\bsince $/i.test(lead)) return { ...period, to: Infinity };
    // What is yet to come is a plan of the asker's, and not when something was said.
    return period.from > now ? [] : period;
  });
  const relative = named.filter(({ phrase }) => !/\d{4}-\d\d|\d\/\d/.test(phrase));
  return {
    periods,
    rest: relative.reduce((rest, { phrase }) => rest.replace(phrase, ' '), question),
    read,
  };
}

/** A time that is named by what happened then: "before we moved to pnpm". */
export interface Event {
  readonly side: 'before' | 'after';
  readonly clause: string;
}

const EVENT =
  /\b(before|until|prior to|after|since) ((?:we|I|you|he|she|they|the|our|my|\w+ing) [^,;?!\n]{3,120})/i;

export function eventIn(question: string): Event | undefined {
  const match = EVENT.exec(question);
  const [, word = '', clause] = match ?? [];
  // "How long since…" measures from the event, and so asks for the event itself.
  if (!clause || /\bhow (?:long|many|much)\b/i.test(question.slice(0, match?.index)))
    return undefined;
  return { side: /after|since/i.test(word) ? 'after' : 'before', clause };
}

/** Which end of a history a question asks for. */
export function endAskedFor(question: string): 'first' | 'last' | undefined {
  const first = /\b(?:first|earliest|oldest|original(?:ly)?|initial(?:ly)?)\b/i.test(question);
  const last =
    /\b(?:last|latest|newest|most recent(?:ly)?|current(?:ly)?|now(?:adays)?|these days)\b/i.test(
      question,
    );
  return first === last ? undefined : first ? 'first' : 'last';
}
