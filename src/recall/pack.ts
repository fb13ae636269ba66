import { headingOf, type Episode } from '../archive/episodes.js';
import { shortThreadName } from '../archive/threads.js';
import { factIdsStatedIn } from '../graph/evidence.js';
import { currentSuccessor, factsById, type Fact } from '../graph/facts.js';
import { isOverridden } from '../graph/stances.js';
import type { Layout, Section } from '../routing/layout.js';
import type { Store } from '../store/store.js';
import { oneLine } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { countTokens } from '../text/tokens.js';
import { formatDay } from '../time.js';
import { rankEpisodes, type EpisodeMatch, type RankedEpisodes } from './episodes.js';
import { excerpt } from './excerpt.js';
import { FactList } from './fact-list.js';
import { rankFacts } from './facts.js';
import { matchText, totalWeight, type Posting } from './keywords.js';
import { episodeLine, threadHeading } from './lines.js';
import type { Search } from './search.js';
import { MEANING, PACKING, POINTS_PER_HALVING } from './weights.js';

const NOTHING = 'Nothing in memory matches this. With no query, you get the index.';
/** A message this much longer than its facts says no more than they do. */
const LEAD_IN_CHARACTERS = 15;
const MOST_MISSES = 20;

export interface Packed {
  readonly episode: Episode;
  readonly section: Section;
}

/** The evidence for a question: the facts that answer it, then dated passages by thread. */
export function packEvidence(search: Search, layout: Layout): void {
  const episodes = rankEpisodes(search);
  const facts = relevantFacts(search, episodes);
  pack(search, layout, facts, episodes);
  if (facts.length + episodes.hits.length === 0) layout.add({ order: 0 }, NOTHING);
}

/** Fills a layout, and returns what found room. Facts that the reader knows already are left out. */
export function pack(
  search: Search,
  layout: Layout,
  facts: readonly Fact[],
  episodes: RankedEpisodes,
  isKnown?: (fact: Fact) => boolean,
): { factIds: Set<number>; episodes: Packed[] } {
  const { tokens } = layout.budget;
  const list = new FactList(search, layout, isKnown);
  list.addAll(facts, episodes.hits.length > 0 ? tokens * PACKING.factShare : tokens);
  const { least, most } = PACKING.passageTokens;
  const packed = packEpisodes(
    search,
    layout,
    episodes,
    Math.min(most, Math.max(least, tokens * PACKING.passageShare)),
    list,
  );
  list.addAll(facts, tokens);
  return { factIds: list.shown, episodes: packed };
}

/** Those that match about as well as the best thing found, be that a fact or a passage. */
function relevantFacts(
  search: Search,
  { hits, postings, likeness: likest }: RankedEpisodes,
): Fact[] {
  // The archive is the larger sample, so its idea of which words are rare is the better one.
  const known = postings.map((posting) =>
    posting.ids.length > 0 ? posting : { ...posting, weight: Math.max(posting.weight, 1) },
  );
  const matches = rankFacts(search).map(({ item }) => ({
    ...item,
    weight: totalWeight(matchText(item.matched, known).found),
  }));
  const best = Math.max(
    ...matches.map(({ weight }) => weight),
    ...hits.slice(0, 10).map(({ item }) => totalWeight(item.found)),
  );
  const leastLikeness = Math.max(
    MEANING.least,
    PACKING.leastFactLikeness * Math.max(likest, ...matches.map(({ likeness = 0 }) => likeness)),
  );
  return matches
    .filter(
      ({ weight, steps, likeness = 0 }) =>
        likeness >= leastLikeness ||
        (weight > 0 ? weight >= best * PACKING.leastFactMatch : steps === 1 && best === 0),
    )
    .map(({ fact }) => fact)
    .filter((fact) => !isOverridden(search.store, fact, search.view));
}

