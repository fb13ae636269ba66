import { Budget, type Size } from '../text/budget.js';
import { FRAME_CLOSE, FRAME_OPEN } from '../text/frame.js';

export interface Section {
  readonly heading?: string;
  /** Identifies it, and gives its place. */
  readonly order: number;
}

interface Line {
  readonly text: string;
  readonly order: number;
}

/**
 * A `<threadlore>` element that is filled in order of importance, read in order of sections, and
 * never outgrows its size. A heading costs room only once it has a line.
 */
export class Layout {
  readonly budget: Budget;
  private readonly sections = new Map<number, { heading?: string; lines: Line[] }>();
  private readonly frame: readonly string[];

  constructor(size: Size, caption: string) {
    this.budget = new Budget(size);
    const framed = this.budget.spend(FRAME_OPEN, FRAME_CLOSE);
    // Under a small budget the room goes to what was asked for.
    const captioned = framed && size.tokens >= 100 && this.budget.spend(caption);
    this.frame = framed ? [FRAME_OPEN, ...(captioned ? [caption] : [])] : [];
  }

  get isEmpty(): boolean {
    return this.sections.size === 0;
  }

  has(section: Section): boolean {
    return this.sections.has(section.order);
  }

  /** Adds a line if it fits. Within a section, lines sort by `order`, then by arrival. */
  add({ heading, order: place }: Section, text: string, order = 0): boolean {
    const section = this.sections.get(place);
    const lines = section || !heading ? [text] : [heading, text];
    if (this.frame.length === 0 || !this.budget.spend(...lines)) return false;
    if (section) section.lines.push({ text, order });
    else this.sections.set(place, { heading, lines: [{ text, order }] });
    return true;
  }

  /** Lets `fill` use only a share of the room that is left. */
  withShare<Result>(share: number, fill: () => Result): Result {
    const { budget } = this;
    const kept = {
      tokens: Math.ceil(budget.tokens * (1 - share)),
      bytes: Math.ceil(budget.bytes * (1 - share)),
    };
    budget.tokens -= kept.tokens;
    budget.bytes -= kept.bytes;
    const result = fill();
    budget.tokens += kept.tokens;
    budget.bytes += kept.bytes;
    return result;
  }

  toString(): string {
    if (this.frame.length === 0) return '';
    const body = [...this.sections]
      .sort(([a], [b]) => a - b)
      .flatMap(([, { heading, lines }]) => [
        heading,
        ...lines.toSorted((a, b) => a.order - b.order).map(({ text }) => text),
      ]);
    return [...this.frame, ...body.filter(Boolean), FRAME_CLOSE].join('\n');
  }
}
