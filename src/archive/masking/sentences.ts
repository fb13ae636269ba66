// Finds the value that a sentence gives for a password or a token. It weighs how much a word looks
// like one against how firmly the words between tie it to the label.
import * as WORDS from './languages.js';
import { REDACTED, trimmed, unquoted, type Span, type Value } from './spans.js';
import { isGenerated, LOOKS, looksOf } from './values.js';

const { LETTER } = WORDS;

/** How far from its label a value is looked for. */
const REACH = { words: 12, before: 120, after: 160 } as const;
const LONGEST_WORD = 1_000;

const LABEL = new RegExp(
  `(?:(${WORDS.PASSWORD})|(?<![a-z])(${WORDS.MAYBE_PASSWORD})|${WORDS.TOKEN})`,
  'gi',
);
/** At a label's last character: it is part of a longer word, a name, a pattern or a placeholder. */
const GOES_ON = new RegExp(String.raw`^[${LETTER}](?:[${LETTER}\d_(>\]}|@]|[./\\][a-z])`);

const whole = (words: string): string => `(?<![${LETTER}])(?:${words})(?![${LETTER}])`;
/** For text in lower case: ignoring case in so many scripts takes milliseconds to compile. */
const pattern = (source: string): RegExp => new RegExp(source);
const SIGN = String.raw`[:：=→—–]|[-=]>|\s-`;
const PADDING = String.raw`(?:[\s(（、,]|\*\*(?!\*)|\x60{3}\w*\n|${whole(WORDS.FILLER)}){0,12}$`;

const ENDS_CLAUSE =
  /^(?:[.,;!)]?\s*(?:$|\n)|[.,;] |[。，、]|\s?(?:です|に|입니다|이에요|예요|이야|으?로|है|olarak)| (?:and|now|for) )/;

/** Built on first use, since most prompts have no label. */
function compile() {
  const word = String.raw`[!#-&*-_a-~${LETTER}](?:(?!\\[nrt"])[!#-_a-~${LETTER}]){0,${LONGEST_WORD - 1}}`;
  const quoted = String.raw`\\"[^"\n]{1,200}\\"|(?<![${LETTER}\d])(?:"[^"\s][^"\n]{0,200}"|'[^'\s][^'\n]{0,200}')|\x60[^\x60\s][^\x60\n]{0,200}\x60|[“‘„«「『][^”’“»」』\n]{1,200}[”’“»」』]`;
  return {
    word: new RegExp(String.raw`${quoted}|(?![*:,.;?=-]|!(?!\w))${word}`, 'g'),
    is: pattern(`(?:${SIGN}|${whole(WORDS.IS)}|^'s|${WORDS.IS_UNSPACED})${PADDING}`),
    to: pattern(`${whole(WORDS.TO)}${PADDING}`),
    english: pattern(`(?:${SIGN}|\\b(?:is|was|to|as|from|with))${PADDING}`),
    beside: pattern(`^(?:[をがも를을도]|\\s(?:को|saya|nya|olarak))?${PADDING}`),
    change: pattern(WORDS.CHANGE),
    continues: pattern(
      `^(?:'s|[\\s*"'\x60]*(?:$|[^\\sa-z*"'\x60]|${whole(`${WORDS.CONTINUES}|${WORDS.IS}|${WORDS.FILLER}`)}))`,
    ),
    about: pattern(WORDS.ABOUT),
    place: pattern(`${whole(WORDS.PLACE)} $`),
    otherClause: pattern(
      `(?:[,，]|${whole('and|but|or|when|if|because|so')})(?! ?(?:$|${whole(WORDS.RESUMES)}))`,
    ),
    end: pattern(
      `[;；{}|<]|(?:[.!?](?=\\s)|[。！？])(?! ?${whole(WORDS.RESUMES)})|[,，] ?(?:the )?(?:user|login|host|e-?mail)`,
    ),
    isThe: pattern(
      `^(?:\\s(?:[—–-] )?(?:${WORDS.IS_THE})\\s(?:[${LETTER}-]+\\s){0,2}|\\s?(?:${WORDS.IS_THE_UNSPACED})\\s?[^\\s,.，。、]{0,8}\\s?|\\s[—–]\\s)$`,
    ),
  };
}
let compiled: ReturnType<typeof compile> | undefined;
const patterns = (): ReturnType<typeof compile> => (compiled ??= compile());

