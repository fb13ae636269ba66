import { distance } from 'fastest-levenshtein';
import { inCatalog } from '../../graph/catalog.js';
import { raiseDoubt } from '../../graph/doubts.js';
import { entitiesById, entitiesNamed, type Entity } from '../../graph/entities.js';
import { factsComparableTo, type Fact } from '../../graph/facts.js';
import { seenIn } from '../../graph/mentions.js';
import { entityKey, type EntityName } from '../../graph/names.js';
import { stancesOf } from '../../graph/stances.js';
import { polarity } from '../../graph/wording.js';
import { gistOf, saysTheSame } from '../../routing/repeats.js';
import { entityIndex } from '../../store/keyword-index.js';
import type { Store } from '../../store/store.js';
import { contentTerms } from '../../text/stop-words.js';
import { wordsOf } from '../../text/terms.js';

// What can be told from the words is told here, for nothing. The rest is put to the model as doubts.

const COMPARED = { facts: 100, entities: 200 } as const;
const MOST_DOUBTS_OF_ONE = 3;
const LEAST_LIKENESS = 0.3;
const SHORTEST_WITH_A_SLIP = 8;
/** Each has a spelling of its own that is exact. */
const EXACT_TYPES = ['User', 'Project', 'File'];

const MOST_REMEMBERED = 2_000;
/** Each new fact is compared with the same known ones, while the store is locked. */
const meanings = new Map<string, ReadonlySet<string>>();

/** The project's entity that a name surely stands for; or else those that it may stand for. */
export function matchEntity(
  store: Store,
  entity: EntityName,
  projectId: number,
): { same?: Entity; maybe: Entity[] } {
  if (EXACT_TYPES.includes(entity.type) || inCatalog(entity.name)) return { maybe: [] };
  const [same] = seenIn(store, entitiesNamed(store, [entity]), [projectId]);
  if (same) return { same, maybe: [] };

  const terms = contentTerms(entity.name);
  const ids =
    terms.length > 0
      ? entityIndex.find(
          store,
          terms.map((term) => [`${term.slice(0, 3)}*`]),
        )
      : [];
  const near = seenIn(store, entitiesById(store, ids.slice(-COMPARED.entities)), [
    projectId,
  ]).filter(
    ({ type, name }) =>
      !EXACT_TYPES.includes(type) &&
      digitsOf(name) === digitsOf(entity.name) &&
      [type, entity.type].some((each) => type === entity.type || each === 'Concept'),
  );
  const key = entityKey(entity);
  const isSlip = (other: Entity): boolean =>
    key.length >= SHORTEST_WITH_A_SLIP && distance(key, entityKey(other)) <= 1;
  // Any other slip may be what tells two things apart: "shard-a" and "shard-b".
  const plain = (spelling: string): string =>
    spelling.replace(/s$/, '').replace(/([a-z])\1/g, '$1');
  const sure = near.find(
    (other) =>
      entity.type !== 'Person' &&
      key.length >= SHORTEST_WITH_A_SLIP &&
      plain(entityKey(other)) === plain(key),
  );
  if (sure) return { same: sure, maybe: [] };
  const abridges = (short: readonly string[], long: readonly string[]): boolean =>
    short.length > 0 && short.every((term) => long.some((other) => other.startsWith(term)));
  const maybe = near.filter(
    (other) =>
      isSlip(other) ||
      abridges(terms, contentTerms(other.name)) ||
      abridges(contentTerms(other.name), terms),
  );
  return { maybe: maybe.slice(-MOST_DOUBTS_OF_ONE) };
}

/** A known fact that a text says again in nearly its words. */
export function restated(store: Store, text: string, known: readonly Fact[]): Fact | undefined {
  const gist = gistOf(text, []);
  return known.find((fact) => {
    if (![...gist.terms].some((term) => meaningOf(fact).has(term))) return false;
    const other = gistOf(fact.text, stancesOf(store, fact.id));
    return (
      gist.terms.size <= other.terms.size &&
      saysTheSame(gist, other) &&
      contentTerms(text).length <= contentTerms(fact.text).length + 1
    );
  });
}

