import { setMaxListeners } from 'node:events';
import { claimDeliveries, recordAttempt, type Delivery } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { allWebhooks, enableWebhook, findWebhook, type Webhook } from '../store/webhooks.js';
import { LOCK_WAIT_MS, Ticker } from './ticker.js';

/** To each endpoint, so that a slow one holds up no other. */
const MOST_AT_ONCE = 4;
const GONE = 410;

/** Sends the outbox from whichever process is alive. Nothing waits for it. */
export class Courier {
  private readonly ticker = new Ticker(() => Promise.resolve(this.launch().length > 0));
  private readonly underWay = new Map<number, number>();

  constructor(private readonly store: Store) {
    setMaxListeners(0, this.ticker.closed);
  }

  start(): void {
    this.ticker.start();
  }

  stop(): void {
    this.ticker.stop();
  }

  nudge(): void {
    this.ticker.nudge();
  }

  /** Sends what is due, and waits for the answers. An endpoint that fails is left alone for the rest of this round. */
  async drain(): Promise<void> {
    await Promise.all(this.launch());
  }

  private launch(): Promise<void>[] {
    return allWebhooks(this.store)
      .filter(({ isEnabled }) => isEnabled)
      .flatMap((webhook) =>
        this.claim(webhook, MOST_AT_ONCE - (this.underWay.get(webhook.id) ?? 0)).map((delivery) =>
          this.sendFrom(webhook, delivery),
        ),
      );
  }

  private claim({ id }: Webhook, limit: number): Delivery[] {
    return this.store.impatiently(LOCK_WAIT_MS, () => claimDeliveries(this.store, id, limit));
  }

  /** Goes on with the endpoint's next delivery for as long as they arrive. */
  private async sendFrom(webhook: Webhook, first: Delivery): Promise<void> {
    const { store, underWay, ticker } = this;
    const count = (change: number): unknown =>
      underWay.set(webhook.id, (underWay.get(webhook.id) ?? 0) + change);
    count(1);
    try {
      const { deliver } = await import('./deliver.js');
      for (let next: Delivery | undefined = first; next;) {
        const delivery = next;
        const attempt = await deliver(webhook, delivery, ticker.closed);
        if (ticker.closed.aborted) return;
        next = store.write(() => {
          recordAttempt(store, delivery, attempt);
          if (attempt.status === GONE) enableWebhook(store, webhook.id, false);
          const isEnabled = findWebhook(store, webhook.uuid)?.isEnabled;
          return isEnabled && attempt.error === undefined
            ? claimDeliveries(store, webhook.id, 1)[0]
            : undefined;
        });
      }
    } catch {
      // The store is locked or closed. The lease runs out, and it is sent again.
    } finally {
      count(-1);
    }
  }
}
