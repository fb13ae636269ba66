import { inCatalog } from '../graph/catalog.js';
import { isAgentsFact } from '../graph/evidence.js';
import type { Fact } from '../graph/facts.js';
import { stancesOf, type Stance } from '../graph/stances.js';
import { splitReason } from '../learn/clauses.js';
import { requestIn, withoutOccasion } from '../learn/lasting/wording.js';
import { PACKAGE_WORDS } from '../learn/usage-stances.js';
import type { Store } from '../store/store.js';
import { contentTerms } from '../text/stop-words.js';
import { wordsOf } from '../text/terms.js';

// Layer 0 and a context say a thing once, however many ways it was put. The graph keeps every wording as a fact
// of its own, so a wrong guess here hides a line and loses nothing.

/** What is left of a statement without its manner of speaking. */
export interface Gist {
  readonly terms: ReadonlySet<string>;
  /** Numbers and names: two statements that differ in one are about different things. */
  readonly particulars: string;
  readonly isNegative: boolean;
  /** The terms that follow "from", "after" and their like, where a swap turns the meaning round. */
  readonly directions: ReadonlyMap<string, string>;
  /** What it says to use, if it says no more than that. */
  readonly choice?: string;
}

const MANNER = new Set(
  contentTerms(
    `always never ever please remember forget make sure ensure need want must rule going forward future
     use using run running ran execute do done every time first prior anything everything thing change code
     without unless until till get got keep important required mandatory whenever beforehand ahead stick
     prefer user project repo repository codebase instead rather exception circumstances allowed forbidden
     avoid directly straight full whole entire suite pass passed okay told said`,
  ),
);
const NEGATIVE = /\b(?:never|not|no|don't|mustn't|shouldn't|avoid|stop|forbidden|banned)\b/i;
/** "Never commit without tests" and "don't forget the tests" both ask for tests. */
const TURNS_IT_ROUND = /\b(?:without|unless|until|till|before|forget|skip|no exceptions?)\b/i;
const LEAST_OVERLAP = 0.5;

/** Tells, of facts that are given in the order of their claim to the room, which say what an earlier one does. */
export class Repeats {
  private readonly seen = new Map<
    number,
    { gist: Gist; topic: string | null; isRetelling: boolean; isNew: boolean }
  >();

  constructor(private readonly store: Store) {}

  isNew({ id, text, topic }: Fact): boolean {
    const known = this.seen.get(id);
    if (known) return known.isNew;
    const gist = gistOf(requestIn(text) ?? withoutOccasion(text), stancesOf(this.store, id));
    // An agent's note of a rule has all the rule's words, and many more.
    const isRetelling = isAgentsFact(this.store, id);
    const isNew = ![...this.seen.values()].some(
      (other) =>
        (!topic || !other.topic || topic === other.topic) &&
        saysTheSame(gist, other.gist, isRetelling || other.isRetelling ? 0 : LEAST_OVERLAP),
    );
    this.seen.set(id, { gist, topic, isRetelling, isNew });
    return isNew;
  }
}

export function gistOf(text: string, stances: readonly Stance[]): Gist {
  const claim = splitReason(text.slice(0, 400).replace(/’/g, "'")).claim;
  const words = wordsOf(claim).map((word) => inCatalog(word)?.name ?? word);
  const manager = words.find((word) => inCatalog(word)?.alternativeFor);
  const terms = new Set(
    contentTerms(words.join(' ')).filter(
      (term) => !MANNER.has(term) && !(manager && PACKAGE_WORDS.has(term)),
    ),
  );
  const particulars = words.filter(
    (word, at) =>
      /\d|^(?:two|three|four|five|ten|twice)$/i.test(word) ||
      (at > 0 &&
        /^\p{Lu}/u.test(word) &&
        !inCatalog(word) &&
        contentTerms(word).some((term) => terms.has(term)) &&
        word !== word.toUpperCase()),
  );
  const uses = stances.filter(
    ({ question, answer }) => question.startsWith('uses::') && answer === 'yes',
  );
  const choice =
    stances.find(({ question, purpose }) => question.startsWith('choice::') && purpose === '')
      ?.answer ??
    (terms.size <= 3 ? uses.find(({ purpose }) => purpose === '')?.question : undefined);
  return {
    terms,
    particulars: particulars.sort().join(' '),
    isNegative: NEGATIVE.test(claim) && !TURNS_IT_ROUND.test(claim) && uses.length === 0,
    directions: new Map(
      [...claim.matchAll(/\b(from|into|over|than|before|after) ([^,]+)/gi)].map(
        ([, word = '', rest = '']) => [
          word.toLowerCase(),
          contentTerms(rest).find((term) => terms.has(term)) ?? '',
        ],
      ),
    ),
    choice,
  };
}

export function saysTheSame(a: Gist, b: Gist, leastOverlap = LEAST_OVERLAP): boolean {
  if (a.particulars !== b.particulars) return false;
  if (a.choice !== undefined && a.choice === b.choice) return true;
  if (a.isNegative !== b.isNegative) return false;
  if (pointsElsewhere(a, b) || pointsElsewhere(b, a)) return false;
  const shared = [...a.terms].filter((term) => b.terms.has(term)).length;
  // One may add detail to the other, but a word swapped ("tests" for "lint") makes another rule.
  const isContained = shared === Math.min(a.terms.size, b.terms.size);
  return (
    shared > 0 &&
    isContained &&
    shared / Math.max(a.terms.size, b.terms.size) >=
      (shared > 1 || leastOverlap === 0 ? leastOverlap : 1)
  );
}

function pointsElsewhere({ directions }: Gist, other: Gist): boolean {
  const before = directions.get('before');
  if (before && before === other.directions.get('after')) return true;
  return [...directions].some(
    ([word, term]) => term !== '' && (other.directions.get(word) || term) !== term,
  );
}
