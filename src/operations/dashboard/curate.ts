import type { CheckedRequest } from '../../api/dashboard.js';
import { GLOBAL_PROJECT_ID, projectById } from '../../archive/projects.js';
import { redact } from '../../archive/redact.js';
import { reword, setPinned } from '../../graph/curation.js';
import { endFactAt, reopenFact } from '../../graph/endings.js';
import { entitiesById } from '../../graph/entities.js';
import { entityIdsOf } from '../../graph/facts.js';
import { settleStatement } from '../../graph/timeline.js';
import { indexOf } from '../layer-zero.js';
import { remember } from '../remember.js';
import { readScope } from '../scope.js';
import type { Session } from '../session.js';
import { requireFact } from './facts.js';

/** The new words are a note like any other, which supersedes the fact and takes over its place. */
export async function editFact(
  session: Session,
  { uuid, content, kind }: CheckedRequest<'editFact'>,
): Promise<{ uuid: string }> {
  const { store } = session;
  const old = requireFact(store, uuid);
  const files = entitiesById(store, entityIdsOf(store, old.id)).filter(
    ({ type, name }) => type === 'File' && !old.text.includes(name),
  );
  const stored = await remember(session, {
    content,
    kind: kind ?? old.kind,
    topic: old.topic ?? undefined,
    importance: old.rating,
    files: files.map(({ name }) => name),
    supersedes: [old.uuid],
    ...(old.projectId === GLOBAL_PROJECT_ID
      ? { global: true }
      : { project: projectById(store, old.projectId)?.uuid }),
  });
  store.write(() => {
    const fact = requireFact(store, stored.uuid);
    // A change of case or punctuation is the same statement, and so made no new fact.
    if (fact.id === old.id) return reword(store, fact, redact(content).trim());
    if (old.pinnedAt === null) return;
    setPinned(store, fact.id, old.pinnedAt);
    setPinned(store, old.id, null);
  });
  return { uuid: stored.uuid };
}

export function pinFact(
  session: Session,
  { uuid, isPinned }: CheckedRequest<'pinFact'>,
): { isInIndex: boolean } {
  const { store } = session;
  const { id, projectId } = requireFact(store, uuid);
  store.write(() => setPinned(store, id, isPinned ? Date.now() : null));
  return {
    isInIndex: indexOf(
      session,
      readScope(session, projectById(store, projectId)?.uuid),
    ).factIds.includes(id),
  };
}

/** Ends a fact now with nothing in its place, or takes that back. */
export function endFact({ store }: Session, { uuid, hasEnded }: CheckedRequest<'endFact'>): object {
  store.write(() => {
    const fact = requireFact(store, uuid);
    if (hasEnded) endFactAt(store, fact, Date.now());
    else reopenFact(store, fact);
    settleStatement(store, fact.projectId, fact.key);
  });
  return {};
}