interface Label extends Span {
  readonly kind: 'password' | 'maybe' | 'token';
  readonly text: string;
}

export function* secretsInSentences(text: string): Generator<Span> {
  for (const label of labelsIn(text)) {
    const after = valuesAfter(text, label);
    yield* after.length > 0 || label.kind !== 'password' ? after : valueBefore(text, label);
  }
}

function* labelsIn(text: string): Generator<Label> {
  for (const { 0: found, 1: password, 2: maybe, index: start } of text.matchAll(LABEL)) {
    const end = start + found.length;
    const kind = password ? 'password' : maybe ? 'maybe' : 'token';
    if (!GOES_ON.test(text.slice(end - 1, end + 2))) yield { kind, text: found, start, end };
  }
}

/** The words that start in a stretch, each with where it begins and ends with its quotation marks. */
function* wordsIn(text: string, from: number, to: number): Generator<[Value, Span]> {
  for (const { 0: written, index } of text.slice(from, to + LONGEST_WORD).matchAll(patterns().word)) {
    const start = from + index;
    if (start >= to) return;
    const value = unquoted(written, start);
    // Turkish joins its endings to a name with an apostrophe.
    const bare = value.quote ? unpadded(value) : trimmed(value, /(?:'[a-zıü]{0,4})?(?:\*\*)?[.,;:?)]{0,4}$/);
    yield [bare, { start, end: value.quote ? start + written.length : bare.end }];
  }
}

/** French puts spaces inside its quotation marks. */
function unpadded(value: Value): Value {
  const text = value.text.trimStart();
  return trimmed({ ...value, text, start: value.end - text.length }, /\s$/);
}

function valuesAfter(text: string, label: Label): Span[] {
  const { end, to, change } = patterns();
  const lead = text.slice(Math.max(0, label.start - REACH.before / 2), label.start).toLowerCase();
  const found: Span[] = [];
  let [from, words] = [label.end, 0];
  for (const [value, written] of wordsIn(text, label.end, label.end + REACH.after)) {
    if (++words > REACH.words) break;
    if (isPlainWord(value) && !standsOut(value, label) && value.text !== REDACTED) continue;
    const gap = text.slice(from, written.start).toLowerCase();
    if (end.test(gap)) break;
    const rest = text.slice(written.end, written.end + 40);
    if (gap.includes('\n') && !standsBelow(gap, value, rest)) break;
    const isChange = (): boolean => to.test(gap) && change.test(lead + gap + rest.toLowerCase());
    const isValue =
      value.text === REDACTED ||
      (found.length > 0
        ? // "From … to …", or "…, the new one is …"
          looksOf(value.text) >= LOOKS.likely &&
          ((gap.length < 8 && isChange()) || /\b(?:new(?: one)?|now)(?: is|:)? $/.test(gap))
        : isGiven(value, { label, lead, gap, rest, isChange }));
    if (!isValue) continue;
    found.push(value);
    from = written.end;
  }
  return found;
}

/** Most words can be passed over at once. */
function isPlainWord({ text }: Value): boolean {
  return !/[\d!@#$%^&*+-]/.test(text);
}

/** Quoted, or in Latin letters among those of another script. */
function standsOut({ text, quote }: Value, label: Label): boolean {
  return /^[!-~][ -~]{2,}$/.test(text) && (quote !== '' || /[^ -ɏḀ-ỿ]/.test(label.text));
}

/** Alone on the line after its label, and not the first key of a block. */
function standsBelow(gap: string, value: Value, rest: string): boolean {
  return (
    /^[^\n]*\n\s*(?:`{3}\w*\s+)?$/.test(gap) &&
    patterns().is.test(gap) &&
    /^[ \t\r]*(?:\n|$)/.test(rest) &&
    looksOf(value.text) >= LOOKS.likely
  );
}

interface Context {
  readonly label: Label;
  /** What stands before the label, between it and the value, and after the value. */
  readonly lead: string;
  readonly gap: string;
  readonly rest: string;
  readonly isChange: () => boolean;
}

function isGiven(value: Value, context: Context): boolean {
  const { label, gap, rest } = context;
  const looks = looksOf(value.text);
  if (looks === LOOKS.unlike || (looks === LOOKS.word && !standsOut(value, label))) return false;
  // Directly assigned, it is a setting, whose whole name says more than its last word.
  const isAssigned = /^\\?["']? ?[:=,][ \t]*$/.test(gap);
  if (isAssigned && /^(?:pass|pwd?|secret|.*token|.*key)$/i.test(label.text)) return false;

  const { is, beside, about, place } = patterns();
  // Polish says "is" with "to".
  const isTied = is.test(gap) || context.isChange() || (/^has/i.test(label.text) && gap.endsWith(' to '));
  const isBeside = beside.test(gap);
  const isPlain = isOfLabel(context);

  if (label.kind === 'token')
    return isTied && isPlain && value.text.length >= 12 && isGenerated(value.text);
  if (looks === LOOKS.unmistakable) {
    // "Pass", "pin" and "secret" are verbs and adjectives too.
    if (/^(?:pass|pin|secret)$/i.test(label.text))
      return isPlain && (isTied || (isBeside && !/^ [a-z]/.test(rest)));
    return isTied || (!about.test(gap) && !place.test(gap));
  }
  if (!isPlain) return false;
  if (/^pin/i.test(label.text)) return is.test(gap) && /^\d+$/.test(value.text);
  if (looks === LOOKS.likely) return isTied || (isBeside && label.kind === 'password');
  if (label.kind === 'maybe' && !/^(?:secret|pw)/i.test(label.text)) return false;
  if (value.quote)
    return !isAssigned && !isMessage(value.text) && (isTied || (gap === ' ' && value.quote !== '`'));
  // A number or a word must also end its clause: "1024 bytes" is a length.
  return ENDS_CLAUSE.test(rest) && (isTied || (isBeside && /^\d+$/.test(value.text)));
}

/** Whether the words before a value speak of the password itself. */
function isOfLabel({ label, lead, gap }: Context): boolean {
  const { english, continues, about, otherClause } = patterns();
  // In English, a noun that follows takes the sentence over: "the password dialog is …".
  const isTakenOver =
    /(?:pass(?:word)?s?|token|key|secret|pin|credentials)$/i.test(label.text) &&
    english.test(gap) &&
    !continues.test(gap);
  const adjective = /[a-z]{1,20} $/i.exec(lead.slice(-21))?.[0] ?? '';
  return !isTakenOver && !about.test(adjective + gap) && !otherClause.test(gap);
}

/** "… is the password", "use … as the password". */
function valueBefore(text: string, label: Label): Span[] {
  const { isThe, about } = patterns();
  const from = Math.max(0, label.start - REACH.before);
  const start = from === 0 ? 0 : from + text.slice(from, label.start).search(/[^!-~]|$/);
  for (const [value, written] of wordsIn(text, start, label.start)) {
    if (written.end > label.start) break;
    const gap = text.slice(written.end, label.start).toLowerCase();
    if (gap.length > 40 || isPlainWord(value)) continue;
    if (about.test(text.slice(label.end, label.end + 12).toLowerCase())) break;
    // Turkish and Hindi put the value right before the word.
    const needs = isThe.test(gap) ? LOOKS.likely : gap === ' ' && /^[şsप]/i.test(label.text) && LOOKS.unmistakable;
    if (needs && looksOf(value.text) >= needs) return [value];
  }
  return [];
}

const MESSAGE = pattern(`\\b(?:${WORDS.MESSAGE})\\b`);

/** A form's label or an error about a password, where a passphrase could stand. */
export function isMessage(value: string): boolean {
  const words = value.split(/\s+/);
  if (words.some((word) => looksOf(word) >= LOOKS.likely)) return false;
  const hasLabel = [...labelsIn(value)].some(({ kind }) => kind !== 'maybe');
  if (words.length > 1) return MESSAGE.test(value.toLowerCase()) || (hasLabel && !/^[a-z]/.test(value));
  return /^(?:required|invalid|incorrect|wrong)$/i.test(value) || (hasLabel && !/^[a-z]|\d|^[A-Z][a-z]+[A-Z]/.test(value));
}
