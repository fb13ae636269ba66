import type { Period } from '../config/pause.js';
import type { Store } from '../store/store.js';
import { episodeRange } from './addresses.js';
import { CHANNELS } from './sightings.js';
import { bury, forgottenAt } from './tombstones.js';

// When memory was off. It is kept among the tombstones, so that exports and backups carry it.

/** A pause has this and its start in place of a digest, and its end as its time. */
const PAUSE_PREFIX = 'f'.repeat(20);

export function keptPauses(store: Store): Period[] {
  return store
    .all<{ digest: string; until: number }>(
      "SELECT digest, forgotten_at AS until FROM tombstones WHERE digest > ? AND kind = 'pause'",
      PAUSE_PREFIX,
    )
    .map(({ digest, until }) => [parseInt(digest.slice(PAUSE_PREFIX.length), 16), until]);
}

export function keepPause(store: Store, [from, to]: Period): void {
  store.run(
    `INSERT INTO tombstones (digest, kind, forgotten_at) VALUES (?, 'pause', @to)
     ON CONFLICT DO UPDATE SET forgotten_at = max(forgotten_at, @to)`,
    PAUSE_PREFIX + from.toString(16).padStart(32 - PAUSE_PREFIX.length, '0'),
    { to },
  );
}

export function lastOffAt(store: Store, session: string): number {
  return forgottenAt(store, ['off', session]) ?? 0;
}

export function keepOffAt(store: Store, session: string, at: number): void {
  if (at > lastOffAt(store, session)) bury(store, ['off', session], at);
}

/** When a hook first stored something of a thread after a time, which shows that its session was on again. */
export function heardAgainAt(store: Store, threadId: number, after: number): number | undefined {
  return store.value(
    'SELECT min(ingested_at) FROM episodes WHERE id BETWEEN ? AND ? AND seen_by & ? AND ingested_at > ?',
    [...episodeRange(threadId), CHANNELS.hook, after],
  );
}
