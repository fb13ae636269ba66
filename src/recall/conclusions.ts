import { threadIdOf } from '../archive/addresses.js';
import { closingReply, episodeHeads, episodesById, type Episode } from '../archive/episodes.js';
import { taskAt } from '../graph/tasks.js';
import { oneLine } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { statementsIn, type Statement } from '../text/statements.js';
import { contentTerms } from '../text/stop-words.js';
import {
  CHECKS_HEADING,
  CUES,
  isNarration,
  isQuestion,
  isRoutine,
  withoutInterjection,
} from '../text/telling.js';
import { dot } from '../text/vector.js';
import type { EpisodeMatch } from './episodes.js';
import { aroundMatch } from './excerpt.js';
import { coverage, matchText, type Posting } from './keywords.js';
import type { Search } from './search.js';
import { CONCLUSIONS, POINTS_PER_HALVING } from './weights.js';

// In a thread of work the answer is a sentence or two in a long reply, and seldom the one that
// repeats the question's words. So sentences are weighed one by one, across the best messages.

/** A statement that may go into a context. */
export interface Conclusion {
  readonly episode: Episode;
  /** Its place among its message's statements. */
  readonly at: number;
  readonly text: string;
  readonly terms: readonly string[];
  /** How likely it is to answer. Only the ratios mean anything. */
  readonly worth: number;
}

interface Source {
  readonly episode: Episode;
  /** Where its best passage starts. */
  readonly around: number;
  /** Against the best message: 0 or less. */
  readonly points: number;
}

/** In characters: what is read to each side of a message's best passage, and what is quoted at once. */
const REACH = 4_000;
const LONGEST = { statement: 420, code: 200 } as const;

export function conclusionsIn(
  search: Search,
  matches: readonly EpisodeMatch[],
  postings: readonly Posting[],
  contentOf: (episode: Episode) => string,
): Conclusion[] {
  const { store, meaning, query } = search;
  const { weights } = CONCLUSIONS;
  const vectors = meaning?.words;
  const question = vectors?.vectorOf(query.text.slice(0, REACH));
  const sources = sourcesOf(search, matches);
  const beforeATool = new Set(
    episodeHeads(
      store,
      sources.map(({ episode }) => episode.id + 1),
    ).flatMap(({ id, provenance }) => (provenance === 'tool' ? id - 1 : [])),
  );

  return sources.flatMap(({ episode, around, points }) => {
    const { id, provenance, threadName, saidAt } = episode;
    const kin = sources.filter((each) => each.episode.threadName === threadName);
    const earlier = kin.filter((each) => each.episode.saidAt < saidAt).length;
    const isConsidered =
      provenance === 'commit' || (provenance === 'assistant' && !beforeATool.has(id));
    const ofMessage =
      weights.message * points +
      weights.late * (kin.length > 1 ? earlier / (kin.length - 1) : 0.5) +
      weights.considered * Number(isConsidered) +
      (CONCLUSIONS.voices[provenance] ?? 0);
    const statements = statementsOf(episode, contentOf(episode), around);
    return statements.flatMap((statement, at) => {
      const text = quoted(statement, postings);
      if (text === undefined || (episode.role === 'assistant' && isNarration(text))) return [];
      const likeness = question && vectors ? dot(question, vectors.vectorOf(text)) : 0;
      const isCheck =
        isRoutine(text) || CHECKS_HEADING.test(statements[statement.under ?? -1]?.text ?? '');
      const own =
        weights.words * coverage(matchText(text, postings).found, postings) +
        weights.meaning * likeness +
        weights.particular * Number(/`|\d/.test(statement.text) || statement.form === 'code') +
        weights.notProse * Number(statement.form === 'code' || statement.form === 'row') +
        weights.cut * Number(/^`?…|…`?$/.test(text)) +
        weights.guess * Number(CUES.guess.test(text)) +
        weights.empty * Number(isQuestion(text) || /[:：]$/.test(text) || isCheck);
      const terms = [...new Set(contentTerms(text))];
      return { episode, at, text, terms, worth: Math.exp(ofMessage + own) };
    });
  });
}

/** The best messages; and, however they are worded, the replies to them and their tasks' conclusions. */
function sourcesOf({ store, filters }: Search, matches: readonly EpisodeMatch[]): Source[] {
  const sources = new Map<number, Source>();
  const add = (episode: Episode | undefined, points: number, around = 0): void => {
    const known = episode && sources.get(episode.id);
    if (!episode || !filters.allowsEpisode(episode.id) || (known && known.points >= points)) return;
    sources.set(episode.id, { episode, points, around: known?.around ?? around });
  };
  const pointsOf = ({ strength }: EpisodeMatch): number => POINTS_PER_HALVING * Math.log2(strength);
  for (const match of matches) add(match.episode, pointsOf(match), match.passage.start);
  for (const [rank, match] of matches.entries()) {
    const { episode } = match;
    if (episode.role === 'user') add(closingReply(store, episode), pointsOf(match));
    if (rank >= CONCLUSIONS.leaders) continue;
    const notes = taskAt(store, threadIdOf(episode.id), episode)?.notes ?? [];
    const ids = notes.map(({ episodeId }) => episodeId).filter((id) => !sources.has(id));
    for (const noted of episodesById(store, ids))
      add(noted, pointsOf(match) - CONCLUSIONS.unmatched);
  }
  return [...sources.values()];
}

function statementsOf({ provenance }: Episode, content: string, around: number): Statement[] {
  const lineStart = around > REACH ? content.lastIndexOf('\n', around - REACH) + 1 : 0;
  const start = provenance === 'tool' ? 0 : Math.max(lineStart, around - 2 * REACH);
  const text = dropElements(content.slice(start, around + REACH), 'threadlore').toWellFormed();
  // A command means little without what it printed.
  return provenance === 'tool'
    ? [{ text: oneLine(text), form: 'sentence', line: 0 }]
    : statementsIn(text);
}

/** Undefined for a heading or a checklist, and for what is too long and lacks the question's words. */
function quoted({ text, form }: Statement, postings: readonly Posting[]): string | undefined {
  if (form === 'heading' || form === 'check') return undefined;
  const longest = LONGEST[form === 'code' ? 'code' : 'statement'];
  if (
    text.length > longest &&
    matchText(text, postings).found.length < Math.min(2, postings.length)
  )
    return undefined;
  const short =
    text.length > longest
      ? aroundMatch(text, { start: 0, end: text.length }, postings, longest)
      : text;
  // Marks around a single name cost two tokens, and say nothing.
  return form === 'code'
    ? `\`${short}\``
    : withoutInterjection(short).replace(/`([^`]*)`/g, (whole, code: string) =>
        code.includes(' ') ? whole : code,
      );
}
