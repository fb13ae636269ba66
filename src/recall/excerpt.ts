import { clip, clipTokens, oneLine, safeCut } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { sentenceSpans, type Span } from '../text/sentences.js';
import { termsOf } from '../text/terms.js';
import { countTokens } from '../text/tokens.js';
import { matchText, type Posting } from './keywords.js';

/** Characters to each side of the matching passage from which sentences may come. */
const REACH = 1_200;
/** What a sentence gains from the one before or after it: an answer often follows its subject. */
const NEARBY = { after: 0.5, before: 0.3 } as const;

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
    .map((sentence, at) => ({ at, text: sentence, own: matchText(sentence, postings).score }));
  const worth = ({ at, own }: (typeof sentences)[number]): number =>
    own +
    NEARBY.after * (sentences[at - 1]?.own ?? 0) +
    NEARBY.before * (sentences[at + 1]?.own ?? 0);
  const best = sentences.reduce(
    (leader, sentence) => (sentence.own > leader.own ? sentence : leader),
    sentences[0] ?? { at: 0, text: '', own: 0 },
  );
  const others = sentences
    .filter((sentence) => sentence !== best)
    .sort((a, b) => worth(b) - worth(a) || Math.abs(a.at - best.at) - Math.abs(b.at - best.at));

  let left = tokens - countTokens(best.text);
  if (left < 0) return clipTokens(fromFirstMatch(best.text, postings, tokens * 2), tokens);
  const chosen = [best];
  for (const sentence of others) {
    const touches = chosen.some(({ at }) => Math.abs(at - sentence.at) === 1);
    const cost = countTokens(touches ? ` ${sentence.text}` : ` … ${sentence.text}`);
    if (cost > left || (sentence.own === 0 && !touches)) continue;
    chosen.push(sentence);
    left -= cost;
  }
  chosen.sort((a, b) => a.at - b.at);
  const parts = chosen.map(({ at, text: sentence }, index) =>
    at === (chosen[index - 1]?.at ?? (from > 0 ? -2 : -1)) + 1 ? sentence : `… ${sentence}`,
  );
  return parts.join(' ') + (chosen.at(-1) === sentences.at(-1) && to >= content.length ? '' : ' …');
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
