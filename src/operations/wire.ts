import type {
  ChangedFile,
  CommunityHit,
  Edge,
  EpisodeHit,
  Explanation,
  Message,
  Node,
  ObservationHit,
} from '../api/results.js';
import {
  episodeUuids,
  provenanceBeyondRole,
  teammateOf,
  type Episode,
} from '../archive/episodes.js';
import { threadById } from '../archive/threads.js';
import { aliasesOfEntity } from '../graph/aliases.js';
import type { Community } from '../graph/communities.js';
import { entitiesById, type Entity } from '../graph/entities.js';
import { evidenceOf, importedFrom, isAgentsFact } from '../graph/evidence.js';
import { factsAbout, type Fact, type View } from '../graph/facts.js';
import { attributesOf, firstSeenAt, mentionCounts } from '../graph/mentions.js';
import { spellingsOf } from '../graph/names.js';
import type { Observation } from '../graph/observations.js';
import { currentSummary } from '../graph/summaries.js';
import type { Store } from '../store/store.js';
import { jsonBytes } from '../text/budget.js';
import { clip, oneLine } from '../text/clip.js';
import { formatTime } from '../time.js';
import type { Elastic } from './fit.js';

// Rows as callers see them, under Zep's names. A field with no value is left out.

const EVIDENCE_LISTED = 20;
const FACTS_IN_A_SUMMARY = 3;
/** Side data up to this size stays even when the text beside it is cut. */
const SMALL_EXTRAS = 300;

const round = (score: number): number => Math.round(score * 10_000) / 10_000;
const cutMark = (isCut: boolean): { cut?: true } => (isCut ? { cut: true } : {});

/** `shorten` picks what stays of a long message; by default, its start. */
export function asMessage(
  episode: Episode,
  shorten = (characters: number) => clip(episode.content, characters),
): Elastic<Message> {
  const { uuid, role, content, name, subagent, toolCall, metadata } = episode;
  const extras = { ...(toolCall && { toolCall }), ...(metadata && { metadata }) };
  const author = teammateOf(episode);
  const provenance = provenanceBeyondRole(episode);
  const extrasBytes = jsonBytes(extras);
  return {
    length: Math.max(content.length, extrasBytes),
    cutTo: (characters) => {
      const keepsExtras = extrasBytes <= Math.max(characters, SMALL_EXTRAS);
      return {
        uuid,
        role,
        ...(name && { name }),
        ...(author && { author }),
        ...(subagent && { subagent }),
        ...(provenance && { provenance }),
        content: content.length > characters ? shorten(characters) : content,
        ...cutMark(content.length > characters || !keepsExtras),
        createdAt: formatTime(episode.saidAt),
        ...(keepsExtras && extras),
      };
    },
  };
}

export function asEpisodeHit(
  episode: Episode,
  score: number,
  shorten?: (characters: number) => string,
): Elastic<EpisodeHit> {
  const { length, cutTo } = asMessage(episode, shorten);
  return {
    length,
    cutTo: (characters) => ({
      ...cutTo(characters),
      type: episode.type,
      sessionId: episode.threadName,
      score: round(score),
    }),
  };
}

export function asEdge(store: Store, fact: Fact, score = fact.rating): Elastic<Edge> {
  const [source, target] = entitiesById(store, [fact.sourceId, fact.targetId]);
  const episodes = episodeUuids(store, evidenceOf(store, fact.id, EVIDENCE_LISTED));
  const byAgent = isAgentsFact(store, fact.id);
  const tool = importedFrom(store, fact.id);
  return {
    length: fact.text.length,
    cutTo: (characters) => ({
      uuid: fact.uuid,
      name: fact.relation,
      fact: clip(fact.text, characters),
      ...cutMark(fact.text.length > characters),
      kind: fact.kind,
      ...(fact.topic !== null && { topic: fact.topic }),
      ...(fact.author !== null && { author: fact.author }),
      ...(byAgent && { byAgent }),
      ...(tool && { importedFrom: tool }),
      ...(fact.attributes !== null && {
        attributes: JSON.parse(fact.attributes) as Edge['attributes'],
      }),
      sourceNodeUuid: source?.uuid ?? '',
      targetNodeUuid: target?.uuid ?? '',
      validAt: formatTime(fact.validAt),
      ...(fact.invalidAt !== null && { invalidAt: formatTime(fact.invalidAt) }),
      createdAt: formatTime(fact.createdAt),
      ...(fact.expiredAt !== null && { expiredAt: formatTime(fact.expiredAt) }),
      episodes,
      rating: fact.rating,
      score: round(score),
    }),
  };
}

