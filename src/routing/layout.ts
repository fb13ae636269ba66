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

  /** `add`, in place of the section's line of that order if there is one. */
  put(section: Section, text: string, order: number): boolean {
    const lines = this.sections.get(section.order)?.lines ?? [];
    const at = lines.findIndex((line) => line.order === order);
    const old = lines[at];
    if (!old) return this.add(section, text, order);
    if (!this.budget.exchange(old.text, text)) return false;
    lines[at] = { text, order };
    return true;
  }

  /** An order that comes after every section so far. */
  get nextOrder(): number {
    return Math.max(-1, ...this.sections.keys()) + 1;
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

  /** Where in the text a section of this order would start. */
  placeOf(order: number): number {
    return this.linesBefore(order).reduce((length, line) => length + line.length + 1, 0);
  }

  toString(): string {
    return this.frame.length === 0 ? '' : [...this.linesBefore(Infinity), FRAME_CLOSE].join('\n');
  }

  private linesBefore(order: number): string[] {
    const body = [...this.sections]
      .filter(([place]) => place < order)
      .sort(([a], [b]) => a - b)
      .flatMap(([, { heading, lines }]) => [
        heading ?? '',
        ...lines.toSorted((a, b) => a.order - b.order).map(({ text }) => text),
      ]);
    return [...this.frame, ...body.filter(Boolean)];
  }
}
