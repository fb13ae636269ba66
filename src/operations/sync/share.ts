import type { LeavingFact, SharedProject, ShareRequest, SyncPreview } from '../../api/sync.js';
import { threadIdOf } from '../../archive/addresses.js';
import { GLOBAL_PROJECT_ID, projectById, type Project } from '../../archive/projects.js';
import { threadById } from '../../archive/threads.js';
import { ourCommand } from '../../config/command.js';
import { quote, ThreadloreError } from '../../errors.js';
import { withTopic } from '../../graph/wording.js';
import type { Store } from '../../store/store.js';
import { collectSlice, noLosses } from '../../sync/collect.js';
import { unsentEntries } from '../../sync/ledger.js';
import { isThisProject, type StatementBody } from '../../sync/records.js';
import {
  allStreams,
  closeStreams,
  current,
  openStream,
  sharings,
  type Stream,
} from '../../sync/streams.js';
import { readScope, writeScope } from '../scope.js';
import type { Session } from '../session.js';
import { checkedName, usualAuthor, usualKey } from './names.js';
import { syncStatus } from './status.js';

/** `sync add`. Run again, it changes only what it is given. */
export function share(
  session: Session,
  request: ShareRequest,
): SharedProject & { configured: boolean } {
  const { name } = session.store.write(() => openStreams(session, request));
  const { configured, projects } = syncStatus(session);
  const shared = projects.find(({ project }) => project === name);
  if (!shared) throw new Error('The project was not shared.');
  return { ...shared, configured };
}

export function unshare(session: Session, request: ShareRequest): { project: string } {
  const { store } = session;
  const { name, projectIds } = readScope(session, request.global ? 'global' : request.project);
  const only = request.threads ? 'threads' : undefined;
  const own = projectIds.filter((id) => id !== GLOBAL_PROJECT_ID || name === 'global');
  if (store.write(() => own.filter((id) => closeStreams(store, id, only) > 0)).length > 0)
    return { project: name };
  throw new ThreadloreError(
    'NOT_FOUND',
    `${only ? 'The archive of the' : 'The'} project ${quote(name)} is not shared. "${ourCommand('status')}" lists what is.`,
  );
}

/** Does all that a sync does before it connects, as if `request` were shared too, and undoes it. */
export function previewSync(session: Session, request?: ShareRequest): SyncPreview {
  const { store } = session;
  return store.rehearse(() => {
    const only = request && openStreams(session, request).id;
    const projects = sharings(store)
      .filter(({ facts }) => only === undefined || facts.projectId === only)
      .map(({ facts: { projectId, key, author }, streams }) => ({
        project: projectById(store, projectId)?.name ?? '',
        key,
        author,
        ...leaving(store, streams),
      }));
    return { dryRun: true, projects };
  });
}

function leaving(
  store: Store,
  streams: readonly Stream[],
): Omit<SyncPreview['projects'][number], 'project' | 'key' | 'author'> {
  const entries = streams.flatMap((stream) => {
    while (collectSlice(store, current(store, stream) ?? stream, noLosses()));
    return unsentEntries(store, stream);
  });
  const facts = new Map<string, LeavingFact>();
  const threads = new Map<number, number>();
  for (const { kind, rowId, body } of entries) {
    if (rowId === null) continue;
    if (kind === 'episode')
      threads.set(threadIdOf(rowId), (threads.get(threadIdOf(rowId)) ?? 0) + 1);
    if (kind !== 'statement') continue;
    const statement = JSON.parse(body ?? '') as StatementBody;
    const fact = withTopic({ text: statement.text, topic: statement.topic ?? null });
    facts.set(fact, leavingFact(fact, statement, facts.get(fact)));
  }
  return {
    facts: [...facts.values()],
    threads: [...threads].map(([id, messages]) => ({
      threadId: threadById(store, id)?.name ?? '',
      messages,
    })),
    endings: entries.filter(({ kind, rowId }) => kind === 'ending' && rowId !== null).length,
    forgotten: entries.filter(({ rowId }) => rowId === null).length,
  };
}

/** Several statements can have one text, and each has its own entities and attributes. */
function leavingFact(fact: string, statement: StatementBody, earlier?: LeavingFact): LeavingFact {
  const { kind, source, target, mentions } = statement;
  const named = [...(earlier?.entities ?? []), source, target, ...mentions]
    .filter((entity) => !isThisProject(entity))
    .map((entity) => [`${entity.type} ${entity.name}`, entity] as const);
  const attributes = { ...earlier?.attributes, ...statement.attributes };
  return {
    fact,
    kind,
    entities: [...new Map(named).values()],
    ...(Object.keys(attributes).length > 0 && { attributes }),
  };
}

function openStreams(session: Session, request: ShareRequest): Project {
  const { store } = session;
  const { project } = writeScope(session, request.global ? 'global' : request.project);
  const streams = allStreams(store);
  const own = streams.filter(({ projectId }) => projectId === project.id);
  const earlier = own.find(({ name }) => name === 'facts');
  const author = checkedName(
    '--author',
    request.author ?? earlier?.author ?? usualAuthor(session, project),
  );
  const key = checkedName(
    '--as',
    request.key ?? earlier?.key ?? usualKey(session, project, author),
  );
  const rival = streams.find(
    (other) => other.isOn && other.key === key && other.projectId !== project.id,
  );
  if (rival)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `The project ${quote(projectById(store, rival.projectId)?.name ?? '')} is shared as ${quote(key)} already. Give this one another name with --as, or join the two with "${ourCommand('projects merge')}".`,
    );
  const hasThreads = request.threads || own.some(({ name, isOn }) => name === 'threads' && isOn);
  for (const name of hasThreads ? (['facts', 'threads'] as const) : (['facts'] as const))
    openStream(store, { projectId: project.id, name, key, author });
  return project;
}
