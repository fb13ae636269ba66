import type { Episode } from '../archive/episodes.js';
import { splitIntoPassages } from '../archive/passages.js';
import type { NewObservation } from '../graph/observations.js';
import { clipTokens, oneLine } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { contentTerms } from '../text/stop-words.js';
import { countTokens } from '../text/tokens.js';
import { highlightsOfSpeech, highlightsOfWork, type Highlight } from './highlights.js';
import { totalTokens } from './slices.js';

/** Tokens observed for each token of observations: aimed at, and the bounds that are let through. */
const COMPRESSION = { least: 10, aim: 14, most: 30 } as const;
/** A short thread is allowed enough for its request and its outcome, or a fifth of itself. */
const SHORT_THREAD = { tokens: 150, least: 40, compression: 6 } as const;
const LONGEST_OBSERVATION = 500;

/** The observations of a stretch of a thread: the highlights that matter most and fit. */
export function compress(stretch: readonly Episode[]): NewObservation[] {
  const episodes = stretch.filter(({ provenance }) => provenance !== 'withdrawn');
  const tokens = totalTokens(episodes);
  const allowance = Math.min(
    SHORT_THREAD.tokens,
    Math.max(tokens / SHORT_THREAD.compression, Math.min(tokens, SHORT_THREAD.least)),
  );
  const budget = Math.max(tokens / COMPRESSION.aim, allowance);
  const spoken = episodes.filter(({ provenance }) =>
    ['user', 'script', 'assistant', 'subagent', 'plan', 'commit'].includes(provenance),
  );
  const highlights = [...spoken.flatMap(highlightsOfSpeech), ...highlightsOfWork(episodes)];

  const chosen = new Map<Highlight, string>();
  const said = new Set<string>();
  let spent = 0;
  const take = (highlight: Highlight, limit: number): void => {
    const text =
      spent === 0 && highlight.episodes[0].provenance !== 'tool'
        ? clipTokens(highlight.text, Math.max(SHORT_THREAD.least / 2, limit / 2))
        : highlight.text;
    const cost = countTokens(text);
    if (text === '' || spent + cost > limit) return;
    chosen.set(highlight, text);
    said.add(highlight.text);
    spent += cost;
  };
  // These are kept even past the budget: without them the rest cannot be understood.
  for (const highlight of essentials(highlights))
    take(
      highlight,
      Math.max(
        budget,
        tokens / COMPRESSION.least,
        highlight.category === 'changed' ? spent + countTokens(highlight.text) : 0,
      ),
    );
  for (const highlight of byWorth(highlights)) {
    if (!said.has(highlight.text) && spent < budget - 3) take(highlight, budget);
  }
  // A stretch that is nearly all code or output still leaves a trace of what it held.
  if (spent < tokens / COMPRESSION.most && tokens / COMPRESSION.most > SHORT_THREAD.least) {
    for (const excerpt of excerpts(episodes, tokens / COMPRESSION.most - spent)) {
      highlights.push(excerpt);
      take(excerpt, budget);
    }
  }
  return joined(
    highlights.flatMap((highlight) =>
      chosen.has(highlight) ? { ...highlight, text: chosen.get(highlight) ?? '' } : [],
    ),
  );
}

/** The opening request, the closing report, and every file that was changed. */
function essentials(highlights: readonly Highlight[]): Highlight[] {
  const by = (provenance: string): Highlight[] =>
    highlights.filter(
      ({ episodes }) => episodes[0].provenance.replace('script', 'user') === provenance,
    );
  const closing = by('assistant').filter(
    ({ episodes }, _, all) => episodes[0] === all.at(-1)?.episodes[0],
  );
  const [opening] = by('user');
  const request =
    by('user').find(
      ({ category, episodes }) => category === 'asked' && episodes[0] === opening?.episodes[0],
    ) ?? opening;
  const outcome = closing.find(({ category }) => category !== 'noted') ?? closing[0];
  return [request, outcome, ...by('tool').filter(({ category }) => category === 'changed')].filter(
    (highlight) => highlight !== undefined,
  );
}

/** By priority, and by what a text tells. */
function byWorth(highlights: readonly Highlight[]): Highlight[] {
  const termSets = highlights.map(({ text }) => new Set(contentTerms(text)));
  const frequency = new Map<string, number>();
  for (const terms of termSets)
    for (const term of terms) frequency.set(term, (frequency.get(term) ?? 0) + 1);

  const ranked = highlights.map((highlight, at) => {
    // A term said once may be chance and one said everywhere is background; the subject lies between.
    const weights = [...(termSets[at] ?? [])]
      .map((term) => frequency.get(term) ?? 1)
      .map((count) => Math.log(1 + count) * Math.log(1 + highlights.length / count));
    const tier =
      highlight.priority -
      (highlight.category === 'asked' || highlight.category === 'noted' ? 0 : 0.5);
    return {
      highlight,
      tier,
      worth: weights.reduce((sum, weight) => sum + weight, 0) / Math.sqrt(highlight.text.length),
    };
  });
  // The later among equals.
  return ranked
    .reverse()
    .sort((a, b) => a.tier - b.tier || b.worth - a.worth)
    .map(({ highlight }) => highlight);
}

/** Passages from even steps through the episodes, until they come to `tokens`. */
function* excerpts(episodes: readonly Episode[], tokens: number): Generator<Highlight> {
  const passages = episodes.flatMap((episode) => {
    const content = dropElements(episode.content, 'threadlore');
    return splitIntoPassages(content).map(({ start, end }) => ({
      episode,
      text: content.slice(start, end),
    }));
  });
  const step = Math.max(1, Math.min(COMPRESSION.aim, Math.floor(passages.length / 4)));
  let left = tokens;
  for (const { episode, text: passage } of passages.filter((_, at) => at % step === 0)) {
    if (left <= 0) return;
    const text = clipTokens(oneLine(passage), Math.max(left, 10));
    left -= countTokens(text);
    yield { category: 'noted', priority: 3, text, episodes: [episode] };
  }
}

/** In the thread's order, with the sentences of one message and category as one observation. */
function joined(highlights: readonly Highlight[]): NewObservation[] {
  const observations: NewObservation[] = [];
  for (const { category, priority, text, episodes } of highlights.toSorted(
    (a, b) => a.episodes[0].id - b.episodes[0].id,
  )) {
    const last = observations.at(-1);
    const continues =
      last?.episodeIds[0] === episodes[0].id &&
      last.category === category &&
      last.summary.length + text.length < LONGEST_OBSERVATION;
    if (continues) observations.pop();
    observations.push(
      continues
        ? {
            ...last,
            priority: Math.min(last.priority, priority),
            summary: `${last.summary}${/[.!?:…]$/.test(last.summary) ? '' : ';'} ${text}`,
          }
        : {
            category,
            priority,
            saidAt: episodes[0].saidAt,
            episodeIds: episodes.map(({ id }) => id),
            summary: text,
          },
    );
  }
  return observations;
}
