import { episodesById } from '../archive/episodes.js';
import { candidatesIn } from '../graph/candidates.js';
import { deleteUnusedEntities } from '../graph/entities.js';
import {
  deleteEvidence,
  evidenceById,
  evidenceOf,
  hasOrigin,
  isKeptByHand,
  ruleEvidenceIn,
  type Evidence,
} from '../graph/evidence.js';
import { entityIdsOf, factById, factsClosedBy, relabelFact, type Fact } from '../graph/facts.js';
import { dropMentions } from '../graph/mentions.js';
import { deleteObservations, observationsWithUuid } from '../graph/observations.js';
import { replaceEntities, settleAfterLoss, type Statement } from '../graph/record.js';
import { addStances, replaceStances, topicStance, type Stance } from '../graph/stances.js';
import { deleteOrphanedSummaries } from '../graph/summaries.js';
import { rivalsAt, settle } from '../graph/timeline.js';
import type { Store } from '../store/store.js';
import { isShared } from '../sync/ledger.js';
import { patternUuidOf } from './findings.js';
import { isFromWork } from './work.js';

interface Found {
  /** As it was first stated, which gave the fact its labels. */
  first?: Statement;
  readonly stances: Map<string, Stance>;
}

/**
 * Compares what the rules find in the archive now with what the graph holds from them. Only a fact
 * that is theirs alone is changed: never one that a person, a model or another replica had a hand in.
 */
export class Revision {
  /** The evidence of the rules that they have not found again. */
  private readonly doubted = new Set<number>();
  /** The episodes with such evidence. A fact that any other states is not theirs alone. */
  private readonly reread = new Set<number>();
  private readonly facts = new Map<number, Found>();

  /** `isPartial` if the other threads, which may bear a fact out, are not read with this one. */
  constructor(private readonly options: { isPartial?: boolean } = {}) {}

  /** Call it before an episode is read again. */
  doubt(store: Store, episodeId: number): void {
    for (const id of ruleEvidenceIn(store, episodeId)) {
      this.doubted.add(id);
      this.reread.add(episodeId);
    }
  }

  found(evidence: Evidence, statement: Statement, { isFirst }: { isFirst: boolean }): void {
    this.doubted.delete(evidence.id);
    this.noted(evidence.factId, statement);
    const found = this.facts.get(evidence.factId);
    if (found && isFirst) found.first = statement;
  }

  noted(factId: number, { stances }: Statement): void {
    const found = this.facts.get(factId) ?? { stances: new Map<string, Stance>() };
    for (const stance of stances)
      if (!found.stances.has(stance.question)) found.stances.set(stance.question, stance);
    this.facts.set(factId, found);
  }

  /** The changes, each to be made inside `store.write`. */
  *changes(store: Store): Generator<() => void> {
    for (const id of this.doubted) yield () => this.retract(store, id);
    for (const [id, found] of this.facts) yield () => this.refresh(store, id, found);
    // These read whole tables, which is too much for each slice of a long upgrade.
    if (this.options.isPartial && this.doubted.size === 0) return;
    yield () => {
      deleteOrphanedSummaries(store);
      deleteUnusedEntities(store);
    };
  }

  private retract(store: Store, evidenceId: number): void {
    const evidence = evidenceById(store, evidenceId);
    const fact = evidence && factById(store, evidence.factId);
    if (!evidence || !fact || isKeptByHand(store, fact) || isShared(store, evidenceId)) return;
    const isCandidate = candidatesIn(store, evidence.episodeId).some(({ key }) => key === fact.key);
    if (this.options.isPartial && isCandidate) return;
    // Which runs a fact from commands cites depends on the order that they were read in.
    if (isFromWork(fact) && this.facts.has(fact.id)) return;
    const entityIds = entityIdsOf(store, fact.id);
    deleteEvidence(store, fact.id, evidence.episodeId);
    settleAfterLoss(store, [fact.id]);
    dropMentions(store, evidence.episodeId, entityIds);
    if (!factById(store, fact.id))
      deleteObservations(store, observationsWithUuid(store, patternUuidOf(fact)));
  }

  private refresh(store: Store, factId: number, { first, stances }: Found): void {
    const fact = factById(store, factId);
    if (!fact) return;
    const all = [...stances.values(), ...(fact.topic ? [topicStance(fact.topic, fact.key)] : [])];
    const closed = factsClosedBy(store, factId).map(({ id }) => id);
    if (first && this.isRulesAlone(store, fact)) {
      const rating = Math.max(fact.rating, first.rating);
      relabelFact(store, fact, { kind: first.kind, topic: fact.topic, rating });
      replaceStances(store, factId, all);
      const [episode] = episodesById(store, evidenceOf(store, factId).slice(0, 1));
      if (episode) replaceEntities(store, fact, first, { ...episode, projectId: fact.projectId });
    } else if (addStances(store, factId, all) === 0) {
      return;
    }
    settle(store, new Set([...closed, ...rivalsAt(store, fact, fact.validAt, Infinity), factId]));
  }

  private isRulesAlone(store: Store, fact: Fact): boolean {
    const isOwn = (episodeId: number): boolean =>
      this.reread.has(episodeId) &&
      !ruleEvidenceIn(store, episodeId).some((id) => isShared(store, id));
    return (
      !hasOrigin(store, fact.id, 'model') &&
      !hasOrigin(store, fact.id, 'wording') &&
      evidenceOf(store, fact.id).every(isOwn)
    );
  }
}
