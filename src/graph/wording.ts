import { digest } from '../store/ids.js';
import { clip } from '../text/clip.js';
import { normalised } from '../text/plain.js';
import { contentTerms } from '../text/stop-words.js';
import { termsOf, termsOfWord } from '../text/terms.js';
import { inCatalog } from './catalog.js';
import type { Fact } from './facts.js';

/** Ways to introduce a statement, which add nothing to it. */
const FILLER =
  /\b(?:from now on|going forward|(?:make|be) sure (?:to|that|you)|(?:remember|don't forget|note) (?:to|that)|you (?:should|must|need to|have to)|please|always|just|the|an?(?= \w))\b/gi;
const NEGATION = /\b(?:never(?: ever)?|do not|don't|not)\b/gi;

/** The words that carry a statement, in order. Identifiers, flags and operators stay as written. */
function essence(text: string): string[] {
  return normalised(text, 'NFKC')
    .replace(/’/g, "'")
    .replace(/(?<=not|n't) always\b/gi, ' invariably')
    .replace(FILLER, (word) => (word === 'A' ? word : ' '))
    .replace(NEGATION, 'not')
    .split(/\s+/)
    .map((word) => word.replace(/^[("'`“*]{1,4}|[.,;:!。！"'`”*)]{1,6}$/g, ''))
    .filter(Boolean)
    .map(
      (word) => inCatalog(word)?.name ?? (/^-|_|[a-z][A-Z]/.test(word) ? word : word.toLowerCase()),
    );
}

/** The same for two wordings only if they surely say the same. */
export function statementKey(text: string): string {
  const words = essence(text);
  return digest(words.length > 0 ? words.join(' ') : text);
}

/** What a statement says apart from yes or no, so that "Never X" can end "Always X". */
export function polarity(text: string): { key: string; isNegative: boolean } {
  const words = essence(text);
  const affirmed = words.filter((word) => word !== 'not');
  return {
    key: digest(affirmed.join(' ')),
    isNegative: (words.length - affirmed.length) % 2 === 1,
  };
}

/** "Package manager", "package-manager" and "the package managers" are one topic. */
export function topicKey(topic: string): string {
  const words = topic
    .replace(/(?<=[a-z])(?=[A-Z][a-z])|[_-]/g, ' ')
    .toLowerCase()
    .replace(/^(?:which|what|our) |\?$/g, '');
  return (
    essence(words)
      .map((word) => (/^[a-z]+$/.test(word) ? termsOfWord(word)[0] : word))
      .join(' ') || topic
  );
}

export function purposeKey(purpose: string): string {
  return [...new Set(contentTerms(purpose))].sort().join(' ');
}

/** A fact such as "8080" means nothing without its topic. */
export function withTopic({ text, topic }: Pick<Fact, 'text' | 'topic'>): string {
  if (!topic) return text;
  const said = new Set(termsOf(text.slice(0, 400)));
  const needsTopic = said.size <= 4 && !termsOf(topic).every((term) => said.has(term));
  return needsTopic ? `${clip(topic, 60)}: ${text}` : text;
}
