import { subjectTerms } from '../../text/subject-words.js';
import { asSentence, withoutLeadIn } from '../clauses.js';
import { MARKS } from './marks.js';

// People seldom announce a rule. They drop it into a go-ahead, a rebuke or a question: "go for it,
// but we don't mock the database". So each clause is looked at, and the rule runs from there on.

export interface Aside {
  readonly text: string;
  /** How likely it is to be a standing rule. */
  readonly score: number;
  /** It means nothing without what was said before it. */
  readonly leans: boolean;
}

/** One that is only likely becomes a rule when it is said again. One that is only possible waits for a review. */
export const LIKELIHOOD = { sure: 0.8, likely: 0.4, possible: 0.15 } as const;
const CLAUSE_START =
  /^|(?<=[,;:(] ?| [—–-] )(?=\w)|(?<= )(?=(?:but|and|also|though|because|since) )/gi;
const OPENING =
  /^(?:(?:(?:when|while) \w+ing (?:that|this|it)(?=,? (?:we|you)\b)|though|because|since|then|hmm+|yep|nope|sure|really|just|note that|remember(?: that)?|(?:keep|have|bear) in mind(?: that)?|I (?:think|would say|feel like)(?: that)?)[,:]? )+/i;

/** Verbs that say how things stand now, and not how they are done. */
const STATE =
  'need|have|want|know|get|see|care|think|seem|end|expect|understand|hit|reach|find|even|actually|really|currently|yet|do|lose|miss|receive|run into';
const CUSTOM = new RegExp(
  String.raw`^we (?:should )?(?:don't|do not|never|always|usually|generally|normally) (?:ever )?(?!(?:${STATE}|always)\b|\w+[^e]ed\b)\w+ `,
  'i',
);
const BAN =
  /^(?:you |let's )?(?:don't|do not|never|avoid|not|stop(?= \w+ing)) (?!(?:worry|mind|care|know|think|forget|need|sure|see|have|do|yet|we|you|I)\b)\w+/i;
const ORDER =
  /^(?:(?:when|before|after|for) [^,]{3,50},? )?(?:we (?:should|must|need to|want to)|you (?:should|must|need to)|make sure|ensure|let's|i(?:'d| would)? (?:want|like)(?! to)|always(?= \w+ )|use|keep|run|write|put|ask|reply|update)\b|^(?:all|every|each|any) .{3,50} (?:should|must)\b/i;
