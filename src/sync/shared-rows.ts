import type { Store } from '../store/store.js';

/** Whether a replica may hold this evidence, and so would forget it if it were deleted here. */
export function isShared(store: Store, evidenceId: number): boolean {
  return Boolean(
    store.value("SELECT 1 FROM shared WHERE kind = 'statement' AND row_id = ?", evidenceId),
  );
}
