import { closingReply, filesLastChanged, type Episode } from '../archive/episodes.js';
import type { Injections } from '../archive/injections.js';
import { evidenceOf } from '../graph/evidence.js';
import { isOverridden } from '../graph/stances.js';
import type { Layout } from '../routing/layout.js';
import type { Store } from '../store/store.js';
import { clipTokens, oneLine } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { contentTerms } from '../text/stop-words.js';
import { rankEpisodes } from './episodes.js';
import { rankFacts } from './facts.js';
import { matchText, rarity, type Posting } from './keywords.js';
import { episodeLine } from './lines.js';
import { pack } from './pack.js';
import type { Query, QueryWord } from './query.js';
import type { Search } from './search.js';
import { UNASKED } from './weights.js';

const OUTCOME_TOKENS = 120;
const OUTCOMES_TRIED = 3;
const FILES_NAMED = 3;

/** How people steer an agent. None of it names a subject. */
const STEERING = new Set(
  contentTerms(
    `ok okay yes yeah yep sure nope thanks thank hello hi hey good great nice fine perfect morning continue proceed
     go ahead keep going carry next done stop wait try retry undo revert commit push look looks see check show tell
     explain fix make get work works still right wrong sounds think know need want like one thing way run
     summarize summarise change code clean create add update new open branch pr merge test file short long`,
  ),
);

/** An assistant saying what it is about to do repeats the request and adds nothing. */
const ANNOUNCEMENT = /^(?:I'll|I will|Let me|Now (?:let me|I))\b[^]{0,300}$/;

/** Undefined if the prompt names no subject. */
export function subjectOf(query: Query): Query | undefined {
  const subject = new Set(contentTerms(query.text));
  const words = query.words.filter(({ spellings }) =>
    spellings[0]?.some((term) => subject.has(term) && !STEERING.has(term)),
  );
  const { first, most } = UNASKED.words;
  const worth = ({ spellings, count }: QueryWord): number =>
    (spellings[0]?.[0]?.length ?? 0) + 2 * Math.min(count, 4);
  const chosen = new Set(
    [...words.slice(0, first), ...words.slice(first).sort((a, b) => worth(b) - worth(a))].slice(
      0,
      most,
    ),
  );
  return words.length > 0
    ? { ...query, words: words.filter((word) => chosen.has(word)) }
    : undefined;
}

/** What other threads know that clearly bears on a prompt, and that this session has not been told. */
export function packUnasked(search: Search, layout: Layout, told: Injections): void {
  const { store, view } = search;
  const ranked = rankEpisodes(search);
  const { postings, passageCount } = ranked;
  const isTelling = tellingTest(postings, passageCount);

  const telling = ranked.hits.filter(({ item }) => isTelling(item.found));
  const ids = new Set(telling.map(({ item }) => item.episode.id));
  // The same question, asked before, matches best and tells nothing. Its answer may.
  const isEcho = ({ content }: Episode): boolean => content.trim() === search.query.text.trim();
  const strongest = Math.max(
    0,
    ...telling.filter(({ item }) => !isEcho(item.episode)).map(({ item }) => item.strength),
  );
  const hits = ranked.hits.filter(({ item: { episode, strength } }) => {
    const isReply = episode.provenance === 'assistant' && ids.has(episode.id - 1);
    return (
      (ids.has(episode.id) || isReply) &&
      strength >= strongest * UNASKED.leastStrength &&
      !isEcho(episode) &&
      !ANNOUNCEMENT.test(episode.content) &&
      !told.hasText(episode.content)
    );
  });
  const facts = rankFacts(search)
    .filter(({ item }) => isTelling(matchText(item.matched, postings).found))
    .map(({ item }) => item.fact)
    .filter(
      (fact) =>
        !isOverridden(store, fact, view) &&
        evidenceOf(store, fact.id, 5).some((id) => search.filters.allowsEpisode(id)),
    );

  // What was asked back then is of little use without how it ended.
  const outcome = hits
    .slice(0, OUTCOMES_TRIED)
    .map(({ item }) => outcomeOf(store, item.episode))
    .find((found) => found !== undefined);
  const shown = layout.withShare(outcome ? 1 - UNASKED.outcomeShare : 1, () =>
    pack(search, layout, facts, { ...ranked, hits }, (fact) => told.hasFact(fact.id)),
  );
  told.add(
    shown.factIds,
    shown.episodes.map(({ episode }) => episode.content),
  );

  const section = shown.episodes.find(
    ({ episode }) => episode.threadName === outcome?.reply.threadName,
  )?.section;
  if (!outcome || !section) return;
  const { reply, files } = outcome;
  const changed = `- changed: ${inert(files.join(', '))}`;
  if (files.length > 0 && !told.hasText(changed) && layout.add(section, changed, reply.id + 1))
    told.add([], [changed]);
  if (told.hasText(reply.content) || shown.episodes.some(({ episode }) => episode.id === reply.id))
    return;
  const text = clipTokens(
    oneLine(reply.content.slice(0, 2_000)),
    Math.min(OUTCOME_TOKENS, layout.budget.tokens - 8),
  );
  if (text.length > 1 && layout.add(section, episodeLine(reply, text), reply.id))
    told.add([], [reply.content]);
}

/** The assistant's last word in the turn that an episode belongs to, and the files that the turn changed. */
function outcomeOf(
  store: Store,
  episode: Episode,
): { reply: Episode; files: string[] } | undefined {
  const reply = closingReply(store, episode.id);
  return reply && { reply, files: filesLastChanged(store, [episode.id, reply.id], FILES_NAMED) };
}

/**
 * Nobody asked, so a match must be too good for chance. Weights are measured against that of a
 * word found only once, which makes the test the same in a small store and a large one.
 */
function tellingTest(
  postings: readonly Posting[],
  passageCount: number,
): (found: readonly Posting[]) => boolean {
  const total = Math.max(passageCount, UNASKED.leastPassages);
  // A word that a large archive has never seen is a sign of another subject altogether.
  const unseen = passageCount > UNASKED.largeArchive ? UNASKED.unseenWord : 1;
  const weigh = (words: readonly Posting[]): number =>
    words.reduce(
      (sum, { matches }) =>
        sum +
        (matches === 0 && words === postings
          ? unseen
          : rarity(Math.max(matches, 1), total) / rarity(1, total)),
      0,
    );
  const whole = weigh(postings);
  return (found) => {
    const weight = weigh(found);
    return UNASKED.tests.some((least) => weight >= least.weight && weight / whole >= least.share);
  };
}
