import { absorbProject, type Project } from '../archive/projects.js';
import { moveThreads } from '../archive/threads.js';
import { saveCommunities } from '../graph/communities.js';
import { moveMentions } from '../graph/mentions.js';
import { moveFacts } from '../graph/record.js';
import { dropIndex } from '../routing/cache.js';
import { dequeue, enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';

/** Moves all that `from` holds, and every name it has, to `into`. Call it inside `store.write`. */
export function mergeInto(store: Store, from: Project, into: Project): void {
  moveThreads(store, from.id, into.id);
  moveMentions(store, from.id, into.id);
  moveFacts(store, from.id, into.id);
  saveCommunities(store, from.id, []);
  dequeue(store, { kind: 'cluster', subject: from.id });
  enqueue(store, { kind: 'cluster', subject: into.id });
  dropIndex(store, from.id);
  absorbProject(store, from, into);
}
