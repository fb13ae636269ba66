import { LIMITS } from '../api/limits.js';
import { findEpisode, isSpeaker } from '../archive/episodes.js';
import type { ThreadKind } from '../archive/threads.js';
import { quote, ThreadloreError } from '../errors.js';
import { findEntity, type Entity } from '../graph/entities.js';
import { factIdsStatedIn } from '../graph/evidence.js';
import type { View } from '../graph/facts.js';
import type { Distances, Network } from '../graph/network.js';
import { findAnchors } from '../recall/anchors.js';
import { withExamples } from '../recall/categories.js';
import { Filters, type FilterRequest } from '../recall/filters.js';
import { withInflections } from '../recall/inflections.js';
import { Meaning } from '../recall/meaning.js';
import { analyseQuery } from '../recall/query.js';
import type { Search } from '../recall/search.js';
import { datesIn } from '../recall/time/question.js';
import { withCorrections } from '../recall/typos.js';
import { effortFor, WALK_DEPTH } from '../recall/weights.js';
import type { Store } from '../store/store.js';
import { fileChangesFor, readScope } from './scope.js';
import type { Session } from './session.js';

export interface Question {
  readonly query: string;
  readonly project?: string;
  readonly asOf?: number;
  readonly filters?: FilterRequest;
  /** Uuids of entities or episodes to walk from, besides those that the query names. */
  readonly origins?: readonly string[];
  readonly threadKinds?: readonly ThreadKind[];
  /** About how many episodes the caller can use. */
  readonly hits?: number;
  /** Only the words as they are written: no meaning, corrections or dates. */
  readonly isLiteral?: boolean;
}

/** A long text says what it is about early on, and the rest would blur its vector. */
const EMBEDDED_CHARACTERS = 1_500;

/** Loads what a search needs, then runs `answer` on one snapshot of the store. */
export async function withSearch<Answer>(
  session: Session,
  question: Question,
  answer: (search: Search, network: Network, fault?: string) => Answer,
): Promise<Answer> {
  const { store } = session;
  const { isLiteral } = question;
  const [dates, network, embedded] = await Promise.all([
    isLiteral ? undefined : datesIn(question.query, question.asOf ?? Date.now()),
    session.network(),
    isLiteral || !question.query
      ? undefined
      : session.vectors.ofQuestion(question.query.slice(0, EMBEDDED_CHARACTERS)),
  ]);
  const { vector, model, words, fault } = embedded ?? {};
  return store.read(() => {
    const { projectIds } = readScope(session, question.project);
    const view = { projectIds, at: question.asOf ?? Date.now() };
    const query = analyseQuery(question.query, (word) => isSpeaker(store, word, projectIds), dates);
    const search = {
      store,
      view,
      query: withExamples(
        store,
        isLiteral ? query : withCorrections(store, withInflections(store, query, { guess: true })),
        projectIds,
      ),
      meaning: vector && model && new Meaning(store, vector, model, words),
      filters: new Filters(store, question.filters ?? {}, projectIds),
      near: walkFrom(store, network, question, view),
      effort: effortFor(question.hits ?? LIMITS.searchHits),
      files: fileChangesFor(session),
      followsWalk: Boolean(question.origins?.length || question.filters?.file),
      // A note is recalled as its fact, which knows whether it still holds.
      threadKinds: question.threadKinds ?? (['conversation', 'data'] as const),
    };
    return answer(search, network, fault);
  });
}

export function requireEntity(store: Store, uuid: string): Entity {
  const entity = findEntity(store, uuid);
  if (entity) return entity;
  throw new ThreadloreError(
    'NOT_FOUND',
    `There is no entity ${quote(uuid)}. Take its uuid from memory_search with scope "nodes".`,
  );
}

function walkFrom(
  store: Store,
  network: Network,
  { query, origins = [], filters }: Question,
  { projectIds }: View,
): Distances {
  const { named, related } = findAnchors(
    store,
    filters?.file ? `${filters.file} ${query}` : query,
    projectIds,
  );
  const episodes = origins.map((uuid) => findEpisode(store, uuid));
  const entityIds = [
    ...named,
    ...origins.filter((_, at) => !episodes[at]).map((uuid) => requireEntity(store, uuid)),
  ].map(({ id }) => id);
  const factIds = factIdsStatedIn(
    store,
    episodes.flatMap((episode) => episode?.id ?? []),
  );

  const near = network.walk({ entityIds, factIds, projectIds, depth: WALK_DEPTH });
  // Those that share a topic count as far as those that share a fact.
  const around = network.walk({ entityIds: related.map(({ id }) => id), projectIds, depth: 1 });
  for (const { id } of related) if (!near.entities.has(id)) near.entities.set(id, WALK_DEPTH - 1);
  for (const id of around.facts.keys()) if (!near.facts.has(id)) near.facts.set(id, WALK_DEPTH);
  return near;
}
