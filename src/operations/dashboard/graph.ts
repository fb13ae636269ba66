import type {
  CheckedRequest,
  DashboardResults,
  FactCard,
  GraphPicture,
  Period,
} from '../../api/dashboard.js';
import type { Edge } from '../../api/results.js';
import { episodeHeads } from '../../archive/episodes.js';
import { quote, ThreadloreError } from '../../errors.js';
import { communitiesAmong } from '../../graph/cluster.js';
import type { Entity } from '../../graph/entities.js';
import { findFact } from '../../graph/facts.js';
import { mentionCounts, mostMentioned, namedTogether } from '../../graph/mentions.js';
import { countByType, firstMentionedAt, namingsOf, type Naming } from '../../graph/picture.js';
import type { Store } from '../../store/store.js';
import { clip } from '../../text/clip.js';
import { groupBy } from '../../text/group.js';
import { explore } from '../explore.js';
import { readScope } from '../scope.js';
import type { Session } from '../session.js';
import { cardsFor } from './facts.js';

/** More than this is a hairball. */
const LINKS_TO_A_NODE = { ofFacts: 5, others: 2 } as const;
const MOST_PERIODS = 20;
const MOST_NAMED_BY_A_FACT = 8;
const LONGEST_LABEL = 24;
const LISTED = 8;

/** The most mentioned entities with all their dates, so that the page can show any day without asking again. */
export function graph(
  session: Session,
  { project, size, types }: CheckedRequest<'graph'>,
): GraphPicture {
  const { store } = session;
  const { projectIds } = readScope(session, project);
  const entities = mostMentioned(store, projectIds, size, types);
  const ids = entities.map(({ id }) => id);
  const mentions = mentionCounts(store, ids, projectIds);
  const namings = namingsOf(store, ids, projectIds);
  const byEntity = groupBy(namings, ({ entityId }) => entityId);
  // Each tool call names one file, so only its thread shows which files belong together.
  const together = [
    ...namedTogether(store, ids, projectIds),
    ...namedTogether(store, ids, projectIds, 'thread'),
  ];
  const communities = communitiesAmong(
    ids,
    together.map(({ entityIds }) => entityIds),
  ).sort((a, b) => b.length - a.length);

  return {
    nodes: entities.map(({ id, uuid, name, type }) => {
      const own = byEntity.get(id) ?? [];
      const periods: Period[] = [];
      for (const naming of own) if (!naming.givesUp) extend(periods, periodOf(naming));
      const community = communities.findIndex((members) => members.includes(id));
      return {
        uuid,
        name: clip(name, 120),
        label: labelOf(name, type, entities),
        type,
        mentions: mentions.get(id) ?? 0,
        ...(community >= 0 && { community }),
        since: Math.min(
          firstMentionedAt(store, id, projectIds) ?? Date.now(),
          own[0]?.validAt ?? Infinity,
        ),
        periods,
        hasFacts: own.length > 0,
      };
    }),
    links: strongest(linksAmong(store, ids, namings, together)),
    communities: communities.map((members) => ids.indexOf(members[0] ?? 0)),
    types: countByType(store, projectIds),
  };
}

export function entity(
  session: Session,
  request: CheckedRequest<'entity'>,
): DashboardResults['entity'] {
  const { node, facts, history, evidence } = explore(session, { ...request, limit: LISTED });
  if (!node)
    throw new ThreadloreError(
      'NOT_FOUND',
      `${quote(request.uuid)} is no entity. Pick one from the list.`,
    );
  const card = cardsFor(session, request.project);
  const cards = (edges: readonly Edge[]): FactCard[] =>
    edges.flatMap(({ uuid }) => findFact(session.store, uuid) ?? []).map((fact) => card(fact));
  return {
    node,
    facts: cards(facts),
    history: cards(history),
    evidence: evidence
      .filter(({ createdAt }) => Date.parse(createdAt) <= (request.asOf ?? Infinity))
      .slice(-LISTED / 2)
      .map((hit) => ({ ...hit, content: clip(hit.content, 200) })),
  };
}

/** Joins the entities that one fact names, and those that were named together. */
function linksAmong(
  store: Store,
  ids: readonly number[],
  namings: readonly Naming[],
  together: ReturnType<typeof namedTogether>,
): GraphPicture['links'] {
  const links = new Map<string, GraphPicture['links'][number]>();
  const join = (entityIds: readonly number[], since: number, period?: Period): void => {
    const places = entityIds.map((id) => ids.indexOf(id)).sort((a, b) => a - b);
    for (const [at, one] of places.entries()) {
      for (const other of places.slice(at + 1)) {
        const link = links.get(`${one} ${other}`) ?? {
          ends: [one, other],
          weight: 0,
          since,
          periods: [],
        };
        links.set(`${one} ${other}`, link);
        link.weight += 1 / (places.length - 1);
        link.since = Math.min(link.since, since);
        if (period) extend(link.periods, period);
      }
    }
  };
  for (const named of groupBy(namings, ({ factId }) => factId).values())
    if (named[0] && named.length <= MOST_NAMED_BY_A_FACT)
      join(
        named.map(({ entityId }) => entityId),
        named[0].validAt,
        periodOf(named[0]),
      );
  const times = new Map(
    episodeHeads(
      store,
      together.map(({ episodeId }) => episodeId),
    ).map(({ id, saidAt }) => [id, saidAt]),
  );
  for (const { episodeId, entityIds } of together) join(entityIds, times.get(episodeId) ?? 0);
  return [...links.values()];
}

/** A file goes by its own name, or with its folder if another has that too. */
function labelOf(name: string, type: string, all: readonly Entity[]): string {
  const end = (path: string, parts: number): string => path.split('/').slice(-parts).join('/');
  const isShared = all.some((other) => other.name !== name && end(other.name, 1) === end(name, 1));
  return clip(type === 'File' ? end(name, isShared ? 2 : 1) : name, LONGEST_LABEL);
}

/** Each node keeps its best few, those of facts first. */
function strongest(links: GraphPicture['links']): GraphPicture['links'] {
  const counts = new Map<number, number>();
  return links
    .sort(
      (a, b) => Math.sign(b.periods.length) - Math.sign(a.periods.length) || b.weight - a.weight,
    )
    .filter(({ ends, periods }) => {
      const most = periods.length > 0 ? LINKS_TO_A_NODE.ofFacts : LINKS_TO_A_NODE.others;
      const isKept = ends.some((end) => (counts.get(end) ?? 0) < most);
      if (isKept) for (const end of ends) counts.set(end, (counts.get(end) ?? 0) + 1);
      return isKept;
    });
}

function periodOf({ validAt, invalidAt }: Naming): Period {
  return invalidAt === null ? [validAt] : [validAt, invalidAt];
}

/** Adds a period that starts no earlier than the others, joining it to the last if they touch. */
function extend(periods: Period[], [from, to = Infinity]: Period): void {
  const [lastFrom, lastTo = Infinity] = periods.at(-1) ?? [];
  const isJoined = lastFrom !== undefined && (from <= lastTo || periods.length >= MOST_PERIODS);
  const [start, end] = isJoined ? [lastFrom, Math.max(to, lastTo)] : [from, to];
  periods.splice(isJoined ? -1 : periods.length, 1, end === Infinity ? [start] : [start, end]);
}
