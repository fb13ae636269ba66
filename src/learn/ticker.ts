import { isBusy } from '../store/failures.js';

export const AFTER_A_WRITE_MS = 200;
/** How long background work waits for a lock. */
export const LOCK_WAIT_MS = 50;
/** Long enough for a waiting request, or another process's write, to go first. */
export const BETWEEN_SLICES_MS = 10;
const IDLE_POLL_MS = 5_000;

/** Runs slices of work one after another, and looks now and then when there is none. It never keeps the process alive. */
export class Ticker {
  private readonly closing = new AbortController();
  /** Aborted by `stop`, for work that is under way. */
  readonly closed: AbortSignal = this.closing.signal;
  private timer: NodeJS.Timeout | undefined;
  private wakesAt = Infinity;
  private isRunning = false;
  private isWorking = false;

  /** `slice` resolves to whether it found work. */
  constructor(private readonly slice: () => Promise<boolean>) {}

  start(): void {
    this.isRunning = true;
    this.nudge();
  }

  stop(): void {
    this.isRunning = false;
    clearTimeout(this.timer);
    this.closing.abort();
  }

  nudge(): void {
    this.wakeIn(AFTER_A_WRITE_MS);
  }

  private wakeIn(delay: number): void {
    if (!this.isRunning || Date.now() + delay >= this.wakesAt) return;
    clearTimeout(this.timer);
    this.wakesAt = Date.now() + delay;
    this.timer = setTimeout(() => void this.tick(), delay).unref();
  }

  private async tick(): Promise<void> {
    this.wakesAt = Infinity;
    // An endpoint may still be answering the last tick.
    if (this.isWorking) return;
    this.isWorking = true;
    try {
      this.wakeIn((await this.slice()) ? BETWEEN_SLICES_MS : IDLE_POLL_MS);
    } catch (error) {
      // The store itself is locked or unusable, which the next tool call will report.
      this.wakeIn(isBusy(error) ? AFTER_A_WRITE_MS : IDLE_POLL_MS);
    } finally {
      this.isWorking = false;
    }
  }
}
