import type { ThreadKind } from '../archive/threads.js';
import type { Fact, View } from '../graph/facts.js';
import type { Distances } from '../graph/network.js';
import type { Store } from '../store/store.js';
import type { FileChanges } from './file-changes.js';
import type { Filters } from './filters.js';
import type { Meaning } from './meaning.js';
import type { Query } from './query.js';
import type { Effort } from './weights.js';

/** One question put to the store, with all that the rankers share. */
export interface Search {
  readonly store: Store;
  readonly query: Query;
  /** Absent when there are no vectors to compare. */
  readonly meaning?: Meaning;
  readonly view: View;
  readonly filters: Filters;
  /** The walk from the entities that the question names. */
  readonly near: Distances;
  /** Whether the caller chose where the walk starts, and so wants all that it reaches. */
  readonly followsWalk: boolean;
  readonly threadKinds: readonly ThreadKind[];
  /** For what nobody asked for: whether the client has a fact from its own files. */
  readonly isLoaded?: (fact: Fact) => boolean;
  readonly effort: Effort;
  readonly files: FileChanges;
}
