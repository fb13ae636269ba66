import { inCatalog } from '../../graph/catalog.js';
import { contentTerms } from '../../text/stop-words.js';
import { asSentence, splitReason, standsAlone } from '../clauses.js';
import { namesIn, type Thing } from '../things.js';
import { readUsage } from '../usage.js';
import type { Reader } from './reader.js';

const WHEN_OR_WHERE = String.raw`(?:(?:for|in|after|last|as of|since|yesterday|today|now)\b[^,]{0,60}, |(?:yesterday|today|now|last \w+|in this (?:repo|project|codebase)) )?`;
const WE = String.raw`${WHEN_OR_WHERE}(?:we|the team|our team|(?:this|the|our) (?:project|repo|codebase|app))(?:'ve|'re| have| has| are| is)?(?: (?:now|just|finally|all|also|already|recently|currently|still|only))*`;
const I = String.raw`${WHEN_OR_WHERE}i(?:'ve|'m| have| am)?(?: (?:now|just|finally|also|recently))*`;
const CHOSE =
  '(?:decided|agreed|chose|chosen|picked|went with|going with|settled on|opted|standardi[sz]ed on|adopted)';
const CHANGED = String.raw`(?:(?:mov|switch|migrat|upgrad|downgrad|replac|swapp)(?:ed|ing)|dropp(?:ed|ing)|ditch(?:ed|ing)|retired|stopped using|no longer (?:uses?|using)|(?:don't|do not|doesn't) use|not using)`;

/** Every pattern below has one of these. Testing it first spares a hook compiling them. */
const CUE =
  /\b(?:we|let'?s|i|team|project|repo|codebase|app|use|instead|rather|written|deci|mov|switch|migrat|upgrad|downgrad|replac|swap|drop|ditch|retir|stop|no longer|not using)(?!(?<=\b(?:i|we|app))\w)/i;

const opening = (pattern: string): RegExp => new RegExp(`^(?:${pattern}) (.+)`, 'i');
const LABELLED = opening(
  '(?:final )?decision:|decided(?::| to| on)|the decision (?:is|was)(?: to| that)?',
);
const WE_CHOSE = opening(`${WE} ${CHOSE}(?: to| on| that| for)?`);
const I_CHOSE = opening(`${I} (?:${CHOSE}|${CHANGED})(?: to| on| that| for)?`);
const WE_CHANGED = opening(`(?:${WE} )?${CHANGED}`);
const WE_USE = opening(
  String.raw`${WE} (?:uses?|using|deploy (?:to|on)|(?<=re )on)|(?:our|the) \w+ is written in`,
);
const PROPOSED = opening(
  String.raw`${WHEN_OR_WHERE}(?:let's|lets|we'll|we will|we're going to) (?:use|go with|stick with|switch|move|migrate|adopt|standardi[sz]e on)`,
);
const ORDERED = opening(
  "(?:always )?use|instead of|don't use|do not use|stop using|switch|migrate",
);

const isKnown = (thing: Thing): boolean => inCatalog(thing.entity.name) !== undefined;
/** A product or a system, as opposed to a file or a symbol in the code being edited. */
const isProduct = (thing: Thing): boolean =>
  isKnown(thing) ||
  (thing.isNamed &&
    /^\p{Lu}/u.test(thing.entity.name) &&
    thing.entity.type !== 'File' &&
    !thing.entity.name.includes('_'));

/** A choice that was made, a change from one thing to another, or what the project uses. */
export const readDecision: Reader = (sentence, { isBrief }) => {
  if (!CUE.test(sentence)) return undefined;
  const { claim, reason } = splitReason(sentence);
  const body = (pattern: RegExp): string | undefined => {
    const text = pattern.exec(claim)?.[1];
    // In what we use, "here" is the project.
    const isAboutProject = pattern === WE_USE || pattern === WE_CHANGED;
    return text !== undefined && standsAlone(isAboutProject ? text.replace(/ here\W*$/, '') : text)
      ? text
      : undefined;
  };
  const decision = {
    kind: 'decision',
    text: asSentence(sentence.replace(/^(?:final )?decision: */i, '')),
  } as const;

  const chosen = body(LABELLED) ?? body(WE_CHOSE);
  if (
    chosen &&
    (contentTerms(`${chosen} ${reason}`).length > 2 || namesIn(`on ${chosen}`, true).length > 0)
  )
    return decision;
  if (
    ![I_CHOSE, WE_CHANGED, WE_USE, PROPOSED, ORDERED].some(body) &&
    !/ (?:instead of|rather than|replaces) /.test(claim)
  )
    return undefined;

  const { adopted, retired, subject } = readUsage(sentence);
  const things = [...adopted, ...retired];
  const isSwap = adopted.length > 0 && retired.length > 0;
  // Plain words ("from tabs to spaces") count only in a short sentence that is about nothing else.
  const isPlain =
    isBrief &&
    things.length > 0 &&
    claim.split(' ').length <= 12 &&
    !/\b(?:use|using|from|to|dropped|replaced) (?:the|an?|my|your|some) /i.test(claim) &&
    things.every(({ entity }) => entity.type !== 'File');

  if (body(WE_CHANGED)) {
    const hasSubject = !new RegExp(`^${CHANGED}`, 'i').test(claim);
    return things.some(hasSubject ? isProduct : isKnown) ||
      (hasSubject && isPlain && (isSwap || /\bus(?:e|ing)\b/.test(claim)))
      ? decision
      : undefined;
  }
  if (body(WE_USE)) {
    const isStrict = !/\bus(?:e|es|ing)\b/.test(claim) || / here\W*$/.test(claim);
    if (isStrict ? !things.some(isKnown) : !things.some(isProduct) && !isPlain) return undefined;
    return isSwap || reason ? decision : { ...decision, kind: 'fact' };
  }
  // "I switched to Postman to check" is a step in a task.
  if (body(I_CHOSE) && !isSwap && adopted[0]?.rest.startsWith(' to ')) return undefined;
  if (body(I_CHOSE))
    return things.some(isKnown) || (/\bbecause\b/.test(sentence) && things.some(isProduct))
      ? decision
      : undefined;
  if (body(PROPOSED))
    return things.some(isKnown) || ((reason || isSwap) && things.some(isProduct))
      ? decision
      : undefined;
  if (subject !== '' || !standsAlone(claim)) return undefined;
  return retired.some(isKnown) &&
    (adopted.some(isProduct) || /^(?:don't|do not|stop)\b/i.test(claim))
    ? decision
    : undefined;
};
