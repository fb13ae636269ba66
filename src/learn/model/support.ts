import { inCatalog } from '../../graph/catalog.js';
import { normalised } from '../../text/plain.js';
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
const CLAUSE_END = /[.!?;:,]\s|\n| (?:because|but|so) /;
const SAME_CLAUSE_SHARE = 0.9;
const DENIES = /\b(?:not|never|no|cannot|nobody|nothing|none|dont|cant|wont|isnt|doesnt)\b|n't\b/i;
/** These say no in other words, so nothing can be told from a missing "not". */
const DECLINES =
  /\b(?:avoid|stop|quit|instead|rather|without|unless|until|only|forget|skip|dislike|hate|lack|fail|forbid|ban|drop|remov|unable)/i;
const FEWEST_QUOTED_CHARACTERS = 8;

/** The words of some texts. */
export class Source {
  private readonly terms = new Set<string>();

  constructor(texts: readonly string[]) {
    for (const text of texts) {
      for (const word of wordsOf(withoutThousands(text)))
        for (const term of termsOf([word, ...spellingsOf(word)].join(' ')))
          this.terms.add(rough(term));
    }
  }

  /** Whether it has each of a name's words. */
  names(name: string): boolean {
    const words = wordsOf(withoutThousands(name));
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
          wordsOf(withoutThousands(claim.replace(DATE, ' ')))
            .map((word) => inCatalog(word)?.name ?? word)
            .join(' '),
        ),
      ),
    ];
    const telling = terms.filter((term) => !FRAMING.has(term));
    return telling.filter((term) => this.hasTerm(term)).length / (telling.length || 1);
  }

  /** People write "prod" and "config". */
  private hasTerm(term: string): boolean {
    const short = rough(term);
    return [short, ...(/^[a-z]{7,}$/.test(term) ? [term.slice(0, 5), term.slice(0, 4)] : [])].some(
      (form) => this.terms.has(form),
    );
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

/** Whether a claim says yes where the clause that has its words says no, or the other way round. */
export function reverses(claim: string, text: string): boolean {
  const clauses = (whole: string): string[] => whole.replace(/’/g, "'").split(CLAUSE_END);
  const [main = ''] = clauses(claim).sort((a, b) => b.length - a.length);
  const alike = clauses(text).filter(
    (clause) => new Source([clause]).shareOf(main) >= SAME_CLAUSE_SHARE,
  );
  const isOpposite = (clause: string): boolean =>
    !DECLINES.test(`${clause} ${main}`) && DENIES.test(clause) !== DENIES.test(main);
  return alike.length > 0 && alike.every(isOpposite);
}

/** A well-known name in full, and the number in "three", "30s", "v8" and "10k". */
function spellingsOf(word: string): string[] {
  const thousands = /^(\d+)k$/i.exec(word)?.[1];
  const number = NUMBERS.indexOf(word.toLowerCase());
  return [
    inCatalog(word)?.name,
    /^v?(\d+)[a-z]{0,4}$/i.exec(word)?.[1],
    thousands && `${thousands}000`,
    number >= 0 ? `${number}` : '',
  ].map((form) => form ?? '');
}

function withoutThousands(text: string): string {
  return text.replace(/(?<=\d),(?=\d{3}\b)/g, '');
}

function particularsOf(claim: string): string[] {
  return sentences(withoutThousands(claim.replace(DATE, ' '))).flatMap((sentence) =>
    wordsOf(sentence).filter(
      (word, at, words) =>
        // A maker's name in front of a product's adds nothing: "AWS Lambda".
        !(inCatalog(word) && inCatalog(`${word} ${words[at + 1]}`)) &&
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
  return normalised(text, 'NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '');
}
