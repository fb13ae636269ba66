import { catalog } from '../graph/catalog.js';
import { entitiesNamed } from '../graph/entities.js';
import { seenIn } from '../graph/mentions.js';
import { spellingsOf } from '../graph/names.js';
import type { Store } from '../store/store.js';
import { termsOf } from '../text/terms.js';
import type { Query } from './query.js';

/** In a longer text a category is mentioned in passing, not asked about. */
const MOST_WORDS = 12;

/** Lets "which database?" match "Postgres", if that is a database that these projects speak of. */
export function withExamples(store: Store, query: Query, projectIds: readonly number[]): Query {
  if (query.words.length > MOST_WORDS) return query;
  const asked = ` ${termsOf(query.text).join(' ')} `;
  // A few letters are enough to rule most out without stemming them.
  const named = new Set(
    [...new Set(catalog().flatMap(({ categories }) => categories))].filter(
      (category) =>
        asked.includes(` ${category.slice(0, 3)}`) &&
        asked.includes(` ${termsOf(category).join(' ')} `),
    ),
  );
  if (named.size === 0) return query;
  const examples = catalog().flatMap((entry) => {
    const category = entry.categories.find((each) => named.has(each));

    const isKnown = category && seenIn(store, entitiesNamed(store, [entry]), projectIds).length > 0;
    return isKnown
      ? {
          terms: termsOf(category),
          spellings: spellingsOf(entry).map((spelling) => termsOf(spelling.toLowerCase())),
        }
      : [];
  });
  const words = query.words.map((word) => {
    const matching = examples.filter(({ terms }) => terms.includes(word.spellings[0]?.[0] ?? ''));
    return {
      ...word,
      spellings: [...word.spellings, ...matching.flatMap(({ spellings }) => spellings)],
    };
  });
  return { ...query, words };
}
