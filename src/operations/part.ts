import { countActivity } from '../archive/activity.js';
import { moveItemsOfThread } from '../archive/batches.js';
import { timesSaidIn } from '../archive/episodes.js';
import { noteOrigin } from '../archive/lineage.js';
import type { Project } from '../archive/projects.js';
import { sitesOfThreads } from '../archive/sites.js';
import { moveThread } from '../archive/threads.js';
import { saveCommunities } from '../graph/communities.js';
import { addToOntology, ontologyOf } from '../graph/ontology.js';
import { partGraph, threadIdsAgreeingWith, threadIdsEditing } from '../graph/part.js';
import { saveSubjects } from '../graph/subjects.js';
import { dropIndex } from '../routing/cache.js';
import { enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { mergeStreams } from '../sync/streams.js';

/** Moves some threads, with all that was derived from them. Neither project may be shared. Call it inside `store.write`. */
export function partThreads(
  store: Store,
  from: Project,
  into: Project,
  threadIds: readonly number[],
): void {
  noteOrigin(store, into, from);
  if (threadIds.length === 0) return;
  // The ledger of a sharing that has ended must not claim the rows that move.
  mergeStreams(store, from.id, into.id);
  // What both sides said made one fact, which only one of them keeps.
  for (const subject of threadIdsAgreeingWith(store, from.id, threadIds))
    enqueue(store, { kind: 'relearn', subject });
  for (const id of threadIds) {
    const times = timesSaidIn(store, id);
    countActivity(store, id, times, -1);
    moveThread(store, id, into.id);
    countActivity(store, id, times, 1);
    moveItemsOfThread(store, id, from.id);
  }
  partGraph(store, from, into, threadIds);
  addToOntology(store, into.id, ontologyOf(store, from.id));
  saveCommunities(store, from.id, []);
  saveSubjects(store, from.id, []);
  for (const { id } of [from, into]) {
    enqueue(store, { kind: 'cluster', subject: id });
    dropIndex(store, id);
  }
}

/** The edits of these threads' facts, and the edits of those. Without them, the old wording would hold again. */
export function editsOf(store: Store, project: Project, threadIds: readonly number[]): number[] {
  const sites = sitesOfThreads(store, project.id);
  const all = new Set(threadIds);
  for (let before = 0; before < all.size;) {
    before = all.size;
    for (const id of threadIdsEditing(store, project.id, [...all])) if (!sites.has(id)) all.add(id);
  }
  return [...all].slice(new Set(threadIds).size);
}