const STANDING =
  /\b(?:from now on|(?:going|moving) forward|in (?:the )?future|future (?:\w+ )?(?:prs?|commits?|sessions?|work|changes)|wherever(?! (?:required|needed|necessary))|whenever|where (?:we can|possible)|everywhere|as a rule|(?<!^let's.*)(?:every|each) (?:time|pr|pull request|commit|release)|all (?:new|future)|before (?:committing|pushing|merging|you (?:commit|push|merge)))\b/i;
const FOR_GOOD =
  /^(?:(?:never|don't ever|always) do (?:that|this|it)\b|don't do (?:that|this|it) again)/i;
const TASTE =
  /^(?:(?:I|we) (?:\w+ly |always |much )?)?prefer (?!(?:the|option|it|this|that|to)\b|[\dA-D]\b)/i;
const REBUKE = /\bshould(?: not|n't| never) have (?:been )?\w+/i;
const QUESTION =
  /^(?:(?:can|could) (?:we|you) (?:please )?([^?]+)|why (?:did|would) you (?!(?:think|say|choose|stop|not)\b)([^?,]+))\?*$/i;
/** "From now on" or "every time", with an order, in Japanese or Chinese. */
const LASTS_IN_CJK =
  /(?:今後は|これからは|常に|毎回).{4,80}(?:ください|ないで|こと)。?$|(?:以後|以后|今後|今后|一律|每次)[^?？]{0,20}(?:都要|不要|請|请|記得|记得)[^?？]{4,80}$/;
const GIVES_A_REASON = /\b(?:because|since|otherwise)\b|(?:,| [—–-]| as) (?:it|they|we|that)\b/i;
const TO_BE_NOTED = /\b(?:CLAUDE|AGENTS)\.md\b|\b(?:your|to|a) memory\b/i;
const REPORTED =
  /(?<!\b(?:I|we) )\b(?:said|says|wrote|writes|suggest(?:s|ed)|thinks|claim(?:s|ed)|wants|according to)\b/i;
const PASSING =
  /\b(?:for now|right now|this time|this (?:one|pr|branch|change|case)|yet|today|until|at the moment|anything|maybe|perhaps|not sure)\b|\b\d{3,}\b|#\d|"…"/i;
const POINTS =
  /\b(?:it|them|they|this|(?<!sure )that|these|those|here|there)\b(?! (?:repo|project|codebase|team|will|are|is|we|you|can))/i;
const LACKS_AN_OBJECT = /^(?:don't|do not|never|always) \w+ (?:in|to|from|into)\b/i;
const POINTS_WITHIN_WORDS = 5;
const FEWEST_TERMS = 2;

/** The rule that a typed sentence holds, if it has the shape of one. */
export function asideIn(sentence: string): Aside | undefined {
  if (LASTS_IN_CJK.test(sentence)) return { text: sentence, score: LIKELIHOOD.sure, leans: false };
  const plain = asStatement(sentence.replaceAll('’', "'").replace(/^\/[\w:-]+ /, ''));
  const asides = [...plain.matchAll(CLAUSE_START)].flatMap(({ index }) => {
    const rest = withoutLeadIn(withoutLeadIn(plain.slice(index)).replace(OPENING, ''));
    const [clause = ''] = rest.split(/[,;] | [—–-] | but /);
    const likelihood = likelihoodOf(clause, rest, TO_BE_NOTED.test(plain));
    if (REPORTED.test(plain.slice(0, index))) return [];
    if (!likelihood || PASSING.test(clause)) return [];
    const opening = clause.split(' ').slice(0, POINTS_WITHIN_WORDS).join(' ');
    const isBare =
      POINTS.test(opening) ||
      LACKS_AN_OBJECT.test(clause) ||
      subjectTerms(clause).length < FEWEST_TERMS;
    // What it is about may stand earlier in the same sentence.
    const leans = isBare && subjectTerms(plain.slice(0, index)).length < FEWEST_TERMS;
    const words = isBare && !leans ? withoutLeadIn(plain) : rest.replace(/^([^(]*)\)/, '$1');
    if (rest.includes('?')) return [];
    const score = LIKELIHOOD[likelihood];
    return {
      text: asSentence(words.replace(/^let's (?=make sure)|,? please\b|[:,]$/gi, '')),
      score,
      leans,
    };
  });
  return asides.sort((a, b) => b.score - a.score)[0];
}

/** With the apostrophes that people leave out, and a question that is an order or a rebuke put as one. */
function asStatement(sentence: string): string {
  const spelt = sentence.replace(/\b(let|don|shouldn)([st])\b/gi, "$1'$2");
  const [, asked, blamed] = QUESTION.exec(withoutLeadIn(spelt)) ?? [];
  if (blamed) return `don't ${blamed} unless asked`;
  return asked ? asked.replace(/^not /i, "don't ") : spelt;
}

function likelihoodOf(
  clause: string,
  rest: string,
  isToBeNoted: boolean,
): keyof typeof LIKELIHOOD | undefined {
  const isPractice = MARKS.practice.test(clause);
  const [isBan, isOrder] = [BAN.test(clause) && !/^not /i.test(clause), ORDER.test(clause)];
  if (
    (isBan || isOrder) &&
    (STANDING.test(clause) || (isToBeNoted && /\b(?:should|must|always|never)\b/i.test(clause)))
  )
    return 'sure';
  if (FOR_GOOD.test(clause)) return 'sure';
  if (CUSTOM.test(clause)) return isPractice ? 'sure' : 'likely';
  if (TASTE.test(clause))
    return isPractice || MARKS.contrast.test(rest) || / over /.test(rest) ? 'sure' : 'likely';
  // With no "the", a ban is about a kind of thing and not about the work in hand.
  if (isBan && isPractice) {
    const isGeneral = /^\S+ (?:not )?\w+ (?!(?:the|my|your|any)\b)\w/.test(clause);
    if (subjectTerms(clause).length < FEWEST_TERMS || / but /.test(rest)) return 'possible';
    return isGeneral && GIVES_A_REASON.test(rest) ? 'sure' : 'likely';
  }
  if (REBUKE.test(clause)) return isPractice || MARKS.reason.test(rest) ? 'likely' : 'possible';
  return isBan || (isOrder && (isPractice || MARKS.habit.test(clause))) ? 'possible' : undefined;
}
