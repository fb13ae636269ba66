import { Pace } from '../../store/pace.js';
import type { Store } from '../../store/store.js';

/** Does long work in transactions that leave other writers their turn. */
export class Turns {
  private readonly pace: Pace;

  constructor(private readonly store: Store) {
    this.pace = new Pace(store);
  }

  /** Each step is done whole or not at all. */
  async take(steps: Iterable<() => unknown>): Promise<void> {
    const waiting = steps[Symbol.iterator]();
    for (let hasMore = true; hasMore;) {
      hasMore = this.pace.hold(() => this.store.write(() => this.turn(waiting)));
      await this.pace.giveWay();
    }
  }

  private turn(waiting: Iterator<() => unknown>): boolean {
    do {
      const next = waiting.next();
      if (next.done) return false;
      next.value();
    } while (!this.pace.isGapDue);
    return true;
  }
}
