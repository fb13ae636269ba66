import { LOCK_WAIT_MS, Ticker } from '../learn/ticker.js';
import type { Store } from '../store/store.js';
import { MINUTE } from '../time.js';
import { liveStreams, markTried, type Stream } from './streams.js';

const USUAL_PAUSE_MS = MINUTE;
/** At a server's start, and when there is something to send. */
const SHORTEST_PAUSE_MS = 5_000;

interface Links {
  readonly isConfigured: () => boolean;
  readonly hasUnsent: (stream: Stream) => Promise<boolean>;
  readonly sync: (signal: AbortSignal) => Promise<unknown>;
}

/** Syncs from whichever process is alive. Nothing waits for it, and `status` has its errors. */
export class SyncTimer {
  private readonly ticker = new Ticker(() => this.tick());
  private hasSynced = false;

  constructor(
    private readonly store: Store,
    private readonly links: Links,
  ) {}

  start(): void {
    this.ticker.start();
  }

  stop(): void {
    this.ticker.stop();
  }

  nudge(): void {
    this.ticker.nudge();
  }

  private async tick(): Promise<boolean> {
    const { store, links } = this;
    const streams = links.isConfigured() ? liveStreams(store) : [];
    const due = await Promise.all(streams.map((stream) => this.isDue(stream)));
    if (!due.includes(true)) return false;
    store.impatiently(LOCK_WAIT_MS, () => store.write(() => markTried(store)));
    this.hasSynced = true;
    await links.sync(this.ticker.closed);
    return false;
  }

  private async isDue(stream: Stream): Promise<boolean> {
    // The clock may have been put back.
    const pause = Math.abs(Date.now() - stream.triedAt);
    if (pause < SHORTEST_PAUSE_MS) return false;
    if (pause >= USUAL_PAUSE_MS || !this.hasSynced) return true;
    return stream.error === null && this.links.hasUnsent(stream);
  }
}