/** Queues the facts that one may repeat or contradict. Returns how many. */
export function doubtFact(store: Store, fact: Fact, projectId: number): number {
  const view = {
    projectIds: [fact.projectId],
    at: Math.max(Date.now(), fact.validAt),
  };
  const own = meaningOf(fact);
  // Every fact of a project has the project or the user at one end, which says little.
  const ends = new Set(
    entitiesById(store, [fact.sourceId, fact.targetId]).flatMap(({ id, type }) =>
      type === 'Project' || type === 'User' ? [] : id,
    ),
  );
  return factsComparableTo(store, fact, view, COMPARED.facts)
    .map((other) => {
      const terms = meaningOf(other);
      const shared = [...own].filter((term) => terms.has(term)).length;
      const likeness = shared / Math.sqrt(own.size * terms.size || 1);
      return {
        other,
        likeness:
          likeness +
          Number(isOnTopic(fact, other) || isOnTopic(other, fact)) +
          (sharesAnEnd(fact, other, ends) ? LEAST_LIKENESS : 0),
      };
    })
    .filter(({ likeness }) => likeness >= LEAST_LIKENESS)
    .sort((a, b) => b.likeness - a.likeness)
    .slice(0, MOST_DOUBTS_OF_ONE)
    .filter(({ other }) =>
      raiseDoubt(store, projectId, { kind: 'fact', newId: fact.id, knownId: other.id }),
    ).length;
}

/** Whatever a model says, a fact ends another only on the same topic, or by the same relation with a shared end. */
export function mayClose(later: Fact, earlier: Fact): boolean {
  if (later.projectId !== earlier.projectId) return false;
  if (isOnTopic(later, earlier) || isOnTopic(earlier, later)) return true;
  if (later.relation !== earlier.relation) return false;
  const [sameSource, sameTarget] = [
    later.sourceId === earlier.sourceId,
    later.targetId === earlier.targetId,
  ];
  if (!sameSource || !sameTarget) return sameSource || sameTarget;
  // Between the same two things, only a "no" or another value is a change.
  const isDenied = ({ text }: Fact): boolean =>
    polarity(text).isNegative || /\b(?:no longer|left|stopped|quit)\b/i.test(text);
  const isOrder = ['rule', 'preference', 'decision'].includes(later.kind);
  return (
    isOrder ||
    isDenied(later) !== isDenied(earlier) ||
    digitsOf(later.text) !== digitsOf(earlier.text)
  );
}

function isOnTopic(fact: Fact, { topic }: Fact): boolean {
  const terms = topic !== null && fact.topic === null ? contentTerms(topic) : [];
  return terms.length > 0 && terms.every((term) => meaningOf(fact).has(term));
}

function sharesAnEnd(fact: Fact, other: Fact, ends: ReadonlySet<number>): boolean {
  return (
    fact.relation === other.relation &&
    ((fact.sourceId === other.sourceId && ends.has(fact.sourceId)) ||
      (fact.targetId === other.targetId && ends.has(fact.targetId)))
  );
}

/** With what its names are examples of, so that MySQL and PostgreSQL have something in common. */
function meaningOf({ text }: Fact): ReadonlySet<string> {
  const head = text.slice(0, 400);
  const known = meanings.get(head);
  if (known) return known;
  const categories = wordsOf(head).flatMap((word) => inCatalog(word)?.categories ?? []);
  const terms = new Set(
    contentTerms([head, ...categories].join(' ')).filter(
      (term) => term !== 'user' && term !== 'project',
    ),
  );
  if (meanings.size >= MOST_REMEMBERED) meanings.clear();
  meanings.set(head, terms);
  return terms;
}

function digitsOf(text: string): string {
  return text.match(/\d+/g)?.join(' ') ?? '';
}
