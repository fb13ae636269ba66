import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from './store.js';

// A writer that waits is not queued. SQLite has it look again: at most 25 ms apart for the first
// 128 ms, then 50 ms apart, and after 228 ms 100 ms apart. A gap must be longer than that to be seen.

/** Leaves room for one long step within the 300 ms that a hook waits. */
const ALONE = { turnMs: 80, gapMs: 30 } as const;
/** A writer may lose one gap to another, and must still see the next. */
const AMONG_WRITERS = { turnMs: 40, gapMs: 55 } as const;
/** For how long after another process has written more writes are expected. */
const WRITERS_EXPECTED_MS = 10_000;
const LONG_TURN_MS = 125;
const LONGEST_GAP_MS = 105;

/** Times how long the write lock is held, and leaves gaps in which waiting writers get it. */
export class Pace {
  private heldMs = 0;
  private heldSince: number | undefined;
  private dataVersion: number;
  private expectsWritersUntil = 0;

  constructor(private readonly store: Store) {
    this.dataVersion = store.count('PRAGMA data_version');
  }

  get isGapDue(): boolean {
    const now = performance.now();
    return this.heldMs + now - (this.heldSince ?? now) >= this.rhythm.turnMs;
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

  /** The same for work of several transactions, with little time between them. */
  async holdThrough<Result>(work: () => Promise<Result>): Promise<Result> {
    const since = performance.now();
    try {
      return await work();
    } finally {
      this.heldMs += performance.now() - since;
    }
  }

  /** Call it between transactions. */
  async giveWay(): Promise<void> {
    if (!this.isGapDue) return;
    const { heldMs } = this;
    this.heldMs = 0;
    this.noticeWriters();
    await sleep(heldMs < LONG_TURN_MS ? this.rhythm.gapMs : Math.min(heldMs / 2, LONGEST_GAP_MS));
  }

  private get rhythm(): { turnMs: number; gapMs: number } {
    return performance.now() < this.expectsWritersUntil ? AMONG_WRITERS : ALONE;
  }

  /** Only the commits of other connections move the data version. */
  private noticeWriters(): void {
    const version = this.store.count('PRAGMA data_version');
    if (version !== this.dataVersion)
      this.expectsWritersUntil = performance.now() + WRITERS_EXPECTED_MS;
    this.dataVersion = version;
  }
}
