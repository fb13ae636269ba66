import { setTimeout as sleep } from 'node:timers/promises';

/** Leaves room for one long step within the 300 ms that a hook waits. */
const TURN_MS = 80;
/** A writer that waits is not queued: SQLite has it look again, at first at most 25 ms apart. */
const GAP_MS = 30;
/** One that has waited this long looks up to 100 ms apart. */
const LONG_TURN_MS = 125;
const LONGEST_GAP_MS = 105;

/** Times how long the write lock is held, and leaves gaps that no waiting writer can miss. */
export class Pace {
  private heldMs = 0;
  private heldSince: number | undefined;

  get isGapDue(): boolean {
    const now = performance.now();
    return this.heldMs + now - (this.heldSince ?? now) >= TURN_MS;
  }

  /** Runs `work`, which takes the lock. */
  hold<Result>(work: () => Result): Result {
    this.heldSince = performance.now();
    try {
      return work();
    } finally {
      this.heldMs += performance.now() - this.heldSince;
      this.heldSince = undefined;
    }
  }

  /** Call it between transactions. */
  async giveWay(): Promise<void> {
    if (!this.isGapDue) return;
    const { heldMs } = this;
    this.heldMs = 0;
    await sleep(heldMs < LONG_TURN_MS ? GAP_MS : Math.min(heldMs / 2, LONGEST_GAP_MS));
  }
}
