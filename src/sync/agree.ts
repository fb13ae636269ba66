import { episodesById, otherAuthor } from '../archive/episodes.js';
import { reword } from '../graph/curation.js';
import {
  countEvidence,
  evidenceById,
  firstEvidence,
  moveEvidence,
  type Evidence,
} from '../graph/evidence.js';
import {
  creditFact,
  factsClosedBy,
  factsWithKey,
  insertFact,
  relabelFact,
  type Fact,
} from '../graph/facts.js';
import { replaceStances, stancesOf, topicStance, type Stance } from '../graph/stances.js';
import { copyTraits, rivalsAt, settle } from '../graph/timeline.js';
import { inTimeOrder } from '../graph/turns.js';
import { topicKey } from '../graph/wording.js';
import type { Store } from '../store/store.js';
import { groupBy } from '../text/group.js';
import { markSettled, nextUnsettled, statementsWithKey } from './ledger.js';
import type { StatementBody } from './records.js';
import type { Stream } from './streams.js';

// Validity follows from evidence in any order, but a fact takes its wording, labels and topic from
// whatever came first. Here they are worked out from the records alone, so that replicas agree.

type Stated = Evidence & { readonly body: StatementBody };

/** The times that one statement was made under one topic, the earliest first. */
interface Group {
  readonly topic: string | null;
  readonly stances: readonly Stance[];
  readonly stated: readonly Stated[];
}

/** Returns false if no statement was left to agree. */
export function agreeNext(store: Store, stream: Stream): boolean {
  const key = nextUnsettled(store, stream);
  if (key === undefined) return false;
  const { projectId } = stream;
  const read = (): [Fact[], Stated[]] => [
    factsWithKey(store, projectId, key),
    statedWithKey(store, projectId, key),
  ];
  let [facts, stated] = read();
  const groups = groupsOf(stated, key);
  if (isAllShared(store, facts, stated) && !groups.every((each) => holds(store, each, facts))) {
    regroup(store, facts, groups);
    [facts, stated] = read();
  }
  markSettled(store, stream, key);
  const moved = facts.filter((fact) => relabel(store, fact, stated));
  settle(
    store,
    moved.map(({ id }) => id),
  );
  return true;
}

function statedWithKey(store: Store, projectId: number, key: string): Stated[] {
  return statementsWithKey(store, projectId, key)
    .flatMap(({ evidenceId, body }) => {
      const evidence = evidenceById(store, evidenceId);
      return evidence ? { ...evidence, body: JSON.parse(body) as StatementBody } : [];
    })
    .sort(inTimeOrder);
}

/** A fact that a document states too, or that a model joined to another, is left as it is here. */
function isAllShared(store: Store, facts: readonly Fact[], stated: readonly Stated[]): boolean {
  return (
    stated.every(({ factId }) => facts.some(({ id }) => id === factId)) &&
    facts.reduce((sum, { id }) => sum + countEvidence(store, id), 0) === stated.length
  );
}

/** What was said with no topic belongs to the first that the statement has. */
function groupsOf(stated: readonly Stated[], key: string): Group[] {
  const usual = stated.find(({ body }) => body.topic)?.body.topic;
  const byTopic = groupBy(stated, ({ body }) => topicKey(body.topic ?? usual ?? ''));
  return [...byTopic.values()].map((members) => {
    const topic = members.find(({ body }) => body.topic)?.body.topic ?? null;
    const all = [
      ...members.flatMap(({ body }) => body.stances),
      ...(topic === null ? [] : [topicStance(topic, key)]),
    ];
    const firsts = new Map(all.reverse().map((stance) => [stance.question, stance]));
    return { topic, stances: [...firsts.values()], stated: members };
  });
}

function holds(store: Store, { topic, stances, stated }: Group, facts: readonly Fact[]): boolean {
  const spelt = (list: readonly Stance[]): string =>
    JSON.stringify(list.map(({ question, answer, purpose }) => [question, answer, purpose]).sort());
  return facts
    .filter(({ id }) => stated.some(({ factId }) => factId === id))
    .every((fact) => fact.topic === topic && spelt(stancesOf(store, fact.id)) === spelt(stances));
}

/** Gives each group one fact, which settling then cuts into its periods. */
function regroup(store: Store, facts: readonly Fact[], groups: readonly Group[]): void {
  const closed = facts.flatMap(({ id }) => factsClosedBy(store, id).map((fact) => fact.id));
  const keepers: number[] = [];
  for (const { topic, stances, stated } of groups) {
    const first = facts.find(({ id }) => id === stated[0]?.factId);
    if (!first) continue;
    const id = keepers.includes(first.id) ? insertFact(store, first) : first.id;
    keepers.push(id);
    for (const factId of new Set(stated.map((each) => each.factId))) copyTraits(store, factId, id);
    relabelFact(store, { ...first, id }, { kind: first.kind, rating: first.rating, topic });
    replaceStances(store, id, stances);
    for (const { id: evidenceId, validAt, turn } of stated)
      moveEvidence(store, { id: evidenceId, factId: id, validAt, turn });
  }
  settle(store, [...keepers, ...facts.map(({ id }) => id).filter((id) => !keepers.includes(id))]);
  const projectId = facts[0]?.projectId ?? 0;
  const rivals = groups
    .flatMap(({ stated }) => stated.flatMap(({ id }) => evidenceById(store, id) ?? []))
    .flatMap(({ factId, validAt }) => rivalsAt(store, { id: factId, projectId }, validAt));
  settle(store, new Set([...closed, ...rivals]));
}

/** The words and labels last given, and the author and end first given. Returns whether its end has moved. */
function relabel(store: Store, fact: Fact, all: readonly Stated[]): boolean {
  const stated = all.filter(({ factId }) => factId === fact.id);
  const last = stated.toSorted((a, b) => (a.turn < b.turn ? -1 : 1)).at(-1)?.body;
  const first = firstEvidence(store, fact.id);
  const [episode] = episodesById(store, [first?.episodeId ?? 0]);
  const author = (episode && otherAuthor(episode)) ?? null;
  const { text, kind, rating, relation } = last ?? fact;
  const endsAt =
    stated[0] && stated[0].id === first?.id ? (stated[0].body.endsAt ?? null) : fact.endsAt;
  if (text !== fact.text) reword(store, fact, text);
  if (kind !== fact.kind || rating !== fact.rating)
    relabelFact(store, { ...fact, text }, { kind, rating, topic: fact.topic });
  if (author !== fact.author || relation !== fact.relation || endsAt !== fact.endsAt)
    creditFact(store, { id: fact.id, author, relation, endsAt });
  return endsAt !== fact.endsAt;
}
