import { contentTerms } from '../../text/stop-words.js';
import { asSentence, standsAlone } from '../clauses.js';
import type { Reader } from './reader.js';

const ANNOUNCED =
  /^(?:(?:(?:one|a|another|big) )?(?:gotcha|pitfall|caveat|lesson learn(?:ed|t)|TIL)(?: is that|:| [—–-])|(?:watch out|heads[ -]up|beware|(?:be )?careful)(?: that|[:,]| [—–-])|(?:it )?turn(?:s out(?: that|,)?|ed out that)) +(.+)/i;

/** A failure with the condition that avoids it is a lesson. One without is a bug to be fixed. */
const CONDITIONAL =
  /\b(?:(?:fails?|breaks?|hangs?|crash(?:es)?|times? out|won't \w+|(?:doesn't|does not|don't) work)\b.{0,60} unless|only (?:works?|pass(?:es)?|builds?|runs?|starts?) (?:if|when|after|with)) /i;

const FEWEST_TERMS = 3;

/** A trap that someone has met, and would rather not meet again. */
export const readGotcha: Reader = (sentence, { isBrief }) => {
  const body =
    ANNOUNCED.exec(sentence)?.[1] ?? (isBrief && CONDITIONAL.test(sentence) ? sentence : undefined);
  if (
    !body ||
    !standsAlone(body) ||
    /^(?:I|you|my)\b/i.test(body) ||
    contentTerms(body).length < FEWEST_TERMS
  )
    return undefined;
  return {
    kind: 'gotcha',
    text: asSentence(body, /^[a-z]+/.test(body) && !/^(?:the|a|an|our|if|when|we)\b/.test(body)),
  };
};
