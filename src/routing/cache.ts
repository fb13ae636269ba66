import { clientNamed } from '../clients/clients.js';
import { lastEvidenceId } from '../graph/evidence.js';
import type { View } from '../graph/facts.js';
import { isBusy, isUnwritable } from '../store/failures.js';
import { list, type Store } from '../store/store.js';
import { MINUTE, zoneStamp } from '../time.js';
import { VERSION } from '../package.js';
import type { SharedIndex } from './index-text.js';

// Making Layer 0 in a fresh process takes longer than starting Node, so the text is kept. Triggers
// delete it in the very transaction that changes anything it was made from.

/** A turn that never finishes must not hide its request from Layer 0 for longer than this. */
const KEPT_DURING_A_TURN_MS = 10 * MINUTE;

/** Layer 0 as some clients get it, by their names. Most often one is right for all. */
export interface Edition extends SharedIndex {
  readonly readers: readonly string[];
}

/** A project has one row, whose columns each list a value for every edition. */
export function cachedEditions(store: Store, projectId: number, name: string): Edition[] {
  const row = store.get<{ texts: string; factIds: string; gaps: string }>(
    `SELECT text AS texts, gap AS gaps, fact_ids AS factIds FROM layer_zero
     WHERE project_id = ? AND made_for = ? AND ? BETWEEN made_at AND expires_at`,
    projectId,
    madeFor(name),
    Date.now(),
  );
  if (!row) return [];
  const factIds = JSON.parse(row.factIds) as number[][];
  const gaps = JSON.parse(row.gaps) as Edition['gap'][];
  return (JSON.parse(row.texts) as Pick<Edition, 'text' | 'readers'>[]).flatMap((edition, at) =>
    gaps[at] ? { ...edition, factIds: factIds[at] ?? [], gap: gaps[at] } : [],
  );
}

/** `source` is a client's name. Any other stands for a caller that we do not know. */
export function editionFor(editions: readonly Edition[], source: string): Edition | undefined {
  const name = clientNamed(source)?.name ?? '';
  return editions.find(({ readers }) => readers.includes(name));
}

/**
 * Runs a write from the middle of a turn. If it changes no fact, Layer 0 stays as it was: the turn's
 * end will make it again, and a prompt cannot wait for that. Returns false if a fact did change.
 */
export function keepingIndex(
  store: Store,
  [projectId]: readonly number[],
  write: () => void,
): boolean {
  const before = lastEvidenceId(store);
  const row = store.get<object>('SELECT * FROM layer_zero WHERE project_id = ?', projectId);
  write();
  if (lastEvidenceId(store) !== before) return false;
  if (row) {
    store.run(
      `INSERT OR REPLACE INTO layer_zero (project_id, made_for, made_at, expires_at, fact_ids, text, gap)
       VALUES (@project_id, @made_for, @made_at, min(@expires_at, @until), @fact_ids, @text, @gap)`,
      { ...row, until: Date.now() + KEPT_DURING_A_TURN_MS },
    );
  }
  return true;
}

/** Call it in the transaction that read the text. If another process wrote since, it is not kept. */
export function keepIndex(
  store: Store,
  projectId: number,
  name: string,
  view: View,
  editions: readonly Edition[],
): void {
  // A newer version may have migrated the file under this process.
  if (store.count('PRAGMA user_version') !== store.format) return;
  try {
    store.run(
      `INSERT OR REPLACE INTO layer_zero (project_id, made_for, made_at, expires_at, fact_ids, text, gap)
       VALUES (?, ?, ?, ?, ?, ?, ?)`,
      projectId,
      madeFor(name),
      view.at,
      nextChange(store, view) - 1,
      JSON.stringify(editions.map(({ factIds }) => factIds)),
      JSON.stringify(editions.map(({ text, readers }) => ({ text, readers }))),
      JSON.stringify(editions.map(({ gap }) => gap)),
    );
  } catch (error) {
    if (!isBusy(error) && !isUnwritable(error)) throw error;
  }
}

/** Its dates are those of one time zone. */
function madeFor(name: string): string {
  return `${VERSION} editions ${zoneStamp()} ${name}`;
}

/** What is dated in the future changes Layer 0 with no write at all. */
function nextChange(store: Store, { projectIds, at }: View): number {
  const next = store.value<number>(
    `WITH scope AS (SELECT value FROM json_each(@projects))
     SELECT min(time) FROM (
       SELECT iif(valid_at > @at, valid_at, invalid_at) AS time FROM facts
       WHERE project_id IN scope AND (valid_at > @at OR invalid_at > @at)
       UNION ALL
       SELECT updated_at FROM threads
       WHERE project_id IN scope AND kind = 'conversation' AND updated_at > @at)`,
    { projects: list(projectIds), at },
  );
  return next ?? Number.MAX_SAFE_INTEGER;
}

export function dropIndex(store: Store, projectId: number): void {
  store.run('DELETE FROM layer_zero WHERE project_id = ?', projectId);
}
