import { threadIdOf } from '../../archive/addresses.js';
import { episodesById, type Episode } from '../../archive/episodes.js';
import { entitiesById } from '../../graph/entities.js';
import { evidenceOf } from '../../graph/evidence.js';
import { entitiesMentionedIn, episodesMentioning, mentionCounts } from '../../graph/mentions.js';
import { spellingsOf } from '../../graph/names.js';
import { sentences } from '../../text/sentences.js';
import { termsOf } from '../../text/terms.js';
import type { Candidate, Field, Signal } from '../field.js';
import { matchText } from '../keywords.js';
import { GRAPH } from '../weights.js';

const READ_CHARACTERS = 4_000;

/** Linked, by a fact or an entity, to the question or to its best answers. A paste names dozens of things in passing, so there a link says nothing. */
export const graph: Signal = ({ linked, search }) =>
  linked.size > 0 && !search.query.isLong ? ({ id }) => linked.get(id) ?? 0 : undefined;

/** Links the episodes behind what the walk from the question's entities reached. */
export function linkWalked(field: Field): void {
  const { store, near, view } = field.search;
  for (const [factId, steps] of [...near.facts].slice(0, GRAPH.walked))
    link(field, evidenceOf(store, factId, 3), 1 / Math.max(1, steps));
  const origins = [...near.entities].filter(([, steps]) => steps === 0).map(([id]) => id);
  if (origins.length > 0)
    link(field, episodesMentioning(store, origins, view.projectIds, GRAPH.walked), 1);
}

/** The rest of an answer may lie in another thread, which shares no word with the question but names the same thing. */
export function linkRelated(field: Field, best: readonly Candidate[]): number[] {
  const { store, view } = field.search;
  return episodesById(
    store,
    best.map(({ id }) => id),
  ).flatMap((episode) => {
    const { id } = episode;
    const counts = mentionCounts(store, entitiesInAnswer(field, episode), view.projectIds);
    const rare = [...counts]
      .filter(([, count]) => count <= GRAPH.mostMentions)
      .map(([entity]) => entity);
    const related = episodesMentioning(store, rare, view.projectIds, GRAPH.mostMentions).filter(
      (other) => threadIdOf(other) !== threadIdOf(id),
    );
    link(field, related, GRAPH.related);
    return related;
  });
}

/** Those in the sentences that match, and not what the message goes on to. A tool call is about its files. */
function entitiesInAnswer(
  { search: { store }, postings }: Field,
  { id, content, toolCall }: Episode,
): number[] {
  const ids = entitiesMentionedIn(store, [id]);
  if (toolCall || ids.length === 0) return ids;
  const matching = sentences(content.slice(0, READ_CHARACTERS)).filter(
    (text) => matchText(text, postings).score > 0,
  );
  const said = new Set(termsOf(matching.join(' ')));
  return entitiesById(store, ids)
    .filter((entity) =>
      spellingsOf(entity).some((name) => termsOf(name).every((term) => said.has(term))),
    )
    .map((entity) => entity.id);
}

function link({ linked }: Field, ids: readonly number[], closeness: number): void {
  for (const id of ids) linked.set(id, Math.max(closeness, linked.get(id) ?? 0));
}
