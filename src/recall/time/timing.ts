import type { PassageCorpus } from '../../archive/corpus.js';
import { DAY } from '../../time.js';
import type { Period } from './periods.js';

/** People tell of a thing some days after it, and count days loosely. */
const SLACK = { before: 2 * DAY, after: 8 * DAY } as const;
const JUST_AFTER = 0.7;

/** How well a time fits the periods that a question names. */
export class Timing {
  /** A period that holds nearly every thread says nearly nothing. */
  readonly worth: number;
  private readonly threadIds: ReadonlySet<number>;

  constructor(
    readonly periods: readonly Period[],
    corpus: PassageCorpus,
  ) {
    this.threadIds = new Set(
      periods.flatMap(({ from, to }) =>
        corpus.threadIdsBetween(from - SLACK.before / 2, to + SLACK.after / 4),
      ),
    );
    this.worth = periods.length > 0 ? 1 - this.threadIds.size / (corpus.threadCount + 1) : 0;
  }

  ofThread(id: number): number {
    return this.worth > 0 && this.threadIds.has(id) ? this.worth : 0;
  }

  ofTime(time: number): number {
    const fit = ({ from, to }: Period): number => {
      if (time < from) return 1 - (from - time) / SLACK.before;
      return time < to ? 1 : JUST_AFTER * (1 - (time - to) / SLACK.after);
    };
    return this.worth * Math.max(0, ...this.periods.map(fit));
  }

  /** Of a period that a message speaks of. "Last year" does not point to one day of it. */
  ofPeriod(spoken: Period): number {
    const isAbout = ({ from, to }: Period): boolean =>
      spoken.from < to &&
      spoken.to > from &&
      spoken.to - spoken.from <= Math.max(SLACK.after, 2 * (to - from));
    return this.periods.some(isAbout) ? this.worth : 0;
  }
}
