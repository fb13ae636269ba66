import type { Checked, exploreRequest } from '../api/requests.js';
import type { ExploreResult } from '../api/results.js';
import { documentsAt, pieceIdsOf, type StoredDocument } from '../archive/documents.js';
import { episodesById, inSpokenOrder } from '../archive/episodes.js';
import { quote, ThreadloreError } from '../errors.js';
import {
  entitiesById,
  entitiesNamed,
  filesAt,
  findEntity,
  type Entity,
} from '../graph/entities.js';
import { evidenceOf, factIdsStatedIn } from '../graph/evidence.js';
import {
  entityIdsOf,
  factById,
  factsAbout,
  factsById,
  factsClosedBy,
  findFact,
  isValidAt,
  type Fact,
  type View,
} from '../graph/facts.js';
import { chainFrom, linkedFrom, linkedTo } from '../graph/links.js';
import { entitiesMentionedIn, episodesMentioning, seenIn } from '../graph/mentions.js';
import { entityNamed, fileNamed, isFilePath } from '../graph/names.js';
import type { Store } from '../store/store.js';
import { jsonBytes } from '../text/budget.js';
import { codeAroundFile, codeAroundName, type CodeAround } from './explore-code.js';
import { fitLists, rigid } from './fit.js';
import { fileChangesFor, readScope } from './scope.js';
import { replyRoom, type Session } from './session.js';
import { asEdge, asEpisodeHit, asNode, withChangedFiles } from './wire.js';

type Request = Checked<typeof exploreRequest>;

interface Surroundings {
  readonly neighbourIds: readonly number[];
  readonly facts: readonly Fact[];
  readonly history: readonly Fact[];
  readonly episodeIds: readonly number[];
  /** The facts whose causes and effects are followed. */
  readonly roots: readonly Fact[];
}

/** What a request points at. */
interface Subject {
  readonly view: View;
  readonly fact?: Fact;
  readonly entity?: Entity;
  /** The entity, or else the file that defines the name. */
  readonly home?: Entity;
  readonly code?: CodeAround;
  readonly around: Surroundings;
}

const NOTHING: Surroundings = {
  neighbourIds: [],
  facts: [],
  history: [],
  episodeIds: [],
  roots: [],
};
const DEFAULT_LIMIT = 10;
/** Files are short to list, and a change must find all that it breaks. */
const FILES_TO_A_HIT = 4;
const SUBJECT_CHARACTERS = 1_500;

export function explore(session: Session, request: Request): ExploreResult {
  const { store } = session;
  const { limit = DEFAULT_LIMIT } = request;
  const { view, fact, entity, home, code, around } = locate(session, request, limit);
  const files = fileChangesFor(session);
  const edges = (facts: readonly Fact[]): ReturnType<typeof asEdge>[] =>
    facts.slice(0, limit).map((each) => withChangedFiles(asEdge(store, each), files.ofFact(each)));
  const follow = (step: typeof linkedFrom): Fact[] =>
    factsById(store, [
      ...new Set(
        around.roots.flatMap(({ id }) =>
          chainFrom(id, (next) => step(store, next, 'caused_by'), limit),
        ),
      ),
    ]);
  const subject = {
    ...(code && { file: code.file, dependentCount: code.dependents.length }),
    ...(entity && { node: asNode(store, entity, view, 1).cutTo(SUBJECT_CHARACTERS) }),
    ...(fact && {
      edge: withChangedFiles(asEdge(store, fact), files.ofFact(fact)).cutTo(SUBJECT_CHARACTERS),
    }),
  };
  const lists = {
    neighbours: entitiesById(store, around.neighbourIds)
      .filter(({ id, type }) => id !== home?.id && type !== 'Project')
      .slice(0, limit)
      .map((each) => asNode(store, each, view, 1)),
    facts: edges(around.facts),
    history: edges(around.history.toSorted((a, b) => a.validAt - b.validAt)),
    evidence: episodesById(store, around.episodeIds)
      .sort(inSpokenOrder)
      .map((episode) => withChangedFiles(asEpisodeHit(episode, 1), files.ofEpisode(episode))),
    causes: edges(follow(linkedFrom)),
    effects: edges(follow(linkedTo)),
  };
  const room = replyRoom(session, limit, DEFAULT_LIMIT) - jsonBytes(subject);
  const linked =
    code &&
    fitLists(
      {
        dependents: code.dependents
          .filter(({ through }, at) => at < limit * (through ? 2 : FILES_TO_A_HIT))
          .map(rigid),
        dependencies: code.dependencies.slice(0, limit * FILES_TO_A_HIT).map(rigid),
      },
      room * 0.6,
    );
  return {
    ...subject,
    ...linked,
    ...fitLists(lists, room - jsonBytes(linked ?? {})),
  };
}

