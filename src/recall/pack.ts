import { threadIdOf } from '../archive/addresses.js';
import { shortThreadName, threadById } from '../archive/threads.js';
import { evidenceOf, ratingsOfEpisodes } from '../graph/evidence.js';
import { factsClosedBy, type Fact } from '../graph/facts.js';
import type { Layout, Section } from '../routing/layout.js';
import type { Store } from '../store/store.js';
import { oneLine } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { countTokens } from '../text/tokens.js';
import { formatDay } from '../time.js';
import { rankEpisodes, type EpisodeMatch, type RankedEpisodes } from './episodes.js';
import { excerpt } from './excerpt.js';
import { rankFacts } from './facts.js';
import { matchText, totalWeight } from './keywords.js';
import { episodeLine, factLine, replacedFactLine, threadHeading } from './lines.js';
import type { Search } from './search.js';
import { PACKING } from './weights.js';

const NOTHING = 'Nothing in memory matches this.';
const FACTS: Section = { heading: 'Facts:', order: -1 };
/** Less room than this holds no sentence worth reading. */
const LEAST_USEFUL_TOKENS = 12;
const MOST_MISSES = 20;

/** The evidence for a question: the facts that answer it, then dated passages by thread. */
export function packEvidence(search: Search, layout: Layout): void {
  const { tokens } = layout.budget;
  const episodes = rankEpisodes(search);
  const facts = relevantFacts(search, episodes);
  const passageTokens = Math.min(
    PACKING.passageTokens.most,
    Math.max(PACKING.passageTokens.least, tokens * PACKING.passageShare),
  );

  const shown = new Map<number, string>();
  const waiting = packFacts(
    search.store,
    layout,
    facts,
    episodes.hits.length > 0 ? tokens * PACKING.factShare : tokens,
    shown,
  );
  packEpisodes(search, layout, episodes, passageTokens, shown);
  packFacts(search.store, layout, waiting, tokens, shown);
  if (layout.isEmpty && facts.length + episodes.hits.length === 0)
    layout.add({ order: 0 }, NOTHING);
}

/** Those that match about as well as the best thing found, be that a fact or a passage. */
function relevantFacts(search: Search, { hits, postings }: RankedEpisodes): Fact[] {
  // The archive is the larger sample, so its idea of which words are rare is the better one.
  const known = postings.map((posting) =>
    posting.ids.length > 0 ? posting : { ...posting, weight: Math.max(posting.weight, 1) },
  );
  const matches = rankFacts(search).map(({ item }) => ({
    ...item,
    weight: totalWeight(
      matchText(`${item.fact.topic ?? ''} ${item.fact.text.slice(0, 20_000)}`, known).found,
    ),
  }));
  const best = Math.max(
    ...matches.map(({ weight }) => weight),
    ...hits.slice(0, 10).map(({ item }) => totalWeight(item.found)),
  );
  return matches
    .filter(({ weight, steps }) =>
      weight > 0 ? weight >= best * PACKING.leastFactMatch : steps === 1 && best === 0,
    )
    .map(({ fact }) => fact);
}

/** Returns the facts that found no room. Notes in `shown` what each evidence episode has had said. */
export function packFacts(
  store: Store,
  layout: Layout,
  facts: readonly Fact[],
  tokens: number,
  shown = new Map<number, string>(),
): Fact[] {
  const floor = Math.max(0, layout.budget.tokens - tokens);
  for (const [at, fact] of facts.entries()) {
    const evidence = evidenceOf(store, fact.id, 20);
    const thread = threadById(store, threadIdOf(evidence.at(-1) ?? 0));
    const reference =
      thread?.kind === 'conversation' ? shortThreadName(store, thread.name) : undefined;
    // The first fact is cut to whatever room there is; later ones wait for a better chance.
    const room =
      at === 0
        ? Math.min(Math.max(tokens, PACKING.passageTokens.least), layout.budget.tokens - 30)
        : PACKING.passageTokens.least * 2;
    const line = factLine(fact, Math.max(room, LEAST_USEFUL_TOKENS), reference);
    if ((at > 0 && layout.budget.tokens - countTokens(line) < floor) || !layout.add(FACTS, line))
      return facts.slice(at);
    for (const id of evidence) shown.set(id, `${shown.get(id) ?? ''} ${fact.text}`);

    const [replaced] = factsClosedBy(store, fact.id);
    if (replaced && layout.add(FACTS, replacedFactLine(replaced))) {
      for (const id of evidenceOf(store, replaced.id, 20))
        shown.set(id, `${shown.get(id) ?? ''} ${replaced.text}`);
    }
  }
  return [];
}

function packEpisodes(
  { store, view }: Search,
  layout: Layout,
  { hits, postings }: RankedEpisodes,
  passageTokens: number,
  shown: ReadonlyMap<number, string>,
): void {
  const best = Math.max(...hits.map(({ item }) => item.strength));
  const matches = hits
    .map(({ item }) => item)
    .filter(({ strength }) => strength >= best * PACKING.leastPassageMatch);
  const ratings = ratingsOfEpisodes(
    store,
    matches.map(({ episode }) => episode.id),
    view.at,
  );
  // With few matches, each can be given more.
  const allowance = Math.max(passageTokens, layout.budget.tokens / matches.length - 20);
  const sections = new Map<string, Section>();
  const said = new Set<string>();
  let misses = 0;

  const sectionOf = ({ episode }: EpisodeMatch): Section => {
    const key = `${formatDay(episode.saidAt)} ${episode.threadName}`;
    const section = sections.get(key) ?? {
      heading: threadHeading(episode.saidAt, shortThreadName(store, episode.threadName)),
      order: sections.size,
    };
    sections.set(key, section);
    return section;
  };
  for (const match of matches) {
    const { episode, passage } = match;
    if (layout.budget.tokens < LEAST_USEFUL_TOKENS || misses > MOST_MISSES) return;
    if (episode.content.length <= (shown.get(episode.id)?.length ?? -Infinity) + 15) continue;
    const section = sectionOf(match);
    const room = Math.min(
      allowance,
      layout.budget.tokens - 6 - (layout.has(section) ? 0 : countTokens(section.heading ?? '')),
    );
    if (room < LEAST_USEFUL_TOKENS) continue;
    const text =
      episode.tokens <= room
        ? oneLine(dropElements(episode.content, 'threadlore', false))
        : excerpt(episode.content, passage, postings, room);
    if (text === '' || said.has(text)) continue;
    said.add(text);
    if (!layout.add(section, episodeLine(episode, text, ratings.get(episode.id) === 0), episode.id))
      misses++;
  }
}
