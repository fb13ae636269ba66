import { episodesById, headingOf, type Episode } from '../../archive/episodes.js';
import type { Project } from '../../archive/projects.js';
import { redact, redactFields } from '../../archive/redact.js';
import { idKnownAs } from '../../archive/sightings.js';
import { anyForgotten } from '../../archive/tombstones.js';
import { reword, setPinned } from '../../graph/curation.js';
import { insertEnding } from '../../graph/endings.js';
import { ensureEntity } from '../../graph/entities.js';
import { addEvidence, evidenceIn } from '../../graph/evidence.js';
import {
  addEntities,
  factById,
  factsWithKey,
  insertFact,
  relabelFact,
  type Fact,
} from '../../graph/facts.js';
import { link } from '../../graph/links.js';
import { projectEntity } from '../../graph/names.js';
import { addStances } from '../../graph/stances.js';
import { saveSummary, summaryOf } from '../../graph/summaries.js';
import { rivalsAt, settle } from '../../graph/timeline.js';
import { trimToEvidence } from '../../graph/trim.js';
import { passTurn } from '../../graph/turns.js';
import { isFromWork, WORK } from '../../learn/work.js';
import type { RecordOf } from '../records.js';
import type { Restoring } from './state.js';

type Given = RecordOf<'fact'>;
type Stated = Given['evidence'][number] & { readonly episodeId: number };

/** A fact that is here already gains the evidence that it lacks. `settleFact` must follow, after the last ending. */
export function restoreFact(state: Restoring, given: Given): void {
  const { store } = state;
  const project = state.project(given.project);
  if (!project) return;
  const stated = statedIn(state, given, project);
  const isWeakened = stated.length < given.evidence.length;
  const isHere = ({ episodeId }: Stated): number | undefined =>
    evidenceIn(store, episodeId, given.key)?.factId;
  const known = factById(store, stated.map(isHere).find(Boolean) ?? 0);
  if (stated.length === 0 || (isWeakened && mayQuoteAnySource(given))) {
    if (!known) state.skipped.facts++;
    return;
  }

  const fresh = stated.filter((each) => !isHere(each));
  const id = known?.id ?? insert(state, given, project);
  state.factIds.set(given.uuid, id);
  if (known && given.pinnedAt !== undefined && known.pinnedAt === null)
    setPinned(store, id, given.pinnedAt);
  if (known && fresh.length === 0) return;
  if (known) takeLabels(state, known, given, fresh);
  addEntities(
    store,
    id,
    given.entities.flatMap((uuid) => state.entityId(uuid) ?? []),
  );
  addStances(store, id, given.stances);
  for (const { episodeId, validAt, turn, origin } of fresh) {
    passTurn(store, turn);
    addEvidence(store, { factId: id, episodeId, validAt, turn }, origin);
  }
  const fact = isWeakened ? factById(store, id) : undefined;
  if (fact) trimToEvidence(store, fact);
}

/** Its evidence, without what has been forgotten here. */
function statedIn(state: Restoring, { key, evidence }: Given, project: Project): Stated[] {
  const { store } = state;
  const isBarred = (episode: Episode): boolean =>
    state.barredAt(['fact', episode.uuid, key]) > 0 ||
    (state.taintedEpisodeIds.has(episode.id) && !evidenceIn(store, episode.id, key)) ||
    ((episode.provenance === 'tool' || headingOf(episode) !== undefined) &&
      state.barredIn(project, 'fact', key) > 0);
  return evidence.flatMap((each) => {
    const episodeId = idKnownAs(store, each.episode);
    if (episodeId === undefined) return [];
    const isForgotten = anyForgotten(store) && episodesById(store, [episodeId]).some(isBarred);
    if (isForgotten) state.taintedEpisodeIds.add(episodeId);
    return isForgotten ? [] : { ...each, episodeId };
  });
}

function mayQuoteAnySource(fact: Given): boolean {
  return (
    fact.evidence.some(({ origin }) => origin === 'wording') ||
    (isFromWork(fact) && fact.relation !== WORK.command)
  );
}

