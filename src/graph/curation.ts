import type { FactKind } from '../api/vocabulary.js';
import { factIndex } from '../store/keyword-index.js';
import { list, type Store } from '../store/store.js';
import { isValidAt, searchableFact, selectFacts, VALID, type Fact, type View } from './facts.js';

// What a person does to facts by hand, and the lists that they pick them from.

export interface FactFilter {
  readonly state: 'current' | 'ended' | 'pinned' | 'all';
  readonly kind?: FactKind;
  /** The last of the page before. */
  readonly after?: Pick<Fact, 'validAt' | 'id'>;
}

const STATES = {
  current: VALID,
  ended: 'f.invalid_at <= @at',
  pinned: 'f.pinned_at IS NOT NULL',
  all: 'TRUE',
} as const;

/** The latest first. */
export function latestFacts(
  store: Store,
  { projectIds, at }: View,
  { state, kind, after }: FactFilter,
  limit: number,
): Fact[] {
  const { validAt = Number.MAX_SAFE_INTEGER, id = 0 } = after ?? {};
  // One project at a time, so that the index gives the order and the scan stops at the limit.
  return projectIds
    .flatMap((projectId) =>
      selectFacts(
        store,
        `WHERE project_id = @projectId AND ${STATES[state]} AND +kind = coalesce(@kind, kind)
           AND (valid_at, id) < (@validAt, @id)
         ORDER BY valid_at DESC, id DESC LIMIT @limit`,
        { projectId, at, kind: kind ?? null, validAt, id, limit },
      ),
    )
    .sort((a, b) => b.validAt - a.validAt || b.id - a.id)
    .slice(0, limit);
}

/** Those that hold, the last pinned first. */
export function pinnedFacts(store: Store, { projectIds, at }: View): Fact[] {
  return selectFacts(
    store,
    `INDEXED BY facts_pinned
     WHERE project_id IN (SELECT value FROM json_each(?)) AND pinned_at IS NOT NULL ORDER BY pinned_at DESC`,
    list(projectIds),
  ).filter((fact) => isValidAt(fact, at));
}

export function setPinned(store: Store, factId: number, pinnedAt: number | null): void {
  store.run('UPDATE facts SET pinned_at = ? WHERE id = ?', pinnedAt, factId);
}

/** For other words with the same key. */
export function reword(store: Store, fact: Fact, text: string): void {
  factIndex.remove(store, fact.id, searchableFact(fact));
  store.run('UPDATE facts SET text = ? WHERE id = ?', text, fact.id);
  factIndex.add(store, fact.id, searchableFact({ ...fact, text }));
}
