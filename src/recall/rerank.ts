import { contentTerms } from '../text/stop-words.js';
import type { Hit } from './fusion.js';

// Each reranker gives new scores as well as a new order, so that a list always descends.

/** How many steps `byDistance` looks. */
export const FAR = 12;

/** Maximal marginal relevance: each next hit is the most relevant that is least like those above. */
export function byDiversity<Item>(
  hits: readonly Hit<Item>[],
  textOf: (item: Item) => string,
  lambda: number,
  limit: number,
): Hit<Item>[] {
  const waiting = hits.map((hit) => ({
    ...hit,
    terms: new Set(contentTerms(textOf(hit.item).slice(0, 2_000))),
    likeness: 0,
  }));
  const worth = ({ score, likeness }: (typeof waiting)[number]): number =>
    lambda * score + (1 - lambda) * (1 - likeness);
  const chosen: Hit<Item>[] = [];
  while (chosen.length < limit && waiting.length > 0) {
    const best = waiting.reduce((leader, hit) => (worth(hit) > worth(leader) ? hit : leader));
    waiting.splice(waiting.indexOf(best), 1);
    chosen.push(rescored(best, worth(best)));
    for (const hit of waiting) hit.likeness = Math.max(hit.likeness, cosine(hit.terms, best.terms));
  }
  return chosen;
}

/** Nearest to the centre first; what the walk never reached comes last. Relevance breaks ties. */
export function byDistance<Item>(
  hits: readonly Hit<Item>[],
  stepsTo: (item: Item) => number,
): Hit<Item>[] {
  return reorder(
    hits,
    ({ item, score }) => 1 / (1 + Math.min(stepsTo(item), FAR) + (1 - score) / 2),
  );
}

/** Most often mentioned first. Relevance breaks ties. */
export function byMentions<Item>(
  hits: readonly Hit<Item>[],
  mentionsOf: (item: Item) => number,
): Hit<Item>[] {
  const weights = new Map(hits.map((hit) => [hit, mentionsOf(hit.item) + hit.score / 2]));
  const most = Math.max(...weights.values());
  return reorder(hits, (hit) => (weights.get(hit) ?? 0) / most);
}

/** By a cross-encoder's scores, from 0 to 1, which count for `share` beside the scores so far. */
export function byScores<Item>(
  hits: readonly Hit<Item>[],
  scores: readonly number[],
  share: number,
): Hit<Item>[] {
  return reorder(hits, (hit) => share * (scores[hits.indexOf(hit)] ?? 0) + (1 - share) * hit.score);
}

function reorder<Item>(
  hits: readonly Hit<Item>[],
  scoreOf: (hit: Hit<Item>) => number,
): Hit<Item>[] {
  return hits.map((hit) => rescored(hit, scoreOf(hit))).sort((a, b) => b.score - a.score);
}

function rescored<Item>({ item, lists }: Hit<Item>, score: number): Hit<Item> {
  return { item, score, lists: { ...lists, reranker: score } };
}

function cosine(a: ReadonlySet<string>, b: ReadonlySet<string>): number {
  let shared = 0;
  for (const term of a) if (b.has(term)) shared++;
  return shared / (Math.sqrt(a.size * b.size) || 1);
}
