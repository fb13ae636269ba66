import type { Episode } from '../archive/episodes.js';
import { shortThreadName } from '../archive/threads.js';
import { isAgentsFact } from '../graph/evidence.js';
import type { Fact } from '../graph/facts.js';
import { BORNE_OUT } from '../learn/lasting/belief.js';
import { isOverridden } from '../graph/stances.js';
import { isFromWork } from '../learn/work.js';
import type { Layout, Section } from '../routing/layout.js';
import { oneLine } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { countTokens } from '../text/tokens.js';
import { formatDay, momentSaid } from '../time.js';
import { rankEpisodes, type EpisodeMatch, type RankedEpisodes } from './episodes.js';
import { excerpt } from './excerpt.js';
import { FactList } from './fact-list.js';
import { rankFacts } from './facts.js';
import { matchText, totalWeight, type Posting } from './keywords.js';
import { episodeLine, threadHeading } from './lines.js';
import { checkAgainstFacts } from './outdated.js';
import { packWork } from './pack-work.js';
import type { Search } from './search.js';
import { MEANING, PACKING, POINTS_PER_HALVING } from './weights.js';

const NOTHING = 'Nothing in memory matches this. With no query, you get the index.';
const MOST_MISSES = 20;

/** The evidence for a question: the facts that answer it, then dated passages by thread. */
export function packEvidence(search: Search, layout: Layout): void {
  const ranked = rankEpisodes(search);
  const facts = relevantFacts(search, ranked);
  const { tokens } = layout.budget;
  const matches = spread(
    ranked.hits.map(({ item }) => item).filter(({ provenance }) => provenance !== 'withdrawn'),
  );
  const list = new FactList(search, layout);
  list.addAll(facts, matches.length > 0 ? tokens * PACKING.factShare : tokens);

  const [work, rest] = [
    matches.filter(({ isWork }) => isWork),
    matches.filter(({ isWork }) => !isWork),
  ];
  const { least, most } = PACKING.passageTokens;
  const passageTokens = Math.min(most, Math.max(least, tokens * PACKING.passageShare));
  const packers = [
    { own: work, fill: () => packWork(search, layout, ranked, work, list) },
    {
      own: rest,
      fill: () => packPassages(search, layout, rest, ranked.postings, passageTokens, list),
    },
  ].filter(({ own }) => own.length > 0);
  // The kind that has the best match goes first, with as much of the room as it has of the best matches.
  const [first, second] = matches[0]?.isWork ? packers : packers.reverse();
  const leaders = matches.slice(0, PACKING.leaders);
  const strengthOf = (some: readonly EpisodeMatch[]): number =>
    some.reduce((sum, { strength }) => sum + strength, 0);
  const share =
    strengthOf(leaders.filter((each) => first?.own.includes(each))) / strengthOf(leaders);
  if (first) layout.withShare(second ? share : 1, first.fill);
  second?.fill();

  list.addAll(facts, tokens);
  if (facts.length + matches.length === 0) layout.add({ order: 0 }, NOTHING);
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
  // What the agent said once is a sentence of a message, and is weighed with the others. What it kept saying must match best of all.
  const isOutdone = ({ fact, weight }: (typeof matches)[number]): boolean =>
    (fact.rating < BORNE_OUT || weight < best) &&
    hits.some(({ item }) => item.isWork) &&
    isAgentsFact(search.store, fact.id);
  return matches
    .filter((match) => !isOutdone(match))
    .filter(
      ({ fact, weight, steps, likeness = 0 }) =>
        (likeness >= leastLikeness && !isFromWork(fact)) ||
        (weight > 0 ? weight >= best * PACKING.leastFactMatch : steps === 1 && best === 0),
    )
    .map(({ fact }) => fact)
    .filter((fact) => !isOverridden(search.store, fact, search.view));
}

/** For chat and documents, where a passage is about one thing. */
function packPassages(
  search: Search,
  layout: Layout,
  matches: readonly EpisodeMatch[],
  postings: readonly Posting[],
  passageTokens: number,
  list: FactList,
): void {
  const { store, files } = search;
  const firstOrder = layout.nextOrder;
  const shares = matches.reduce((sum, { strength }) => sum + strength ** PACKING.tapering, 0);
  // With few matches, each can be given more.
  const allowance = Math.max(
    passageTokens,
    (layout.budget.tokens - matches.length * PACKING.trimmings.fact) / shares,
  );
  const sections = new Map<string, Section>();
  const sectionOf = (episode: Episode): Section => {
    const [saidAt, { threadName }] = [momentSaid(episode), episode];
    const key = `${formatDay(saidAt)} ${threadName}`;
    const section = sections.get(key) ?? {
      heading: threadHeading(saidAt, shortThreadName(store, threadName)),
      order: firstOrder + sections.size,
    };
    sections.set(key, section);
    return section;
  };

  const said = new Set<string>();
  let misses = 0;
  for (const { episode, passage, strength } of matches) {
    if (layout.budget.tokens < PACKING.leastUsefulTokens || misses > MOST_MISSES) break;
    const { content, successors, isTold } = checkAgainstFacts(search, episode, postings, list);
    // An outdated statement is never shown without what took its place.
    if (!successors.every((fact) => list.add(fact)) || isTold()) continue;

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
    if (!add(text) && !(room > 2 * PACKING.leastUsefulTokens && add(within(room / 2)))) misses++;
  }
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
