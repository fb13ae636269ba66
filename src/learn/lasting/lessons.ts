import { tellsOfChange } from '../tasks/roles.js';
import { MARKS } from './marks.js';

// What the scorer cannot see: whether a sentence of the agent's means anything away from its reply.

/** An agent's words about itself, its reader or the change in hand. */
const OF_THE_MOMENT =
  /\b(?:I|I'[a-z]+|[Mm]y|[Yy]ou(?:r|'[a-z]+)?)\b(?!\/)|\b(?:[Tt]his|[Tt]hat|[Tt]hese|[Tt]hose|[Tt]he (?:new|old|same|above|earlier|previous|existing)) (?:PR|fix|change|commit|branch|plan|bug|test|one|check|path|code|approach|case)s?\b|\b(?:[Bb]ug|[Ff]inding|[Oo]ption|[Pp]hase|[Ss]tep|[Tt]ask|[Ff]ix|[Ii]ssue|[Ii]tem) #?(?:\d\b|[A-D]\b)|\b(?:above|below|here)\b|^\W*(?:Also|Instead|Otherwise|However|Neither|Everything else|Without (?:this|it|that)|With (?:this|that)|\w+ing (?:it|them|this))\b|^[a-z]+ [a-z]+ [a-z]+ .*[^.]$/;
/** A remark on how the work is going, or one that starts in the middle of a thought. */
const NO_LESSON =
  /^\W*(?:good|got it|the (?:fix|problem|issue) (?:is|works)|the fact that|one test|per )\b|^[-—=)]|\b(?:test failure|lines? \d+|running the)\b|^(?:\S+ ){0,4}(?:it|these|those|them)\b|^(?:\S+ ){1,2}does(?: not|n't) [—-]/i;
/** "The gate", "each implementation": which one was said before. */
const SOME_UNNAMED_THING =
  /^(?:The|Each|Only the) (?:[a-z-]+ ){1,2}(?:is|are|was|were|can|does|doesn't|would|will|\w+ly|[a-z]{3,}s) /;
/** The pronoun has no name before it to stand for. */
const POINTS_AWAY = /^[^`]*\b(?:this|these)\b(?! (?:repo|project|codebase))|\bhit it\b/i;
const PROPOSES =
  /\b(?:should|would|could|might|almost certainly|probably|likely|incorrectly)\b|\((?:defect|bug) \d\)/i;
const OFF_THE_POINT = /^(?:let|please|also|and)\b|\b(?:tests?|docstring|comment)\b|[:?]$/i;
const WENT_WRONG =
  /\b(?:was|were|had|previous(?:ly)?|caused|failed|prevented|leaked|produced|broke|crashed|falsely|regression)\b/i;
/** A lesson from a fault says how something still behaves. */
const STILL_HOLDS =
  /\b(?:because|since|that|but) [^,;]*\b(?:does(?:n't| not)|cannot|can't|only|never|always|requires|ignores|is not)\b(?! \w+ed\b)/i;

/** `isCommitted` if it is from a commit or a plan, where an order tells of a change. */
export function isALesson(sentence: string, isCommitted: boolean): boolean {
  const text = sentence.replaceAll('’', "'");
  if (
    [MARKS.leans, OF_THE_MOMENT, NO_LESSON, SOME_UNNAMED_THING, POINTS_AWAY, PROPOSES].some(
      (each) => each.test(text),
    )
  )
    return false;
  // What a change did is its task's to tell. Only the choice behind it lasts.
  if (tellsOfChange(text, isCommitted))
    return (
      MARKS.choice.test(text) ||
      MARKS.contrast.test(text) ||
      /\b(?:because|since|to avoid)\b/.test(text)
    );
  return !WENT_WRONG.test(text) || STILL_HOLDS.test(text);
}

/** Whether the sentence after a lesson gives its cure, its reason or what comes of it. */
export function completesALesson(sentence: string): boolean {
  const text = sentence.replaceAll('’', "'");
  const { cure, reason, contrast, choice, leans } = MARKS;
  return (
    !OF_THE_MOMENT.test(text) &&
    !OFF_THE_POINT.test(text) &&
    (tellsOfChange(text, true) ||
      [cure, reason, contrast, choice, leans].some((mark) => mark.test(text)))
  );
}
