import { moveActivity } from '../archive/activity.js';
import { moveItems } from '../archive/batches.js';
import { absorbProject, type Project } from '../archive/projects.js';
import { moveThreads } from '../archive/threads.js';
import { moveAliases } from '../graph/aliases.js';
import { moveCandidates } from '../graph/candidates.js';
import { saveCommunities } from '../graph/communities.js';
import { moveDoubts } from '../graph/doubts.js';
import { moveMentions } from '../graph/mentions.js';
import { addToOntology, ontologyOf } from '../graph/ontology.js';
import { movePatterns } from '../graph/patterns.js';
import { moveFacts } from '../graph/record.js';
import { saveSubjects } from '../graph/subjects.js';
import { moveTasks } from '../graph/tasks.js';
import { dropIndex } from '../routing/cache.js';
import { dequeue, enqueue, enqueuePaid, isQueued } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { revokeTokensOf } from '../store/tokens.js';
import { moveWebhooks } from '../store/webhooks.js';
import { mergeStreams } from '../sync/streams.js';

/** Moves all that `from` holds, and every name it has, to `into`. Call it inside `store.write`. */
export function mergeInto(store: Store, from: Project, into: Project): void {
  mergeStreams(store, from.id, into.id);
  moveThreads(store, from.id, into.id);
  moveTasks(store, from.id, into.id);
  moveCandidates(store, from.id, into.id);
  moveActivity(store, from.id, into.id);
  moveItems(store, from.id, into.id);
  revokeTokensOf(store, from.id);
  moveWebhooks(store, from.id, into.id);
  moveMentions(store, from.id, into.id);
  moveFacts(store, from.id, into.id);
  moveAliases(store, from.id, into.id);
  moveDoubts(store, from.id, into.id);
  addToOntology(store, into.id, ontologyOf(store, from.id));
  movePatterns(store, from.id, into.id);
  for (const kind of ['study-data', 'resolve', 'summarise', 'find-patterns'] as const) {
    if (isQueued(store, { kind, subject: from.id })) enqueuePaid(store, { kind, subject: into.id });
    dequeue(store, { kind, subject: from.id });
  }
  saveCommunities(store, from.id, []);
  saveSubjects(store, from.id, []);
  dequeue(store, { kind: 'cluster', subject: from.id });
  enqueue(store, { kind: 'cluster', subject: into.id });
  dropIndex(store, from.id);
  absorbProject(store, from, into);
}
