import { episodesBefore } from '../archive/episodes.js';
import { recentThreads, type Thread } from '../archive/threads.js';
import { factsAbout, factsAboutUser, factsPeopleFirst } from '../graph/facts.js';
import { attributesOf, mostMentioned } from '../graph/mentions.js';
import { observationsOf, type Observation } from '../graph/observations.js';
import { patternsIn } from '../graph/patterns.js';
import { currentSummary } from '../graph/summaries.js';
import { clipTokens } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { formatDay, momentSaid } from '../time.js';
import { rankEntities } from './entities.js';
import { rankEpisodes } from './episodes.js';
import { excerpt } from './excerpt.js';
import { rankFacts } from './facts.js';
import { Filters } from './filters.js';
import { episodeLine, factLine, observationLine } from './lines.js';
import { rankObservations } from './observations.js';
import type { Search } from './search.js';
import type { Supplier } from './template.js';
import { SHORTLIST } from './weights.js';

const LINE_TOKENS = 80;
/** With no query, how many of the best are searched for those of a type. */
const MOST_SIFTED = 5_000;

/** A template's lists: what matches the query or, with no query, the best and the latest. */
export function supplyLines(search: Search, given?: Thread): Supplier {
  const { store, view } = search;
  const isAsked = search.query.words.length > 0;
  const thread = given ?? recentThreads(store, view.projectIds, 1)[0];

  return (placeholder, limit, types) => {
    const filters = new Filters(
      store,
      placeholder === 'edges' ? { edgeTypes: types } : { entityTypes: types },
      view.projectIds,
    );
    switch (placeholder) {
      case 'user_summary':
        return factsAboutUser(store, view.projectIds, view.at, limit).map((fact) =>
          factLine(fact, LINE_TOKENS),
        );
      case 'edges': {
        const facts = isAsked
          ? rankFacts({ ...search, filters }).map(({ item }) => item.fact)
          : factsPeopleFirst(store, view, 0, types.length > 0 ? MOST_SIFTED : SHORTLIST);
        return facts
          .filter((fact) => filters.allowsFact(fact))
          .slice(0, limit)
          .map(
            (fact) =>
              factLine(fact, LINE_TOKENS) + listed(JSON.parse(fact.attributes ?? '{}') as object),
          );
      }
      case 'entities': {
        const entities = isAsked
          ? rankEntities({ ...search, filters }).map(({ item }) => item)
          : mostMentioned(store, view.projectIds, types.length > 0 ? MOST_SIFTED : SHORTLIST);
        return entities
          .filter(({ type }) => filters.allowsEntityType(type))
          .slice(0, limit)
          .map(({ id, name, type }) => {
            const summary = (
              currentSummary(store, { kind: 'entity', entityId: id }, view) ??
              factsAbout(store, [id], view, 1)[0]
            )?.text;
            const attributes = listed(attributesOf(store, id, view.projectIds));
            return `- ${inert(name)} (${type})${summary ? `: ${inert(clipTokens(summary, LINE_TOKENS))}` : ''}${attributes}`;
          });
      }
      case 'episodes': {
        const { hits, postings } = rankEpisodes(search);
        const latest =
          !isAsked && thread
            ? episodesBefore(store, thread.id, limit).map((episode) => ({
                episode,
                passage: { start: 0, end: 0 },
              }))
            : [];
        return [...hits.map(({ item }) => item), ...latest]
          .slice(0, limit)
          .map(
            ({ episode, passage }) =>
              `${episodeLine(episode, excerpt(episode.content, passage, postings, LINE_TOKENS))} (${formatDay(momentSaid(episode))})`,
          );
      }
      case 'observations': {
        const isWanted = ({ kind, category }: Observation): boolean =>
          types.length === 0 || types.includes(kind) || types.includes(category);
        const observations =
          isAsked && !given
            ? rankObservations(search)
                .map(({ item }) => item)
                .filter(isWanted)
                .slice(0, limit)
            : [
                ...observationsOf(store, thread?.id ?? 0),
                ...(types.length > 0
                  ? patternsIn(store, view.projectIds, { limit: SHORTLIST }).reverse()
                  : []),
              ]
                .filter(isWanted)
                .slice(-limit);
        return observations.map(
          (observation) => `${observationLine(observation)} (${formatDay(observation.saidAt)})`,
        );
      }
    }
  };
}

function listed(attributes: object): string {
  const pairs = Object.entries(attributes).map(([name, value]) => `${name}: ${String(value)}`);
  return pairs.length > 0 ? ` {${inert(clipTokens(pairs.join('; '), LINE_TOKENS))}}` : '';
}