/** Made when it is read, from the facts that hold in this view, so it is never stale. */
function summarise(store: Store, entities: readonly Entity[], view: View): string {
  const ids = entities.map(({ id }) => id);
  const facts = factsAbout(store, ids, view, FACTS_IN_A_SUMMARY);
  if (facts.length > 0)
    return facts.map(({ text }) => clip(oneLine(text.slice(0, 1_000)), 240)).join(' ');
  const mentions = Math.max(0, ...mentionCounts(store, ids, view.projectIds).values());
  return `Mentioned in ${mentions} ${mentions === 1 ? 'episode' : 'episodes'}.`;
}

export function asNode(store: Store, entity: Entity, view: View, score: number): Elastic<Node> {
  const summary =
    currentSummary(store, { kind: 'entity', entityId: entity.id }, view)?.text ??
    summarise(store, [entity], view);
  const aliases = [
    ...spellingsOf(entity),
    ...aliasesOfEntity(store, entity.id, view.projectIds),
  ].filter((spelling) => spelling !== entity.name);
  const attributes = {
    ...attributesOf(store, entity.id, view.projectIds),
    ...(aliases.length > 0 && { aliases }),
  };
  return {
    length: Math.max(summary.length, jsonBytes(attributes)),
    cutTo: (characters) => {
      const keepsAttributes = jsonBytes(attributes) <= Math.max(characters, SMALL_EXTRAS);
      return {
        uuid: entity.uuid,
        name: entity.name,
        labels: [entity.type],
        summary: clip(summary, characters),
        ...cutMark(summary.length > characters || !keepsAttributes),
        attributes: keepsAttributes ? attributes : {},
        createdAt: formatTime(firstSeenAt(store, entity)),
        score: round(score),
      };
    },
  };
}

export function asObservation(
  store: Store,
  observation: Observation,
  score: number,
): Elastic<ObservationHit> {
  const { uuid, kind, category, priority, summary, name, threadId, retiredAt } = observation;
  const rest = {
    createdAt: formatTime(observation.saidAt),
    ...(threadId === null ? { category } : { sessionId: threadById(store, threadId)?.name }),
    ...(retiredAt !== null && { retiredAt: formatTime(retiredAt) }),
    episodes: episodeUuids(store, observation.episodeIds.slice(0, EVIDENCE_LISTED)),
    score: round(score),
  };
  return {
    length: summary.length,
    cutTo: (characters) => ({
      uuid,
      kind,
      name: name ?? category,
      priority,
      summary: clip(summary, characters),
      ...cutMark(summary.length > characters),
      ...rest,
    }),
  };
}

export function asCommunity(
  store: Store,
  { uuid, name, members }: Community,
  view: View,
  score: number,
): Elastic<CommunityHit> {
  const written = currentSummary(store, { kind: 'community', entityId: members[0]?.id ?? 0 }, view);
  const summary = `About ${members
    .slice(0, 12)
    .map((member) => member.name)
    .join(', ')}. ${written?.text ?? summarise(store, members, view)}`;
  return {
    length: summary.length,
    cutTo: (characters) => ({
      uuid,
      name,
      summary: clip(summary, characters),
      ...cutMark(summary.length > characters),
      score: round(score),
    }),
  };
}

export function withChangedFiles<Item>(
  { length, cutTo }: Elastic<Item>,
  changedFiles: ChangedFile[],
): Elastic<Item> {
  return {
    length,
    cutTo: (characters) => ({
      ...cutTo(characters),
      ...(changedFiles.length > 0 && { changedFiles }),
    }),
  };
}

export function withScore<Item>(
  { length, cutTo }: Elastic<Item>,
  score: number,
  explanation?: Explanation,
): Elastic<Item> {
  const tidy = (parts: Readonly<Record<string, number>>): Record<string, number> =>
    Object.fromEntries(
      Object.entries(parts)
        .map(([name, part]) => [name, Math.round(part * 1_000) / 1_000] as const)
        .filter(([, part]) => part !== 0)
        .sort((a, b) => b[1] - a[1]),
    );
  const { signals, fusion } = explanation ?? {};
  const explain = explanation && {
    ...(signals && { signals: tidy(signals) }),
    ...(fusion && { fusion: tidy(fusion) }),
  };
  return {
    length,
    cutTo: (characters) => ({
      ...cutTo(characters),
      score: round(score),
      ...(explain && { explain }),
    }),
  };
}
