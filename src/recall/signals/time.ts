import { threadIdOf } from '../../archive/addresses.js';
import { momentSaid } from '../../time.js';
import type { ReadCandidate, Signal } from '../field.js';
import { coverage } from '../keywords.js';
import { MAY_NAME_A_DATE } from '../time/periods.js';
import { endAskedFor, eventIn } from '../time/question.js';
import { TIME } from '../weights.js';

/** Said in the period that the question names. */
export const date: Signal = ({ timing }) =>
  timing.worth > 0 ? (candidate) => timing.ofTime(momentSaid(candidate)) : undefined;

/** Speaks of that period: "yesterday", said on the day after it. */
export const spokenDate: Signal<ReadCandidate> = ({ timing, search }, candidates) => {
  const { read } = search.query.dates;
  if (!read || timing.worth === 0) return undefined;
  // Parsing is slow, so only the best of those that may name a date are parsed.
  const parsed = new Set(
    candidates.filter(({ text }) => MAY_NAME_A_DATE.test(text)).slice(0, TIME.parsed),
  );
  return (candidate) =>
    parsed.has(candidate)
      ? Math.max(
          0,
          ...read(candidate.text, momentSaid(candidate)).map((period) => timing.ofPeriod(period)),
        )
      : 0;
};

/** "First" and "latest" choose among the matches that are about equally good. */
export const order: Signal<ReadCandidate> = ({ search: { query, view } }, candidates) => {
  const end = query.isLong ? undefined : endAskedFor(query.dates.rest);
  if (!end) return undefined;
  const best = Math.max(...candidates.map(({ points }) => points));
  const rivals = candidates.filter(
    ({ points, saidAt }) => points >= best - TIME.rivals && saidAt <= view.at,
  );
  const times = [...new Set(rivals.map(({ saidAt }) => saidAt))].sort((a, b) =>
    end === 'first' ? b - a : a - b,
  );
  const [far = 0, near = 0] = [times[0], times.at(-1)];
  return (candidate) =>
    rivals.includes(candidate) && near !== far
      ? ((candidate.saidAt - far) / (near - far) +
          times.indexOf(candidate.saidAt) / (times.length - 1)) /
        2
      : 0;
};

/** "Before we moved to X": finds when that was, and favours the side of it that is asked about. */
export const event: Signal<ReadCandidate> = ({ search, postings }, candidates) => {
  const named = postings.filter(({ namesEvent }) => namesEvent);
  if (named.length === 0) return undefined;
  // The question may put it in words that the store lacks.
  const known = named.filter(({ matches }) => matches > 0);
  const tells = ({ found }: ReadCandidate): number =>
    coverage(
      found.filter(({ namesEvent }) => namesEvent),
      known,
    );
  const [report] = candidates
    .filter((candidate) => tells(candidate) >= TIME.leastOfAnEvent)
    .sort((a, b) => tells(b) - tells(a) || a.saidAt - b.saidAt);
  if (!report) return undefined;
  const isBefore = eventIn(search.query.dates.rest)?.side === 'before';
  return ({ id, saidAt }) => {
    if (saidAt !== report.saidAt && saidAt < report.saidAt === isBefore) return 1;
    // Where an event is told, what led to it and came of it is often told too.
    return threadIdOf(id) === threadIdOf(report.id) ? TIME.besideAnEvent : 0;
  };
};
