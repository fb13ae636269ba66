// Tests on a sentence as a whole: whether it can stand as a fact, and where its reason starts.

const LEAD_IN =
  /^(?:(?:ok(?:ay)?|also|and|but|so|oh|hey|hi|yes|yeah|no(?=,)|well|right|great|thanks|actually|anyway|again|btw|by the way|fyi|for the record|just so you know|one more thing|quick note|note|update|important|reminder|please)\b[\s,:;!—–-]+)+/i;

const REASON =
  /[,;]?(?<!\s)\s+\(?(?:because|since(?! (?:\d|last|January|February|March|April|May|June|July|August|September|October|November|December))|so that|due to|given that|as it|as they|otherwise)\b|(?<!\s)\s+(?:[—–]|--?)\s+/i;

const QUESTION =
  /[?？]\W*$|^(?:should|shall|can|could|would|why|what|how|which|is|are|does|did|do (?:we|you|i))\b/i;
const HEDGED =
  /\b(?:maybe|perhaps|probably|possibly|might|could|would(?! rather)|not sure|i (?:think|guess|wonder|wish|hope)|thinking (?:about|of)|consider(?:ing)?|suppose|imagine|pretend|hypothetically|let's (?:see|say|try)|(?:haven't|not|never) decided|kidding)\b|^(?:if|what if|say|assume|assuming)\b/i;
const PASSING =
  /\b(?:for now|right now|this time|this once|for today|yet|temporarily|for the moment|at the moment|in this case|for this(?! (?:repo|project|codebase|team)))\b/i;

/** Words that point at something outside the sentence, which will be gone in a month. */
const POINTS_AWAY =
  /\b(?:here|above|below|(?:this|these|those)(?! (?:repo|repository|project|codebase|code base|monorepo|team|app|machine)\b)|(?:option|approach|plan|step|number|solution) (?:#?\d+|[A-D]|one|two|three)|the (?:first|second|third|last|other|same|former|latter)(?: (?:one|option|approach|way|thing))?(?=\W*$)|the (?:first|second|third|last|other) (?:one|option|approach))\b|\bthat(?: one| way| again)?\W*$|\b(?:do|use|with|like|on|in|to|for|touch|change|run) that\b/i;
const EARLY_PRONOUN =
  /^(?:\S+ ){0,2}(?:it|its|it's|them|they|he|she|him|her)\b|^(?:that|that's|there)\b/i;

export function withoutLeadIn(sentence: string): string {
  return sentence.replace(/’/g, "'").replace(LEAD_IN, '');
}

export function splitReason(sentence: string): { claim: string; reason: string } {
  const joint = REASON.exec(sentence);
  if (!joint) return { claim: sentence, reason: '' };
  return {
    claim: sentence.slice(0, joint.index),
    reason: sentence.slice(joint.index + joint[0].length).trim(),
  };
}

/** Whether it asserts something lasting: no question, guess or word about the task in hand. */
export function isFirm(sentence: string): boolean {
  const { claim } = splitReason(sentence);
  return (
    !QUESTION.test(sentence) &&
    !HEDGED.test(claim) &&
    !PASSING.test(claim) &&
    !/[:,]$|"…"/.test(sentence)
  );
}

/** Whether what follows a statement's opening words makes sense with nothing around it. */
export function standsAlone(body: string): boolean {
  const claim = splitReason(body)
    .claim.replace(/`[^`]*`/g, 'code')
    .trim();
  return !POINTS_AWAY.test(claim) && !EARLY_PRONOUN.test(claim);
}

/** With a capital, unless it opens with a name such as pnpm, and a full stop. */
export function asSentence(text: string, keepCase = false): string {
  const trimmed = text.trim().replace(/[\s,;!]{1,20}$/, '');
  const opened =
    keepCase || !/^[a-z']+(?:[\s,]|$)/.test(trimmed)
      ? trimmed
      : trimmed.replace(/^./, (letter) => letter.toUpperCase());
  return /[.。!?]["”]?$/.test(opened) ? opened : `${opened}.`;
}
