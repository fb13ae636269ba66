import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '../../store/store.js';

/** Short enough for a hook to wait out. */
const TURN_MS = 150;
/** A writer that waits looks again ever more seldom, so the gap must be long enough to be seen. */
const GAP_MS = 30;

/** Does long work in transactions that leave other writers their turn. */
export class Turns {
  private heldMs = 0;

  constructor(private readonly store: Store) {}

  /** Each step is done whole or not at all. */
  async take(steps: Iterable<() => unknown>): Promise<void> {
    const waiting = steps[Symbol.iterator]();
    for (let hasMore = true; hasMore;) {
      hasMore = this.store.write(() => this.turn(waiting));
      if (this.heldMs < TURN_MS) continue;
      this.heldMs = 0;
      await sleep(GAP_MS);
    }
  }

  private turn(waiting: Iterator<() => unknown>): boolean {
    while (this.heldMs < TURN_MS) {
      const started = performance.now();
      const next = waiting.next();
      if (next.done) return false;
      next.value();
      this.heldMs += performance.now() - started;
    }
    return true;
  }
}
