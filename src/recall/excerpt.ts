import { clip, clipTokens, oneLine, safeCut } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { sentenceSpans, type Span } from '../text/sentences.js';
import { isStopWord } from '../text/stop-words.js';
import { termsOf, wordsOf } from '../text/terms.js';
import { countTokens } from '../text/tokens.js';
import { matchText, type Posting } from './keywords.js';
import { rarityInEnglish } from './query.js';
import { EXCERPT } from './weights.js';

/** Characters to each side of the matching passage from which sentences may come. */
const REACH = 1_200;
interface Sentence {
  readonly at: number;
  readonly text: string;
  /** How well it matches the query's words. */
  readonly own: number;
  /** How much it says, whatever was asked, from 0 to 1. */
  readonly substance: number;
}

/** The sentences around a passage that bear most on the query and fit in `tokens`, in their order. */
export function excerpt(
  content: string,
  passage: Span,
  postings: readonly Posting[],
  tokens: number,
): string {
  const [from, to] = [
    safeCut(content, Math.max(0, passage.start - REACH)),
    safeCut(content, passage.end + REACH),
  ];
  const text = dropElements(content.slice(from, to), 'threadlore');
  const sentences = sentenceSpans(text)
    .map(({ start, end }) => oneLine(text.slice(start, end)))
    .filter(Boolean)
    .map((sentence, at) => ({
      at,
      text: sentence,
      own: matchText(sentence, postings).score,
      substance: substanceOf(sentence),
    }));
  const worths = worthsOf(sentences);
  const [best = { at: 0, text: '', own: 0, substance: 0 }, ...others] = sentences.toSorted(
    (a, b) => (worths[b.at] ?? 0) - (worths[a.at] ?? 0),
  );

  let left = tokens - countTokens(best.text);
  if (left < 0) return clipTokens(fromFirstMatch(best.text, postings, tokens * 2), tokens);
  const chosen = [best];
  const taken = new Set([best.at]);
  const settled = new Set<Sentence>();
  // Each time, the best of those that match or adjoin what is chosen.
  for (let at = 0; at < others.length && left > 0; at++) {
    const sentence = others[at] ?? best;
    const touches = taken.has(sentence.at - 1) || taken.has(sentence.at + 1);
    if (settled.has(sentence) || (!touches && sentence.own === 0)) continue;
    settled.add(sentence);
    const cost = countTokens(touches ? ` ${sentence.text}` : ` … ${sentence.text}`);
    if (cost > left) continue;
    chosen.push(sentence);
    taken.add(sentence.at);
    left -= cost;
    at = -1;
  }
  chosen.sort((a, b) => a.at - b.at);
  const parts = chosen.map(({ at, text: sentence }, index) =>
    at === (chosen[index - 1]?.at ?? (from > 0 ? -2 : -1)) + 1 ? sentence : `… ${sentence}`,
  );
  return parts.join(' ') + (chosen.at(-1) === sentences.at(-1) && to >= content.length ? '' : ' …');
}

function substanceOf(sentence: string): number {
  const words = wordsOf(sentence).filter((word) => !isStopWord(word));
  const amount = words.reduce((sum, word) => sum + rarityInEnglish(word), 0);
  return (
    Math.min(1, amount / EXCERPT.fullSentence) * (sentence.endsWith('?') ? EXCERPT.question : 1)
  );
}

/** An answer often stands beside its subject, so a sentence gains from its neighbours. */
function worthsOf(sentences: readonly Sentence[]): number[] {
  const unit = sentences.reduce((most, { own }) => Math.max(most, own), 0) || 1;
  const matchAt = (at: number): number => (sentences[at]?.own ?? 0) / unit;
  return sentences.map(
    ({ at, substance }) =>
      matchAt(at) +
      EXCERPT.after * matchAt(at - 1) +
      EXCERPT.before * matchAt(at + 1) +
      EXCERPT.substance * substance,
  );
}

/** At most `characters` of a long text: the passage that matched, and as much around it as fits. */
export function aroundMatch(
  content: string,
  { start, end }: Span,
  postings: readonly Posting[],
  characters: number,
): string {
  const spare = characters - (end - start);
  const from =
    spare > 0
      ? safeCut(
          content,
          Math.max(0, Math.min(start - Math.floor(spare / 3), content.length - characters + 1)),
        )
      : start;
  const text =
    spare > 0
      ? content.slice(from, from + characters + 1)
      : fromFirstMatch(content.slice(start, end), postings, Math.floor(characters / 3));
  return clip(from > 0 && !text.startsWith('…') ? `…${text}` : text, characters).toWellFormed();
}

/** The text from at most `lead` characters before its rarest query word. */
function fromFirstMatch(text: string, postings: readonly Posting[], lead: number): string {
  const weights = new Map(
    postings.flatMap(({ spellings, weight }) =>
      spellings.flat().map((term) => [term, weight] as const),
    ),
  );
  let best = { at: 0, weight: 0 };
  for (const { 0: chunk, index } of text.matchAll(/[^\s,，。]{1,40}/gu)) {
    const weight = Math.max(0, ...termsOf(chunk).map((term) => weights.get(term) ?? 0));
    if (weight > best.weight) best = { at: index, weight };
  }
  if (best.at <= lead) return text;
  const space = text.indexOf(' ', best.at - lead);
  return `…${text.slice(space >= 0 && space < best.at ? space + 1 : best.at)}`;
}
