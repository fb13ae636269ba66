import { inCatalog } from '../../graph/catalog.js';
import { polarity } from '../../graph/wording.js';
import { sentences } from '../../text/sentences.js';
import { contentTerms, isStopWord } from '../../text/stop-words.js';
import { termsOf, termsOfWord, wordsOf } from '../../text/terms.js';

// A model's claim counts only if the text that it cites has its words.

/** The share of a claim's words that its source must have. A summary needs more words of its own. */
export const LEAST_SHARE = { fact: 0.6, summary: 0.5 } as const;

/** What a model adds when it makes a sentence stand alone. */
const FRAMING = new Set(
  contentTerms(
    `user assistant project team use prefer want decide choose chose chosen ask said say always never avoid instead
     rule require need make sure ensure also thread session repeatedly`,
  ),
);
/** A model writes "yesterday" out. */
const DATE =
  /\b\d{4}-\d\d(?:-\d\d)?\b|\b(?:\d{1,2} )?(?:January|February|March|April|May|June|July|August|September|October|November|December)(?: \d{1,2},?)?(?: \d{4})?\b/g;
const NUMBERS = 'zero one two three four five six seven eight nine ten eleven twelve'.split(' ');
/** Outside English, the stemmer leaves endings on. */
const STEM_LETTERS = 6;
const FEWEST_QUOTED_CHARACTERS = 8;

/** The words of some texts. */
export class Source {
  private readonly terms = new Set<string>();

  constructor(texts: readonly string[]) {
    for (const text of texts) {
      for (const term of termsOf(text)) this.terms.add(rough(term));
      for (const word of wordsOf(text)) {
        const number = NUMBERS.indexOf(word.toLowerCase());
        for (const term of termsOf(number < 0 ? (inCatalog(word)?.name ?? '') : String(number)))
          this.terms.add(rough(term));
      }
    }
  }

  /** Whether it has each of a name's words. */
  names(name: string): boolean {
    const words = wordsOf(name);
    return words.length > 0 && words.every((word) => isStopWord(word) || this.has(word));
  }

  /** Whether it has enough of a claim's words, and all its names and numbers. */
  supports(claim: string, leastShare: number): boolean {
    return (
      this.shareOf(claim) >= leastShare && particularsOf(claim).every((word) => this.has(word))
    );
  }

  shareOf(claim: string): number {
    const terms = [
      ...new Set(
        contentTerms(
          wordsOf(claim.replace(DATE, ' '))
            .map((word) => inCatalog(word)?.name ?? word)
            .join(' '),
        ),
      ),
    ];
    const telling = terms.filter((term) => !FRAMING.has(term));
    return telling.filter((term) => this.terms.has(rough(term))).length / (telling.length || 1);
  }

  private has(word: string): boolean {
    const isHere = (term: string): boolean => this.terms.has(rough(term));
    const [whole = '', ...parts] = termsOfWord(inCatalog(word)?.name ?? word);
    return (
      isHere(whole) || (parts.length > 0 && parts.every(isHere)) || termsOfWord(word).every(isHere)
    );
  }
}

/** Whether a text has the words of a quotation in a row, whatever the case and punctuation. */
export function quotes(text: string, quotation: string): boolean {
  const parts = quotation.split(/…|\.{3}/).map(letters);
  const whole = letters(text);
  const least = Math.min(
    whole.length,
    /^\p{ASCII}*$/u.test(quotation) ? FEWEST_QUOTED_CHARACTERS : 2,
  );
  return (
    whole !== '' && parts.join('').length >= least && parts.every((part) => whole.includes(part))
  );
}

/** Whether a claim is one of a text's sentences with its yes or no turned round. */
export function reverses(claim: string, text: string): boolean {
  const claimed = polarity(claim);
  const alike = sentences(text)
    .map(polarity)
    .filter(({ key }) => key === claimed.key);
  return alike.length > 0 && alike.every(({ isNegative }) => isNegative !== claimed.isNegative);
}

function particularsOf(claim: string): string[] {
  return sentences(claim.replace(DATE, ' ')).flatMap((sentence) =>
    wordsOf(sentence).filter(
      (word, at) =>
        (/\d|_|[a-z][A-Z]/.test(word) ||
          (at > 0 && /^\p{Lu}/u.test(word)) ||
          inCatalog(word)?.ordinary.length === 0) &&
        !isStopWord(word) &&
        !FRAMING.has(termsOfWord(word)[0] ?? ''),
    ),
  );
}

function rough(term: string): string {
  return /\d/.test(term) ? term : term.slice(0, STEM_LETTERS);
}

function letters(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '');
}
