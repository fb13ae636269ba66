import type { Period } from '../config/pause.js';
import type { Store } from '../store/store.js';
import { episodeRange } from './addresses.js';
import { CHANNELS } from './sightings.js';
import { bury, forgottenAt } from './tombstones.js';

// When memory was off. It is kept among the tombstones, so that exports and backups carry it.

/** A period has one of these and its start in place of a digest, and its end as its time. */
const PREFIXES = { pause: 'f'.repeat(20), session: 'e'.repeat(20) } as const;
/** All sessions were off, or only one. */
type Extent = keyof typeof PREFIXES;

export function keptPauses(store: Store, extent: Extent = 'pause'): Period[] {
  const prefix = PREFIXES[extent];
  return store
    .all<{ digest: string; until: number }>(
      `SELECT digest, forgotten_at AS until FROM tombstones
       WHERE digest BETWEEN @prefix AND @prefix || 'g' AND kind = 'pause'`,
      { prefix },
    )
    .map(({ digest, until }) => [parseInt(digest.slice(prefix.length), 16), until]);
}

export function keepPause(store: Store, [from, to]: Period, extent: Extent = 'pause'): void {
  const prefix = PREFIXES[extent];
  store.run(
    `INSERT INTO tombstones (digest, kind, forgotten_at) VALUES (?, 'pause', @to)
     ON CONFLICT DO UPDATE SET forgotten_at = max(forgotten_at, @to)`,
    prefix + from.toString(16).padStart(32 - prefix.length, '0'),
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
