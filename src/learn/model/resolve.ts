import { mergeEntities } from '../../graph/aliases.js';
import { openDoubts, settleDoubt, type Doubt } from '../../graph/doubts.js';
import { deleteUnusedEntities, entitiesById, type Entity } from '../../graph/entities.js';
import { endFactAt } from '../../graph/endings.js';
import { firstEvidence, hasOrigin, isUsersFact } from '../../graph/evidence.js';
import { factsAbout, factsById, relabelFact, type Fact } from '../../graph/facts.js';
import { chainFrom, link, linkedFrom, linkedTo } from '../../graph/links.js';
import { joinFacts, settle } from '../../graph/timeline.js';
import { polarity } from '../../graph/wording.js';
import { poorAnswer } from '../../models/language-model.js';
import { enqueuePaid } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { clip, oneLine } from '../../text/clip.js';
import { mayClose } from './matching.js';
import { numbered } from './numbering.js';
import { RESOLVE } from './prompts.js';
import { askAboutLeading } from './refusals.js';
import type { Task } from './task.js';

const TOKENS_PER_PAIR = 100;
const MOST_WORDINGS = 200;

/** The `resolve` job: asks about the pairs that matching their words left in doubt, many to a call. */
export const resolve: Task = async ({ store, gateway }, projectId) => {
  const doubts = openDoubts(
    store,
    projectId,
    Math.ceil(gateway.roomBeside(RESOLVE.system) / TOKENS_PER_PAIR),
  );
  const pairs = doubts.flatMap((doubt) => {
    const sides = sidesOf(store, doubt, projectId);
    return sides.length === 2 ? { doubt, text: sides.join(' | ') } : [];
  });
  const { asked, reply } = await askAboutLeading(pairs, (some) =>
    gateway.ask({ ...RESOLVE, user: numbered(some.map(({ text }) => text)) }),
  );
  if (reply && !reply.verdicts.some(({ pair }) => asked[pair - 1]))
    throw poorAnswer('The language model gave no verdict on the pairs that it was shown');

  return () => {
    asked.forEach(({ doubt }, at) => {
      const verdict = reply?.verdicts.find(({ pair }) => pair === at + 1)?.verdict;
      const ids = [doubt.knownId, doubt.newId];
      if (doubt.kind === 'entity' && verdict === 'same')
        joinEntities(store, projectId, entitiesById(store, ids));
      else if (doubt.kind === 'fact' && verdict === 'same')
        joinRepeats(store, openFacts(store, firstWordings(store, ids)));
      else if (doubt.kind === 'fact' && verdict === 'conflict')
        closeEarlier(store, openFacts(store, ids));
    });
    const unasked = pairs.slice(asked.length).map(({ doubt }) => doubt);
    for (const doubt of doubts) if (!unasked.includes(doubt)) settleDoubt(store, projectId, doubt);
    if (openDoubts(store, projectId, 1).length > 0)
      enqueuePaid(store, { kind: 'resolve', subject: projectId });
  };
};

/** Fewer than two if something has settled it meanwhile. */
function sidesOf(store: Store, { kind, knownId, newId }: Doubt, projectId: number): string[] {
  const shown = ({ text, topic }: Fact): string =>
    JSON.stringify(clip(oneLine(topic ? `${topic}: ${text}` : text), 240));
  if (kind === 'fact') return openFacts(store, [knownId, newId]).map(shown);
  return entitiesById(store, [knownId, newId]).map(({ id, name, type }) => {
    const facts = factsAbout(store, [id], { projectIds: [projectId], at: Date.now() }, 2).map(
      shown,
    );
    return `the name ${JSON.stringify(name)} (${[type, ...facts].join(', ')})`;
  });
}

function openFacts(store: Store, ids: readonly number[]): Fact[] {
  return factsById(store, ids).filter(({ closedBy }) => closedBy === null);
}

function joinEntities(store: Store, projectId: number, entities: Entity[]): void {
  const [fuller, other] = entities.sort((a, b) => b.name.length - a.name.length);
  if (!fuller || !other) return;
  mergeEntities(store, projectId, other, fuller);
  deleteUnusedEntities(store, [other.id]);
}

/** A model's own wording gives way. Anyone else's stays, and Layer 0 says it once. */
function joinRepeats(store: Store, [first, second]: readonly Fact[]): void {
  if (!first || !second || isOpposite(first, second)) return;
  // What others said never stands in for the user's words, nor gains their standing.
  if (!isUsersFact(store, first.id) && isUsersFact(store, second.id)) return;
  if (hasOrigin(store, second.id, 'wording') && !hasOrigin(store, second.id, 'rules')) {
    joinFacts(store, first, second);
    return settle(store, [first.id]);
  }
  link(store, second.id, 'repeats', first.id);
  relabelFact(store, first, { ...first, rating: Math.max(first.rating, second.rating) });
}

function closeEarlier(store: Store, facts: Fact[]): void {
  const [earlier, later] = facts.sort((a, b) => a.validAt - b.validAt || a.id - b.id);
  if (!earlier || !later || !mayClose(later, earlier)) return;
  if (isUsersFact(store, earlier.id) && !isUsersFact(store, later.id)) return;
  const closed = factsById(store, wordingsOf(store, earlier.id)).filter(
    ({ id, validAt }) => id !== later.id && validAt <= later.validAt,
  );
  for (const fact of closed)
    endFactAt(store, fact, later.validAt, firstEvidence(store, later.id)?.id);
  settle(
    store,
    closed.map(({ id }) => id),
  );
}

/** The facts that say what one does, the first learnt first. */
function wordingsOf(store: Store, factId: number): number[] {
  const alike = (id: number): number[] => [
    ...linkedTo(store, id, 'repeats'),
    ...linkedFrom(store, id, 'repeats'),
  ];
  return [factId, ...chainFrom(factId, alike, MOST_WORDINGS)].sort((a, b) => a - b);
}

/** So that joining two facts joins all their wordings. */
function firstWordings(store: Store, factIds: readonly number[]): number[] {
  return [...new Set(factIds.map((id) => wordingsOf(store, id)[0] ?? id))].sort((a, b) => a - b);
}

function isOpposite(one: Fact, other: Fact): boolean {
  const [a, b] = [polarity(one.text), polarity(other.text)];
  return a.key === b.key && a.isNegative !== b.isNegative;
}
