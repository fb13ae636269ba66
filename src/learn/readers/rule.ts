import { isStopWord } from '../../text/stop-words.js';
import { asSentence, standsAlone } from '../clauses.js';
import type { Reader } from './reader.js';

/** Every pattern below has one of these. Testing it first spares a hook compiling them. */
const CUE =
  /always|ever|must|don't|do not|only|^no |rule|convention|policy|future|forward|from (?:now|here)|remember|sure|each|any |repo|project|codebase/i;

const PLACE = String.raw`(?:in|for|across) (?:this|our|all(?: of)?(?: my| our)?|every|any) (?:repo|repository|project|codebase|monorepo)s?`;

/** Says outright that what follows is to last. */
const STANDING_OPENER = new RegExp(
  String.raw`^(?:(?:from now on|going forward|from here on(?: out)?|in (?:the )?future|as a rule)[,:]?|(?:(?:new|house|standing|team|project|one|the) )?(?:rule|convention|policy)(?: is)?:|(?:our|the) (?:rule|convention|policy) is(?: that| to)?) +(?:please )?`,
  'i',
);
const STANDING_CLOSER = /,? (?:from now on|going forward)\W*$/i;

const PREFACE = String.raw`(?:(?:${PLACE}|(?:when|whenever|before|after|for|in) [^,]{3,60}),? )?(?:(?:remember|make sure|be sure|don't forget)[,:]?(?: to| that)?(?: you| we)? |i (?:want|need) you to |(?:you|we)(?: should| must| need to| have to)? |please )?`;
const ALWAYS_OR_NEVER = new RegExp(
  String.raw`^${PREFACE}(?:always|never(?:,? ever)?|(?:don't|do not) ever) (.+)`,
  'i',
);

/** An order that is a rule only with a word about when or where it holds. */
const ORDER =
  /^(?:(?:remember|make sure|be sure|don't forget)(?: to| that| you)|(?:we |you )?(?:don't|do not|must not|mustn't)) (.+)/i;
const RECURRING = new RegExp(
  String.raw`\b(?:${PLACE}|(?:every|each) time|whenever|(?:before|after|with|on|for) (?:every|each|any)|before (?:you )?(?:commit|push|merg|deploy|releas)\w*|without (?:asking|my|running|checking)|unless I|always|ever)\b`,
  'i',
);
const OCCASION_FIRST = new RegExp(
  String.raw`^(?:(?:whenever|every time|each time) you [^,]{3,80},|before (?:every|each|any) [^,]{3,40},|${PLACE},) (?:please )?(.+)`,
  'i',
);
const OCCASION_LAST =
  /^((?:run|use|write|add|update|check|ask|keep|format|lint)\b.+)(?: (?:before|after) (?:every|each|any) \w+|, always)\W*$/i;
const FOR_ALL =
  /^(?:all|every) (?!of |you |I |we )(?:[\w-]+ ){1,4}(?:must|should always|should never) (.+)/i;

/** With no "the" or "my", a ban is about a kind of thing and not about the work in hand. */
const GENERAL_BAN =
  /^(?:(?:don't|do not) (?=use|edit|commit|push|import|log|store|hard-?code|merge)|only (?=use))((?!.*\b(?:the|my|your|any\w*|until|now)\b)\S+ \S+ .+)/i;
const NO_SUCH_THING = new RegExp(String.raw`^no [\w -]{3,40} ${PLACE}\W*$`, 'i');
const CONVENTION =
  /^(?!the |these |those )(?:[\w-]+ ){0,2}[\w-]+s must (?:always )?((?:follow|use|be|start|include) .+)/i;
/** After "fix the parser", "always return null" is what the parser is to do. */
const BEHAVIOUR =
  /^(?:return|throw|raise|show|display|hide|reply|respond|retry|render|emit|default|fall back|redirect)\b/i;

/** After "always" or "never", these start a remark ("never mind", "always fails"), not an order. */
const NOT_AN_ORDER =
  /^(?:mind|give up|forget(?! to)|get|got|see|seen|seem|know|knew|thought|heard|had|have|look forward|hesitate|quit|has|been|done|did|made|went|gone|felt|found|said|told|saw|ran|took|came|wrote|meant|want|love|like|enjoy|good|great|nice|fun|happy|glad|best|better|worth|true|false|null|undefined|empty|zero|one|end up|stop (?:believing|dreaming|learning)|\w+[^e]ed|\w{3,}ing|\w+[^sua]s|\w{4,}ly)\b(?<!\b(?:embed|apply|reply|supply|string|focus|alias|explicitly|manually|directly|silently|automatically))/i;

export function isMeantToLast(sentence: string): boolean {
  return STANDING_OPENER.test(sentence) || STANDING_CLOSER.test(sentence);
}

export function isOrder(body: string): boolean {
  const [verb = '', ...rest] = body.split(' ');
  const isFunctionWord = isStopWord(verb) && !/^(?:be|do|have|let)$/i.test(verb);
  return (
    /^[a-z-]+$/i.test(verb) &&
    !isFunctionWord &&
    !NOT_AN_ORDER.test(body) &&
    (rest.length > 0 || verb.includes('-'))
  );
}

/** An order that is meant to outlast the task. */
export const readRule: Reader = (sentence, { isBrief, isAlone, followsTask }) => {
  if (!CUE.test(sentence)) return undefined;
  const marked = sentence.replace(STANDING_OPENER, '').replace(STANDING_CLOSER, '');
  if (marked !== sentence) {
    // What the speaker means to do is a resolution, not an order.
    const isPlan =
      /^I(?:'ll|'m| will| am| plan| hope| want to)\b/i.test(marked) ||
      (/^in (?:the )?future/i.test(sentence) && /^(?:I|we)\b(?! want you)/i.test(marked));
    const body = marked.replace(/^(?:always|never|don't|do not) /i, '');
    return !isPlan && marked.includes(' ') && standsAlone(body)
      ? { kind: 'rule', text: asSentence(marked) }
      : undefined;
  }

  if (isBrief && NO_SUCH_THING.test(sentence)) return { kind: 'rule', text: asSentence(sentence) };

  const weakly = (): string | undefined => {
    const order = RECURRING.test(sentence) ? ORDER.exec(sentence)?.[1] : undefined;
    return (
      order?.replace(/^(?:the|all) /i, 'keep ') ??
      OCCASION_FIRST.exec(sentence)?.[1]?.replace(/^(?:don't|do not) /i, '') ??
      OCCASION_LAST.exec(sentence)?.[1] ??
      FOR_ALL.exec(sentence)?.[1] ??
      (isAlone ? (GENERAL_BAN.exec(sentence) ?? CONVENTION.exec(sentence))?.[1] : undefined)
    );
  };
  const body = ALWAYS_OR_NEVER.exec(sentence)?.[1] ?? (isBrief ? weakly() : undefined);
  if (followsTask && BEHAVIOUR.test(body ?? '')) return undefined;
  return body && isOrder(body) && standsAlone(body)
    ? { kind: 'rule', text: asSentence(sentence) }
    : undefined;
};