function locate(session: Session, request: Request, limit: number): Subject {
  const { store } = session;
  const { uuid, name, file } = request;
  if ([uuid, name, file].filter((given) => given !== undefined).length !== 1) {
    throw new ThreadloreError('INVALID_ARGUMENT', 'Give exactly one of uuid, name and file.');
  }
  const fact = uuid === undefined ? undefined : findFact(store, uuid);
  const { projectIds } = readScope(session, request.project);
  const view = {
    projectIds: fact ? [...projectIds, fact.projectId] : projectIds,
    at: request.asOf ?? Date.now(),
  };
  if (fact) return { view, fact, around: aroundFact(store, fact, limit) };

  const named = entityFor(store, request, view);
  const path =
    file ?? (named?.type === 'File' ? named.name : name && isFilePath(name) ? name : undefined);
  const [document] = path === undefined ? [] : documentsAt(store, projectIds, fileNamed(path).name);
  const entity = document ? entityFor(store, { file: document.path }, view) : named;
  const code =
    path === undefined
      ? codeAroundName(store, projectIds, name ?? named?.name ?? '')
      : codeAroundFile(store, projectIds, document?.path ?? fileNamed(path).name, document);
  const home =
    entity ?? (code?.file === undefined ? undefined : entityFor(store, { file: code.file }, view));
  if (!home && !code && !document) {
    throw new ThreadloreError(
      'NOT_FOUND',
      `This project knows no ${quote(uuid ?? name ?? file ?? '')}. Look for it with memory_search and scope "nodes", or pass project "*".`,
    );
  }
  const known = home ? aroundEntity(store, home, view, limit) : NOTHING;
  return { view, entity, home, code, around: withDocument(store, known, document, view, limit) };
}

/** Adds an imported file's own pieces, and the facts that they state. */
function withDocument(
  store: Store,
  around: Surroundings,
  document: StoredDocument | undefined,
  { at }: View,
  limit: number,
): Surroundings {
  if (!document) return around;
  const pieceIds = [...pieceIdsOf(store, document.threadId).values()];
  const stated = factsById(store, factIdsStatedIn(store, pieceIds).slice(0, limit));
  const joined = (known: readonly Fact[], isWanted: (fact: Fact) => boolean): Fact[] => [
    ...known,
    ...stated.filter((fact) => isWanted(fact) && !known.some(({ id }) => id === fact.id)),
  ];
  return {
    ...around,
    facts: joined(around.facts, (fact) => isValidAt(fact, at)),
    history: joined(around.history, (fact) => !isValidAt(fact, at)),
    episodeIds: [...new Set([...around.episodeIds, ...pieceIds])].slice(0, limit),
  };
}

function entityFor(
  store: Store,
  { uuid, name = '', file }: Request,
  { projectIds }: View,
): Entity | undefined {
  if (uuid !== undefined) return findEntity(store, uuid);
  const candidates =
    file !== undefined || isFilePath(name)
      ? filesAt(store, file ?? name)
      : entitiesNamed(store, [entityNamed(name), { name, type: 'Project' }]);
  return seenIn(store, candidates, projectIds)[0];
}

function aroundEntity(store: Store, { id }: Entity, view: View, limit: number): Surroundings {
  const facts = factsAbout(store, [id], view, limit);
  const episodeIds = episodesMentioning(store, [id], view.projectIds, limit);
  const neighbourIds = new Set([
    ...facts.flatMap((fact) => entityIdsOf(store, fact.id)),
    ...entitiesMentionedIn(store, episodeIds),
  ]);
  return {
    neighbourIds: [...neighbourIds],
    facts,
    history: factsAbout(store, [id], view, limit, 'ended'),
    episodeIds,
    roots: facts,
  };
}

function aroundFact(store: Store, fact: Fact, limit: number): Surroundings {
  const earlier = chainFrom(
    fact.id,
    (id) => factsClosedBy(store, id).map((closed) => closed.id),
    limit,
  );
  const later = chainFrom(fact.id, (id) => [factById(store, id)?.closedBy ?? []].flat(), limit);
  const statedNearby = [
    ...linkedFrom(store, fact.id, 'follows'),
    ...linkedTo(store, fact.id, 'follows'),
  ];
  return {
    neighbourIds: entityIdsOf(store, fact.id),
    facts: factsById(store, statedNearby).filter(
      ({ id, invalidAt }) => invalidAt === null && !later.includes(id),
    ),
    history: factsById(store, [...earlier, ...later]),
    episodeIds: evidenceOf(store, fact.id, limit),
    roots: [fact],
  };
}
