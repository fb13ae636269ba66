import type { Store } from '../store/store.js';

/** Read as "the fact … the other". `follows` joins facts stated one after another in a thread. */
export type LinkKind = 'caused_by' | 'supersedes' | 'follows' | 'repeats';

export function link(store: Store, factId: number, kind: LinkKind, otherId: number): void {
  if (factId === otherId) return;
  store.run(
    'INSERT OR IGNORE INTO fact_links (fact_id, kind, other_id) VALUES (?, ?, ?)',
    factId,
    kind,
    otherId,
  );
}

export function linkedFrom(store: Store, factId: number, kind: LinkKind): number[] {
  return store.column(
    'SELECT other_id FROM fact_links WHERE fact_id = ? AND kind = ?',
    factId,
    kind,
  );
}

export function linkedTo(store: Store, otherId: number, kind: LinkKind): number[] {
  return store.column(
    'SELECT fact_id FROM fact_links WHERE other_id = ? AND kind = ?',
    otherId,
    kind,
  );
}

/** Every fact reached by taking `step` again and again, nearest first. */
export function chainFrom(
  factId: number,
  step: (id: number) => readonly number[],
  limit: number,
): number[] {
  const reached = new Set([factId]);
  for (const id of reached) {
    if (reached.size > limit) break;
    for (const next of step(id)) reached.add(next);
  }
  return [...reached].slice(1, limit + 1);
}

/** The fact last stated in a range of episodes. */
export function lastFactStatedIn(
  store: Store,
  firstEpisodeId: number,
  lastEpisodeId: number,
): number | undefined {
  return store.value(
    'SELECT fact_id FROM evidence WHERE episode_id BETWEEN ? AND ? ORDER BY episode_id DESC, id DESC LIMIT 1',
    firstEpisodeId,
    lastEpisodeId,
  );
}
