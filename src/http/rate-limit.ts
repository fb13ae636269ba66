import { MINUTE } from '../time.js';
import { Refusal } from './refusal.js';

/** Counts each caller's requests in its current minute. */
export class RateLimit {
  /** In the order that they began. */
  private readonly windows = new Map<string, { endsAt: number; count: number }>();

  constructor(private readonly perMinute: number) {}

  take(caller: string, now = Date.now()): void {
    for (const [key, { endsAt }] of this.windows) {
      if (endsAt > now) break;
      this.windows.delete(key);
    }
    const window = this.windows.get(caller) ?? { endsAt: now + MINUTE, count: 0 };
    this.windows.set(caller, window);
    if (++window.count <= this.perMinute) return;
    const seconds = Math.ceil((window.endsAt - now) / 1000);
    throw new Refusal(
      429,
      'LIMIT_EXCEEDED',
      `Over the limit of ${this.perMinute.toLocaleString('en-US')} requests a minute. Nothing was done. Wait ${seconds} ${seconds === 1 ? 'second' : 'seconds'}, or send many writes as a batch.`,
      { 'retry-after': String(seconds) },
    );
  }
}
