import { asSentence, splitReason, standsAlone, withoutLeadIn } from '../clauses.js';
import type { Reading } from './reader.js';
import { isOrder } from './rule.js';

// A user who has to say a thing twice, or says it in anger, means it to last. Anger alone teaches
// nothing: the sentence must also say what to do, or what went wrong.

/** Every pattern below has one of these. Testing it first spares a hook compiling them. */
export const MAY_CORRECT =
  /\b(?:told|tell|said|asked|saying|many times|for the \w+ time|you (?:keep|just|have|again|\w+ed|bro|ran|over|rew|for|put|left|made|thr|hid|res)|you've|did(?:n't)? (?:you|I)|stop|quit|don['’]?t|do not|use .{1,80}(?: not|instead of) )/i;

const EXASPERATED =
  /\b(?:wtf|ffs|u+gh+|a+rgh+|da[mn]{2,3}(?:it)?|goddamn|fuck(?:ing)?|what the hell|why the hell|for (?:god|christ|heaven|fuck)'?s? sake|are you (?:kidding|serious|even listening)|(?:so|really|very|getting) (?:frustrat|annoy)(?:ing|ed))\b|^(?:seriously|come on)[,!?]|^(?:no+|stop)!|\w(?:\?!|!\?)[!?]*$/i;
const OUTBURST =
  /^(?:(?:wtf|ffs|u+gh+|a+rgh+|damn(?: it)?|dammit|seriously|come on|dude|no+|nope|wrong|stop|wait|what the (?:hell|fuck)|for \w+'?s? sake)[,.!?:;—–-]+\s*|(?:wtf|ffs|ugh) )+/i;
const OFTEN = String.raw`(?: (?:already|before|earlier|again|twice|repeatedly|so many times|(?:\d+|\w+|a \w+) times))*`;
const TOLD = new RegExp(
  String.raw`^(?:(?:as |like )?I(?:'ve| have)?(?: already| just| explicitly| specifically| clearly| literally)? (?:told you|asked you|said|keep telling you|keep saying)${OFTEN}|how many times (?:do|must|have|did) I (?:have to |need to )?(?:tell you|told you|say(?: it| this)?|ask(?: you)?)|did(?:n't| I not)(?: I)? (?:tell you|say|ask you)|for the (?:second|third|fourth|fifth|\w+th|last) time)[,:]? (?:that )?(.+)`,
  'i',
);
const KEEPS =
  /^(?:why (?:the \w+ )?do you keep|you keep(?! (?:on )?(?:working|going|looking)|.*\b(?:I'll|I will|while I)\b)) (?:on )?(\w+ing .+)/i;
const STOP = /^(?:stop|quit) (\w+ing .+)/i;
const DID =
  /^(?:why (?:the \w+ )?did you (\w+ .+)|you(?:'ve| have)? (?:just |again )?((?:\w+ed|broke|ran|overwrote|rewrote|forgot|put|left|made|threw|hid|reset) .+))/i;
/** These are mistakes even when they are only said to have happened again. */
const HARM =
  /^(?:delet|remov|drop|wip|overwr|br[eo]|revert|reset|push|force|skip|ignor|forg[eo]t|disabl|hard-?cod|kill)/i;
const MEDDLING = /^(?:rewr|commit|edit|chang|modif|touch|add|r[au]n|us|install|mock|renam)/i;
const OBJECTS = /^(?:no+|nope|wrong|again|wait)\b[,.!:]/i;
/** About the step in hand, however often it is said. */
const PASSING = /\b(?:yet|for now|right now|this time|just now)\b/i;
const NEXT_STEP =
  /\b(?:until|wait|continue|go (?:on|ahead)|try again)\b|\b(?:now|first)$|(?:,| and| then| so) (?:so |then )?(?:start|run|try|do|re\w+) /i;
const HABIT =
  /^(?:to )?(?:always|use|ask|prefer|stick|follow)\b|\b(?:first|before|after|every|each|whenever)\b/i;
const TRAILING = /(?:,? (?:again|already|please|ffs|didn't I|remember|ok(?:ay)?))*[\s.!?]*$/i;
const LONGEST = 300;

/** `isSure` if it needs no repeating to be a rule. */
export type Correction = Reading & { readonly isSure: boolean };

function isExasperated(sentence: string): boolean {
  return EXASPERATED.test(sentence.replace(/`[^`]*`/g, ''));
}

/** Whether a message reads as a complaint about the assistant's work, whatever it asks for. */
export function complains(sentences: readonly string[]): boolean {
  return sentences.some(
    (sentence) =>
      isExasperated(sentence) ||
      OBJECTS.test(sentence) ||
      [TOLD, KEEPS, STOP].some((cue) => cue.test(bare(sentence))),
  );
}

export function correctionsIn(sentences: readonly string[]): Correction[] {
  const brief = sentences.filter((sentence) => sentence.length <= LONGEST);
  const mood = {
    isAngry: brief.some(isExasperated),
    objects: brief.some((sentence) => OBJECTS.test(sentence)),
  };
  return brief.flatMap((sentence) => {
    const [text, isSure = false] = correctionOf(sentence, mood) ?? [];
    return text ? { kind: 'rule', text: asSentence(text), rating: 0.95, isSure } : [];
  });
}

function correctionOf(
  sentence: string,
  { isAngry, objects }: { isAngry: boolean; objects: boolean },
): [string | undefined, boolean] | undefined {
  const isShouted = /^STOP [A-Z]+ING [^a-z]+$/.test(sentence);
  const said = bare(isShouted ? sentence.toLowerCase() : sentence);
  const { claim } = splitReason(said);
  if (PASSING.test(claim) || /, (?:can|could|would|is|are|right)\b/i.test(said)) return undefined;

  const told = TOLD.exec(said)?.[1];
  if (told) {
    const order = asOrder(told);
    // "I told you to run the migration" is about one task, unless it has to be said again.
    return [order, /^(?:Do not|Stop|No) /.test(order ?? '') || HABIT.test(order ?? '')];
  }
  if (NEXT_STEP.test(claim)) return undefined;
  const isAgain = /^again\b|\bagain\W*$/i.test(sentence);
  const kept = KEEPS.exec(said)?.[1];
  const stopped = kept ?? STOP.exec(said)?.[1];
  if (stopped)
    return [
      standsAlone(stopped) ? `Stop ${stopped}` : undefined,
      kept !== undefined || isAngry || isAgain || isShouted,
    ];

  const [, why, did] = DID.exec(said) ?? [];
  const mistake = why ?? did;
  if (mistake) {
    const isBlamed = HARM.test(mistake) ? isAngry || isAgain : isAngry && MEDDLING.test(mistake);
    return isBlamed && standsAlone(mistake)
      ? [why ? `Do not ${why} unless asked` : `Do not repeat this mistake: you ${did}`, true]
      : undefined;
  }
  const isPointed =
    /^(?:don'?t|do not) |^use .+,? (?:not|instead of) /i.test(said) && !sentence.endsWith('?');
  return isPointed && (objects || isAngry) ? [asOrder(said), isAngry || isAgain] : undefined;
}

function bare(sentence: string): string {
  return withoutLeadIn(withoutLeadIn(sentence).replace(OUTBURST, '')).replace(TRAILING, '');
}

/** "not to edit X" and "to use Y", as orders; nothing for "it would break". */
function asOrder(told: string): string | undefined {
  const words = told
    .replace(/^(?:you|we) (?:should|must|need to|have to) /i, '')
    .replace(/^we (?=use )/i, '')
    .replace(/,? (?:but|and) you .*/i, '');
  if (/^no (?!one|need|more$)\w/i.test(words))
    return standsAlone(words) ? `No${words.slice(2)}` : undefined;
  const ban = /^(?:not to|to not|(?:to )?never(?: to)?|don'?t|do not|not) (.+)/i.exec(words)?.[1];
  const stopped = STOP.exec(words.replace(/^to /i, ''))?.[1];
  if (stopped) return standsAlone(stopped) ? `Stop ${stopped}` : undefined;
  const body = ban ?? words.replace(/^(?:to )?(?:always )?/i, '');
  // An order to do one thing once, such as "to fix the test", is a task and not a rule.
  const isHabit =
    ban !== undefined ||
    /^(?:to )?(?:always|use|keep|ask|prefer|stick|follow|write|run)\b/i.test(words);
  return isHabit && isOrder(body) && standsAlone(body)
    ? ban
      ? `Do not ${ban}`
      : words.replace(/^to /i, '')
    : undefined;
}
