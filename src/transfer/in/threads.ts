import { documentsWithPath, saveDocument } from '../../archive/documents.js';
import type { Project } from '../../archive/projects.js';
import { redact } from '../../archive/redact.js';
import { setTitle } from '../../archive/thread-summaries.js';
import { createThread, threadById, threadNamed, type Thread } from '../../archive/threads.js';
import { saveLinks } from '../../graph/code.js';
import { digest, isUuid } from '../../store/ids.js';
import type { RecordOf } from '../records.js';
import type { Restoring, ThreadState } from './state.js';

export function noteThread(state: Restoring, record: RecordOf<'thread'>): void {
  const thread: ThreadState = { record, isNew: false, read: 0, hasLoss: false };
  state.threads.set(record.name, thread);
  const project = state.project(record.project);
  if (!project) return;
  thread.name = [redact(record.name), renamed(record)].find((name) => {
    const here = threadNamed(state.store, name);
    // A client's session is one thread wherever it went. Any other name may be a coincidence.
    return here?.kind === record.kind && (here.projectId === project.id || isUuid(name));
  });
  if (record.episodes === 0 && forgottenAt(state, thread, project) === 0)
    openThread(state, thread, project);
}

export function localThread({ store }: Restoring, { name }: ThreadState): Thread | undefined {
  return name === undefined ? undefined : threadNamed(store, name);
}

/** When the whole thread was forgotten here, or 0. */
export function forgottenAt(
  state: Restoring,
  { record: { name } }: ThreadState,
  project: Project,
): number {
  return isUuid(name)
    ? state.barredAt(['thread', name])
    : state.barredIn(project, 'thread-in', name);
}

/** Whether it is a document that was imported here too. The file may have changed since, so this store's stays. */
export function isOutdated(
  state: Restoring,
  { record, isNew, name }: ThreadState,
  project: Project,
): boolean {
  if (!record.document || isNew) return false;
  return documentsWithPath(state.store, project.id, record.document.path).some((here) => {
    const its = threadById(state.store, here.threadId)?.name ?? '';
    // After a merge of projects, the file itself has two documents with one path.
    return here.digest !== '' && (its === name || !state.threadNames.has(its));
  });
}

/** A thread is made only when it has something to hold. */
export function openThread(state: Restoring, thread: ThreadState, project: Project): Thread {
  const known = localThread(state, thread);
  if (known) return known;
  const { store } = state;
  const { record } = thread;
  const name = threadNamed(store, redact(record.name)) ? renamed(record) : redact(record.name);
  const made = createThread(store, { ...record, name, projectId: project.id });
  [thread.name, thread.isNew] = [name, true];
  if (record.kind === 'conversation') state.restored.threads++;
  dateThread(state, made, record);
  return made;
}

/** Call it whenever a thread has gained episodes. A document counts as stored in full only after its last. */
export function describeThread(
  state: Restoring,
  thread: Thread,
  { record, read }: ThreadState,
): void {
  dateThread(state, thread, record);
  if (record.title && thread.title === null)
    setTitle(state.store, thread, record.title, record.isTitledByUser ?? false);
  const { document, codeLinks, episodes } = record;
  if (!document) return;
  const stored = { ...document, threadId: thread.id, title: redact(document.title) };
  saveDocument(
    state.store,
    { ...stored, digest: read < episodes ? '' : document.digest },
    document.isLoaded,
  );
  if (read >= episodes) saveLinks(state.store, thread.id, codeLinks);
}

function dateThread({ store }: Restoring, { id }: Thread, record: RecordOf<'thread'>): void {
  store.run(
    `UPDATE threads SET created_at = min(created_at, @createdAt),
                        updated_at = iif(next_position = 0, @updatedAt, max(updated_at, @updatedAt)),
                        ended_at = coalesce(max(ended_at, @endedAt), ended_at, @endedAt)
     WHERE id = @id`,
    { ...record, endedAt: record.endedAt ?? null, id },
  );
}

/** For a thread whose name another project has here. */
function renamed({ name, project }: RecordOf<'thread'>): string {
  return `${redact(name)}-${digest(project).slice(0, 8)}`;
}