function packEpisodes(
  { store, view, files }: Search,
  layout: Layout,
  { hits, postings }: RankedEpisodes,
  passageTokens: number,
  list: FactList,
): Packed[] {
  const matches = spread(hits.map(({ item }) => item));
  const shares = matches.reduce((sum, { strength }) => sum + strength ** PACKING.tapering, 0);
  // With few matches, each can be given more.
  const allowance = Math.max(
    passageTokens,
    (layout.budget.tokens - matches.length * PACKING.trimmings.fact) / shares,
  );
  const sections = new Map<string, Section>();
  const sectionOf = ({ saidAt, threadName }: Episode): Section => {
    const key = `${formatDay(saidAt)} ${threadName}`;
    const section = sections.get(key) ?? {
      heading: threadHeading(saidAt, shortThreadName(store, threadName)),
      order: sections.size,
    };
    sections.set(key, section);
    return section;
  };

  const said = new Set<string>();
  const packed: Packed[] = [];
  let misses = 0;
  for (const { episode, passage, strength } of matches) {
    if (layout.budget.tokens < PACKING.leastUsefulTokens || misses > MOST_MISSES) break;
    const stated = factsById(store, factIdsStatedIn(store, [episode.id]));
    const { content, successors } = withoutStaleAsides(store, episode, stated, postings, view.at);
    // An outdated statement is never shown without what took its place.
    if (!successors.every((fact) => list.add(fact))) continue;
    const shownLength = stated
      .filter((fact) => list.has(fact))
      .reduce((sum, { text }) => sum + text.length, 0);
    if (shownLength > 0 && content.trim().length <= shownLength + LEAD_IN_CHARACTERS) continue;

    const section = sectionOf(episode);
    const room = Math.min(
      Math.max(PACKING.sentenceTokens, allowance * strength ** PACKING.tapering),
      layout.budget.tokens -
        PACKING.trimmings.passage -
        (layout.has(section) ? 0 : countTokens(section.heading ?? '')),
    );
    if (room < PACKING.leastUsefulTokens) continue;
    const within = (tokens: number): string =>
      episode.tokens <= tokens
        ? oneLine(dropElements(content, 'threadlore'))
        : excerpt(content, passage, postings, tokens);
    const text = within(room);
    if (text === '' || said.has(text)) continue;
    said.add(text);
    const add = (shown: string): boolean =>
      layout.add(
        section,
        episodeLine(episode, shown, successors.length > 0, files.ofEpisode(episode)),
        episode.id,
      );
    // A long name, or the cap on bytes, can leave less room than was reckoned.
    if (add(text) || (room > 2 * PACKING.leastUsefulTokens && add(within(room / 2))))
      packed.push({ episode, section });
    else misses++;
  }
  return packed;
}

/** Drops the padding, and lets other threads in before one thread has its third or fourth say. */
function spread(matches: readonly EpisodeMatch[]): EpisodeMatch[] {
  // An exact match leads, but not by so much that all the rest is padding.
  const eased = ({ points, signals: { exact = 0 } }: EpisodeMatch): number =>
    points - Math.max(0, exact - PACKING.mostForExact);
  const best = Math.max(...matches.map(eased));
  const says = new Map<string, number>();
  return matches
    .map((match) => ({ match, strength: 0.5 ** ((best - eased(match)) / POINTS_PER_HALVING) }))
    .filter(({ strength }) => strength >= PACKING.leastPassageMatch)
    .map(({ match, strength }) => {
      const earlier = says.get(match.episode.threadName) ?? 0;
      says.set(match.episode.threadName, earlier + 1);
      const claim = match.strength * PACKING.repeatedThread ** Math.max(0, earlier - 1);
      return { match: { ...match, strength }, claim };
    })
    .sort((a, b) => b.claim - a.claim)
    .map(({ match }) => match);
}

/** Blanks the outdated statements that were not asked about, and finds the successors of the rest. */
function withoutStaleAsides(
  store: Store,
  episode: Episode,
  stated: readonly Fact[],
  postings: readonly Posting[],
  at: number,
): { content: string; successors: Fact[] } {
  // A piece's heading is shown as its speaker. Spaces keep the passages' offsets true.
  const heading = headingOf(episode) ?? '';
  let content = ' '.repeat(heading.length) + episode.content.slice(heading.length);
  const successors: Fact[] = [];
  for (const fact of stated) {
    const successor = currentSuccessor(store, fact, at);
    if (!successor) continue;
    const isAside = content.includes(fact.text) && matchText(fact.text, postings).score === 0;
    if (isAside) content = content.replace(fact.text, ' '.repeat(fact.text.length));
    else successors.push(successor);
  }
  return { content, successors };
}