function insert(state: Restoring, given: Given, project: Project): number {
  const { store } = state;
  const end = (uuid: string | undefined): number =>
    state.entityId(uuid) ?? ensureEntity(store, projectEntity(project));
  const [sourceId, targetId] = [end(given.source), end(given.target)];
  const id = insertFact(store, {
    ...given,
    projectId: project.id,
    sourceId,
    targetId,
    text: redact(given.text),
    topic: given.topic === undefined ? null : redact(given.topic),
    endsAt: given.endsAt ?? null,
    attributes: given.attributes ? JSON.stringify(redactFields(given.attributes)) : null,
  });
  addEntities(store, id, [
    ...given.entities.flatMap((uuid) => state.entityId(uuid) ?? []),
    sourceId,
    targetId,
  ]);
  // So that what had ended never shows as holding, however soon the restore is stopped.
  const { invalidAt = null, expiredAt = null, pinnedAt = null, author = null } = given;
  store.run(
    'UPDATE facts SET invalid_at = ?, expired_at = ?, pinned_at = ?, author = ? WHERE id = ?',
    [invalidAt, expiredAt, pinnedAt, author, id],
  );
  state.restored.facts++;
  return id;
}

/** A note that this store lacked is how the user gave a fact its words and labels. */
function takeLabels(
  { store }: Restoring,
  known: Fact,
  given: Given,
  fresh: readonly Stated[],
): void {
  const isNoted = fresh.some(
    ({ episodeId }) => episodesById(store, [episodeId])[0]?.provenance === 'note',
  );
  if (!isNoted) return;
  const labels = {
    kind: given.kind,
    rating: given.rating,
    topic: known.topic ?? (given.topic && redact(given.topic)) ?? null,
  };
  relabelFact(store, known, labels);
  reword(store, { ...known, ...labels }, redact(given.text));
}

export function restoreLink(state: Restoring, given: RecordOf<'link'>): void {
  const [fact, other] = [state.fact(given.fact), state.fact(given.other)];
  if (fact && other) link(state.store, fact.id, given.kind, other.id);
}

/** Returns the facts that it may end. */
export function restoreEnding(state: Restoring, given: RecordOf<'ending'>): number[] {
  const { store } = state;
  const projectId = state.project(given.project)?.id;
  const evidenceId = given.successor ? state.evidenceId(given.successor) : null;
  if (projectId === undefined || evidenceId === undefined) return [];
  const ending = { ...given, projectId, evidenceId, topic: given.topic ?? null };
  const isKnown = store.value(
    'SELECT 1 FROM endings WHERE project_id = @projectId AND key = @key AND at = @at AND turn = @turn',
    ending,
  );
  passTurn(store, given.turn);
  if (!isKnown) insertEnding(store, ending);
  return factsWithKey(store, projectId, given.key).map(({ id }) => id);
}

/** Works out a restored fact's validity; `withRivals`, also that of the store's own facts which it may end or repeat. */
export function settleFact({ store }: Restoring, id: number, withRivals: boolean): void {
  const fact = factById(store, id);
  if (!fact) return;
  const others = withRivals
    ? [
        ...rivalsAt(store, fact, fact.validAt, fact.invalidAt ?? Infinity),
        ...factsWithKey(store, fact.projectId, fact.key).map((period) => period.id),
      ]
    : [];
  settle(store, new Set([id, ...others]));
}

export function restoreSummary(state: Restoring, given: RecordOf<'summary'>): void {
  const { store } = state;
  const project = state.project(given.project);
  const factIds = given.facts.flatMap((uuid) => state.fact(uuid)?.id ?? []);
  const entityId =
    project && factIds.length === given.facts.length ? state.entityId(given.entity) : undefined;
  if (!project || entityId === undefined) return;
  const subject = { kind: given.kind, entityId };
  if ((summaryOf(store, subject, project.id)?.madeAt ?? -Infinity) < given.madeAt)
    saveSummary(store, subject, project.id, { ...given, text: redact(given.text), factIds });
}
