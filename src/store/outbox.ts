import type { WebhookEvent } from '../api/vocabulary.js';
import { DAY, formatTime, MINUTE } from '../time.js';
import { onlyMatch, prefixRange, randomUuid } from './ids.js';
import type { Store } from './store.js';
import { webhookIdsFor } from './webhooks.js';

// A delivery commits with the change that it tells of. It holds ids and counts, never stored text.

export interface Delivery {
  readonly id: number;
  readonly uuid: string;
  readonly webhookId: number;
  readonly event: WebhookEvent;
  readonly status: 'pending' | 'delivered' | 'failed';
  /** Since it was made, or last replayed. */
  readonly tries: number;
  readonly dueAt: number;
  readonly createdAt: number;
  /** These two as JSON. */
  readonly attempts: string;
  readonly data: string;
}

export interface Attempt {
  readonly at: string;
  readonly status?: number;
  readonly error?: string;
}

const GATHERED_FOR_MS = MINUTE;
/** Twice as long as a delivery may take. */
const LEASE_MS = 30_000;
/** The wait after each failure: a day and a few hours in all. */
const RETRY_MS = [5_000, ...[5, 30, 120, 300, 600, 600].map((minutes) => minutes * MINUTE)];
const LOGGED_FOR_MS = 30 * DAY;

const SELECT = `
  SELECT id, uuid, webhook_id AS webhookId, event, status, tries, due_at AS dueAt,
         created_at AS createdAt, attempts, data
  FROM deliveries`;

/** Call it inside `store.write`. `describe` runs only if someone listens. */
export function announce(
  store: Store,
  event: WebhookEvent,
  projectIds: readonly number[],
  describe: () => { data: object; episodeId?: number }[],
): void {
  const webhookIds = webhookIdsFor(store, event, projectIds);
  for (const { data, episodeId } of webhookIds.length > 0 ? describe() : [])
    for (const id of webhookIds) insert(store, id, event, data, Date.now(), episodeId);
}

/** For what comes in bursts: the first opens a delivery that is sent a minute later, and the rest are counted in it. */
export function gather(store: Store, event: WebhookEvent, data: object): void {
  const now = Date.now();
  const latest = { ...data, lastAt: formatTime(now) };
  for (const id of webhookIdsFor(store, event)) {
    store.write(() => {
      const counted = store.run(
        `UPDATE deliveries SET data = json_set(json_patch(data, ?), '$.count', (data ->> 'count') + 1)
         WHERE webhook_id = ? AND status = 'pending' AND due_at > ? AND event = ? AND tries = 0`,
        [JSON.stringify(latest), id, now, event],
      );
      if (counted === 0)
        insert(
          store,
          id,
          event,
          { count: 1, firstAt: formatTime(now), ...latest },
          now + GATHERED_FOR_MS,
        );
    });
  }
}

/** Leases what is due. If this process dies, another sends it again under the same id. */
export function claimDeliveries(store: Store, webhookId: number, limit: number): Delivery[] {
  const due = (): Delivery[] =>
    store.all(
      `${SELECT} WHERE webhook_id = ? AND status = 'pending' AND due_at <= ? ORDER BY due_at, id LIMIT ?`,
      [webhookId, Date.now(), limit],
    );
  // An idle process only reads.
  if (due().length === 0) return [];
  return store.write(() =>
    due().map((delivery) => {
      store.run(
        'UPDATE deliveries SET tries = tries + 1, due_at = ? WHERE id = ?',
        Date.now() + LEASE_MS,
        delivery.id,
      );
      return { ...delivery, tries: delivery.tries + 1 };
    }),
  );
}

export function recordAttempt(
  store: Store,
  { id, webhookId, tries }: Delivery,
  attempt: Attempt,
): void {
  const wait = RETRY_MS[tries - 1];
  const status =
    attempt.error === undefined ? 'delivered' : wait === undefined ? 'failed' : 'pending';
  store.run(
    "UPDATE deliveries SET status = ?, due_at = ?, attempts = json_insert(attempts, '$[#]', json(?)) WHERE id = ?",
    [status, Date.now() + (status === 'pending' ? (wait ?? 0) : 0), JSON.stringify(attempt), id],
  );
  store.run(
    "DELETE FROM deliveries WHERE webhook_id = ? AND status IN ('delivered', 'failed') AND due_at < ?",
    webhookId,
    Date.now() - LOGGED_FOR_MS,
  );
}

export function findDelivery(store: Store, uuid: string): Delivery | undefined {
  return onlyMatch(
    uuid,
    store.all<Delivery>(
      `${SELECT} WHERE uuid BETWEEN ? AND ? LIMIT 2`,
      ...prefixRange(uuid.toLowerCase()),
    ),
  );
}

/** The latest first. */
export function recentDeliveries(
  store: Store,
  webhookId: number | undefined,
  limit: number,
): Delivery[] {
  return store.all(
    `${SELECT} WHERE webhook_id = coalesce(?, webhook_id) ORDER BY id DESC LIMIT ?`,
    webhookId ?? null,
    limit,
  );
}

export function countDeliveries(
  store: Store,
  webhookId: number,
  status: Delivery['status'],
): number {
  return store.count(
    'SELECT count(*) FROM deliveries WHERE webhook_id = ? AND status = ?',
    webhookId,
    status,
  );
}

/** Makes one delivery due again, or all of a webhook's that have failed at least once and not arrived. Returns how many. */
export function replay(store: Store, which: { id: number } | { webhookId: number }): number {
  return store.run(
    `UPDATE deliveries SET status = 'pending', tries = 0, due_at = @now
     WHERE id = @id OR (webhook_id = @webhookId AND status != 'delivered' AND attempts != '[]')`,
    { id: 0, webhookId: 0, ...which, now: Date.now() },
  );
}

function insert(
  store: Store,
  webhookId: number,
  event: WebhookEvent,
  data: object,
  dueAt: number,
  episodeId?: number,
): void {
  store.run(
    `INSERT INTO deliveries (uuid, webhook_id, episode_id, event, status, due_at, created_at, data)
     VALUES (?, ?, ?, ?, 'pending', ?, ?, ?)`,
    [
      randomUuid(store),
      webhookId,
      episodeId ?? null,
      event,
      dueAt,
      Date.now(),
      JSON.stringify(data),
    ],
  );
}
