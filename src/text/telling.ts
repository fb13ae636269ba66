import type { Statement } from './statements.js';

// What makes a sentence of an agent's worth telling again. The cues only add to what a sentence's
// form and place say, so a language that has none here is still served.

const NARRATION =
  /^(?:\W{0,3}(?:ok(?:ay)?|good|great|perfect|excellent|right|now|next|first|then|so|alright|yes|yeah|sure)\b\W{1,3}){0,2}(?:let me|let's|i'll|i will|i'm (?:going|about|now|\w+ing)|i (?:need|want) to|i (?:now )?(?:have|understand|see) (?:a|the|all|enough|everything|what)\b|now,? (?:i|let|update|add|run|fix|create)|(?:still )?(?:check|runn|look|start|read|wait|compil)ing\b|based on (?:the|my) (?:summary|conversation|context)|feel free|would you like|do you want|want me to|shall i|you're (?:absolutely )?right\W*$)|\b(?:let me|i'll|i'm (?:now )?\w+ing|(?:is|are) (?:still )?(?:running|compiling|building|waiting|finishing))\b|[讓让].{1,3}[看來来]|^(?:讓我|让我|我來|我来|現在|现在|接下來|接下来|先)|(?:します|みます|ましょう)[。：:]?$/i;

export const CUES = {
  diagnosis:
    /\b(?:root cause|caused by|the (?:real |actual |core )?(?:bug|issue|problem|cause|culprit)(?: is| was|:)|turn(?:s|ed) out|found it)|原因|根因|원인|\b(?:ursache|causa)\b|причин/i,
  /** Something went wrong, or used to be otherwise. */
  fault:
    /\b(?:was|were|had|did|used to|previously|(?:was|were|did|does|is|could|can)n['’]t|could not|never|only|fail(?:s|ed|ing)|crash\w+|caus(?:ed|es|ing)|missing|silently|wrong\w*|incorrect\w*|broken?|because)\b/i,
  reason:
    /\b(?:because|since|due to|the reason|so that|to (?:avoid|keep|prevent))\b|, so\b|因為|因为|由於|由于|避免|ため|ので|때문|\b(?:weil|parce que|porque)\b|потому что/i,
  decision:
    /\b(?:decided|decision(?: is| was|:)|(?:I|we) chose|went with|going with|in favou?r of|(?:I|we) (?:deliberately|intentionally))|決定(?:しました|採用|使用|不)|决定(?:采用|使用|不)|採用しました|결정/i,
  alternative:
    /\b(?:instead of|rather than|deliberately|intentionally|on purpose)\b|而不是|而非|代わりに|ではなく|대신|\b(?:statt|au lieu de|en lugar de|em vez de)\b|вместо/i,
  guess: /\b(?:could|might|maybe|perhaps|probably|likely|would|alternatively|options?|either)\b/i,
  open: /\b(?:TODO|still (?:needs?|fail(?:s|ing)?|open|missing|pending|to do|ha(?:ve|s) to)|not yet|remains? (?:open|to)|left to do|next steps? (?:is|are|would)|(?:as|for|in) a follow-up|follow-up (?:issue|work|task)s?|(?:haven't|have not|didn't|did not|couldn't|could not) (?:yet )?(?:run|test|finish|verif|fix|implement)\w*|blocked (?:on|by))\b|^next\b|尚未|還沒|还没|待辦|待办|下一步|残り|未対応|아직/i,
} as const;

/** A heading or a lead-in over how work was checked. */
export const CHECKS_HEADING =
  /^\W*(?:test(?:s|ing| plan)?|(?:validation|verification|verified|validated)(?: run| passed| with| locally)*|checks?(?: passed| run)?|checklist|type of change)\W*$|^(?:検証|テスト|驗證|验证|測試|测试)/i;
const INTERJECTION =
  /^(?:(?:(?:all )?(?:done|fixed|green|set)|(?:all )?(?:\d+ )?(?:tests?|checks|everything) pass\w*|committed(?: and pushed)?|pushed|found (?:it|the \w+)|(?:good|great|nice|fair) (?:catch|call|point|question|idea|direction|news)|you're (?:absolutely )?right|yes|yeah|ok|okay|great|perfect|confirmed|exactly)(?:[.!]| [-—]|,) +)+(?=\S)/i;

/** Checks that passed, and commits that were pushed: true of every task. */
const ROUTINE =
  /^(?:[^.]{0,20}\. )?[^.]{0,50}\b(?:tests?|lint\w*|checks?|ci|build|suite|coverage)\b[^.]{0,50}\b(?:pass\w*|green|clean|succe\w+|running|pending)\b|^\W*(?:done\W+)?(?:committed|pushed|merged|created pr|pr (?:created|opened|is up))\b|^.{0,40}\b(?:and|then) pushed\b.{0,60}$|^(?:verified|validated|tested) (?:locally )?with\b|working tree is clean|^.{0,30}(?:測試|测试|テスト).{0,12}(?:通過|通过|パス|成功).{0,8}$|^.{0,30}`[\da-f]{7,12}`|^.{0,12}(?:commit|コミット|提交).{0,8}[:：]/i;
/** What is done after the work, and would be taken for its outcome. */
const TIDYING_UP =
  /^(?:\w+(?:\([^)]{0,40}\))?: )?bump(?:ed)? (?:the )?version\b|^(?:switched (?:back )?to|checked out|fast-forwarded) `?(?:main|master)\b/i;

/** The agent says what it is about to do, or offers to. */
export function isNarration(text: string): boolean {
  return NARRATION.test(text.slice(0, 400).replaceAll('’', "'"));
}

export function withoutInterjection(text: string): string {
  const rest = text.replace(INTERJECTION, '');
  return rest === text ? text : rest.replace(/^[a-z](?=[a-z']* )/, (first) => first.toUpperCase());
}

export function isRoutine(text: string): boolean {
  return ROUTINE.test(text.slice(0, 400)) || TIDYING_UP.test(text);
}

export function isQuestion(text: string): boolean {
  return /[?？]\W{0,3}$/.test(text);
}

/** Prose that is complete in itself: no lead-in, log line or piece of code. */
export function isWholeProse({ form, text }: Statement): boolean {
  if ((form !== 'sentence' && form !== 'item') || /[:：,{(]$/.test(text)) return false;
  // A name is one word of a sentence, however long it is.
  const named = text.replace(/`[^`\s]{1,80}`/g, '`_`');
  const prose = named
    .replace(/`[^`]*`/g, '')
    .replace(/\S+/g, (word) => (/[/\\_=<>{}[\]|]/.test(word) ? '' : word));
  return (
    Buffer.byteLength(prose) >= Buffer.byteLength(named) * 0.6 &&
    !/\);$|^\W*\d\d:\d\d|^[$+@#/]/.test(text)
  );
}
