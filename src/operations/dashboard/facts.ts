import type {
  CheckedRequest,
  DashboardResults,
  FactCard,
  ThreadPage,
} from '../../api/dashboard.js';
import { threadIdOf } from '../../archive/addresses.js';
import { episodeUuids } from '../../archive/episodes.js';
import { GLOBAL_PROJECT_ID } from '../../archive/projects.js';
import { threadById, type Thread } from '../../archive/threads.js';
import { quote, ThreadloreError } from '../../errors.js';
import { latestFacts } from '../../graph/curation.js';
import { countEvidence, firstEvidence } from '../../graph/evidence.js';
import { factById, factsClosedBy, findFact, isValidAt, type Fact } from '../../graph/facts.js';
import { withTopic } from '../../graph/wording.js';
import { rankFacts } from '../../recall/facts.js';
import type { Store } from '../../store/store.js';
import { clip } from '../../text/clip.js';
import { formatTime } from '../../time.js';
import { indexOf } from '../layer-zero.js';
import { withSearch } from '../prepare-search.js';
import { fileChangesFor, readScope } from '../scope.js';
import type { Session } from '../session.js';

/** Alone on its page, a fact is shown whole enough to edit. */
const CHARACTERS = { listed: 1_000, alone: 100_000, related: 160 } as const;
const REPLACED_LISTED = 3;

export async function facts(
  session: Session,
  request: CheckedRequest<'facts'>,
): Promise<DashboardResults['facts']> {
  const { store } = session;
  const { project, state, kind, query, uuid, limit, asOf: at = Date.now() } = request;
  const card = cardsFor(session, project);
  if (uuid !== undefined) return { facts: [card(requireFact(store, uuid), CHARACTERS.alone)] };
  if (query !== undefined) {
    const isWanted = (fact: Fact): boolean =>
      (kind ?? fact.kind) === fact.kind &&
      {
        current: isValidAt(fact, at),
        ended: !isValidAt(fact, at),
        pinned: fact.pinnedAt !== null,
        all: true,
      }[state];
    return withSearch(
      session,
      { query, project, isLiteral: true, filters: { includeInvalid: true } },
      (search) => ({
        facts: rankFacts(search)
          .filter(({ item }) => item.score > 0 && isWanted(item.fact))
          .slice(0, limit)
          .map(({ item }) => card(item.fact)),
      }),
    );
  }
  const [validAt, id] = request.cursor?.split(':').map(Number) ?? [];
  const after = validAt !== undefined && id ? { validAt, id } : undefined;
  const found = latestFacts(
    store,
    { projectIds: readScope(session, project).projectIds, at },
    { state, kind, after },
    limit + 1,
  );
  const last = found[limit] && found[limit - 1];
  return {
    facts: found.slice(0, limit).map((fact) => card(fact)),
    ...(last && { nextCursor: `${last.validAt}:${last.id}` }),
  };
}

export function cardsFor(
  session: Session,
  project: string | undefined,
): (fact: Fact, characters?: number) => FactCard {
  const { store } = session;
  const inIndex = new Set(indexOf(session, readScope(session, project)).factIds);
  const files = fileChangesFor(session);
  return (fact, characters = CHARACTERS.listed) => {
    const successor = fact.closedBy === null ? undefined : factById(store, fact.closedBy);
    const text = withTopic(fact);
    return {
      uuid: fact.uuid,
      fact: clip(text, characters),
      ...(text.length > characters && { cut: true }),
      kind: fact.kind,
      author: fact.author ?? undefined,
      validAt: formatTime(fact.validAt),
      ...(fact.invalidAt !== null && { invalidAt: formatTime(fact.invalidAt) }),
      changedFiles: files.ofFact(fact),
      isGlobal: fact.projectId === GLOBAL_PROJECT_ID,
      isPinned: fact.pinnedAt !== null,
      isInIndex: inIndex.has(fact.id),
      replaced: factsClosedBy(store, fact.id).slice(0, REPLACED_LISTED).map(briefly),
      replacedBy: successor && briefly(successor),
      source: sourceOf(store, fact),
    };
  };
}

export function briefly(fact: Fact): { uuid: string; fact: string } {
  return { uuid: fact.uuid, fact: clip(withTopic(fact), CHARACTERS.related) };
}

export function kindOf({ kind, source }: Thread): ThreadPage['kind'] {
  return source === 'file' ? 'document' : kind;
}

export function requireFact(store: Store, uuid: string): Fact {
  const fact = findFact(store, uuid);
  if (fact) return fact;
  throw new ThreadloreError(
    'NOT_FOUND',
    `There is no fact ${quote(uuid)}. It may have been forgotten; go back to the list of facts.`,
  );
}

function sourceOf(store: Store, fact: Fact): FactCard['source'] {
  const { episodeId = 0 } = firstEvidence(store, fact.id) ?? {};
  const [thread, [uuid]] = [
    threadById(store, threadIdOf(episodeId)),
    episodeUuids(store, [episodeId]),
  ];
  return thread && uuid
    ? { threadId: thread.name, uuid, kind: kindOf(thread), times: countEvidence(store, fact.id) }
    : undefined;
}
