// Finds the value that a sentence gives for a password or a token. It weighs how much a word looks
// like one against how firmly the words between tie it to the label.
import { rankInEnglish } from '../../text/tokens.js';
import * as WORDS from './languages.js';
import { lazy } from './lazy.js';
import { REDACTED, trimmed, unquoted, type Span, type Value } from './spans.js';
import { isGenerated, LOOKS, looksOf } from './values.js';

const { anyOf, LETTER } = WORDS;

/** How far from its label a value is looked for. */
const REACH = { words: 12, before: 120, after: 160 } as const;
const LONGEST_WORD = 1_000;

const labels = lazy(
  () =>
    new RegExp(
      `(?:(${anyOf(WORDS.PASSWORD)}|(?<=_)pass)|${anyOf(WORDS.TOKEN)}|(?<![a-z])(${anyOf(WORDS.MAYBE_PASSWORD)}))(?:_(?:${anyOf(WORDS.VARIANT)}|\\d))?`,
      'gi',
    ),
);
/** At a label's last character: it is part of a longer word, a name, a pattern or a placeholder. */
const GOES_ON = new RegExp(String.raw`^[${LETTER}](?:[${LETTER}\d_(>\]}|@#]|[./\\][a-z])`);

const whole = (list: string): string => `(?<![${LETTER}])(?:${anyOf(list)})(?![${LETTER}])`;
/** For text in lower case: ignoring case in so many scripts takes milliseconds to compile. */
const pattern = (source: string): RegExp => new RegExp(source);
const SIGN = String.raw`[:：=→—–]|[-=]>|\s-|^\**\s\|`;

const NAMES_SETTING = /^(?:pass(?:word|wd|phrase)?|pwd|secret|auth|.*token|.*key)(?:_|$)/i;
const DESCRIBES =
  /^(?:un|in|im|mis|non|re|pre|over|auto)|(?:ed|ing|ive|ble|less|al|ly|ous|ic|[ae]nt|ary|ory|ete|ile|ful|en|text|word|pass|where|thing|wise)$|password|secret|hash/i;
/** The hook has only this many of the vocabulary's words, and must mask as the server does. */
const COMMON_WORDS = 29_000;
const ENDS_CLAUSE =
  /^(?:[.,;!)]?\s*(?:$|\n)|[.,;] |[。，、]|\s?(?:です|に(?:変更|設定|し)|입니다|이에요|예요|이야|으?로|है|olarak)| (?:and|now|for) )/;

const words = lazy(() => {
  const word = String.raw`[!#-&*-_a-{}~${LETTER}](?:(?!\\[nrt"]|\(으)[!#-_a-~${LETTER}]){0,${LONGEST_WORD - 1}}`;
  const quoted = String.raw`\\"[^"\n]{1,200}\\"|(?<![${LETTER}\d])(?:"[^"\s][^"\n]{0,200}"|'[^'\s][^'\n]{0,200}')|\x60[^\x60\s][^\x60\n]{0,200}\x60|[“‘„«「『][^”’“»」』\n]{1,200}[”’“»」』]`;
  return new RegExp(String.raw`${quoted}|(?![*:,.;?=-]|!(?!\w))${word}`, 'g');
});

const patterns = lazy(() => {
  const padding = String.raw`(?:[\s(（、,]|\*\*(?!\*)|\x60{3}\w*\n|${whole(WORDS.FILLER)}){0,12}$`;
  return {
    is: pattern(
      `(?:${SIGN}|${whole(WORDS.IS)}|^'s|, ${whole(WORDS.ENTER)}|${anyOf(WORDS.IS_UNSPACED)})${padding}`,
    ),
    to: pattern(`${whole(WORDS.TO)}${padding}`),
    english: pattern(`(?:${SIGN}|\\b(?:is|was|to|as|from|with))${padding}`),
    beside: pattern(`^(?:[をがも를을도]|\\s(?:को|saya|nya|olarak))?${padding}`),
    message: pattern(whole(WORDS.MESSAGE)),
    change: pattern(anyOf(WORDS.CHANGE)),
    continues: pattern(
      `^(?:'s|[\\s*"'\x60]*(?:$|[^\\sa-z*"'\x60]|${whole(WORDS.CONTINUES + WORDS.IS + WORDS.FILLER)}))`,
    ),
    about: pattern(anyOf(WORDS.ABOUT)),
    place: pattern(`${whole(WORDS.PLACE)} $`),
    otherClause: pattern(
      `(?:[,，]|${whole('and but or when if because so')})(?! ?(?:$|${whole(WORDS.RESUMES + WORDS.ENTER)}))`,
    ),
    end: pattern(
      `[;；{}<]|[^\\s*]\\s?\\||(?:[.!](?=\\s)|\\?(?=\\s+\\S)|[。！])(?! ?${whole(WORDS.RESUMES)})|[,，] ?(?:the )?(?:user|login|host|e-?mail)`,
    ),
    isThe: pattern(
      `^(?:\\s(?:[—–-] )?(?:${anyOf(WORDS.IS_THE)})\\s(?:[${LETTER}-]+\\s){0,2}|\\s?(?:${anyOf(WORDS.IS_THE_UNSPACED)})\\s?[^\\s,.，。、]{0,8}\\s?|\\s[—–]\\s)$`,
    ),
  };
});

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
  for (const { 0: found, 1: password, 2: maybe, index: start } of text.matchAll(labels())) {
    const end = start + found.length;
    const kind = password ? 'password' : maybe ? 'maybe' : 'token';
    const lead = text.slice(Math.max(0, start - 20), start);
    const isFlagOrFile = /(?:(?:^|\s)--(?:\w+-)*|--- |etc\/)$/.test(lead);
    if (!isFlagOrFile && !GOES_ON.test(text.slice(end - 1, end + 2)))
      yield { kind, text: found, start, end };
  }
}

/** The words that start in a stretch, each with where it begins and ends with its quotation marks. */
function* wordsIn(text: string, from: number, to: number): Generator<[Value, Span]> {
  for (const { 0: written, index } of text.slice(from, to + LONGEST_WORD).matchAll(words())) {
    const start = from + index;
    if (start >= to) return;
    const value = unquoted(written, start);
    // Turkish joins its endings to a name with an apostrophe.
    const bare = value.quote
      ? unpadded(value)
      : trimmed(value, /(?:'[a-zıü]{0,4})?(?:\*\*)?[.,;:?)]{0,4}$/);
    yield [bare, { start, end: value.quote ? start + written.length : bare.end }];
  }
}

/** French puts spaces inside its quotation marks. */
function unpadded(value: Value): Value {
  const text = value.text.trimStart();
  return trimmed({ ...value, text, start: value.end - text.length }, /\s$/);
}

function valuesAfter(text: string, label: Label): Span[] {
  const lead = text.slice(Math.max(0, label.start - REACH.before / 2), label.start).toLowerCase();
  const found: Span[] = [];
  let [from, count] = [label.end, 0];
  for (const [value, written] of wordsIn(text, label.end, label.end + REACH.after)) {
    if (++count > REACH.words) break;
    if (isPlainWord(value) && !standsOut(value, label) && value.text !== REDACTED) continue;
    const gap = text.slice(from, written.start).toLowerCase();
    const { end, to, change } = patterns();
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

/** Quoted, in Latin letters among those of another script, or an odd word. */
function standsOut({ text, quote }: Value, label: Label): boolean {
  if (!/^[!-~][ -~]{2,}$/.test(text)) return false;
  return quote !== '' || /[^ -ɏḀ-ỿ]/.test(label.text) || isOddWord(text, label);
}

/** "The password is swordfish": no common word, adjective or variable, so it says nothing about the password. */
function isOddWord(word: string, label: Label): boolean {
  return (
    /^password$/i.test(label.text) &&
    /^(?:[a-z]{6,}|(?:[A-Z][a-z]{2,})+)$/.test(word) &&
    !DESCRIBES.test(word) &&
    rankInEnglish(word) > COMMON_WORDS
  );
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
  if (isAssigned && NAMES_SETTING.test(label.text)) return false;

  const { is, beside, about, place } = patterns();
  // Polish says "is" with "to".
  const isTied =
    is.test(gap) || context.isChange() || (/^has/i.test(label.text) && gap.endsWith(' to '));
  const isBeside = beside.test(gap);
  const isPlain = isOfLabel(context);

  if (label.kind === 'token') return isTied && isPlain && isToken(value, label);
  if (/^pin/i.test(label.text)) return isPlain && is.test(gap) && /^\d+$/.test(value.text);
  if (looks === LOOKS.unmistakable) {
    // "Pass" and "secret" are verbs and adjectives too.
    if (/^(?:pass|secret)$/i.test(label.text))
      return isPlain && (isTied || (isBeside && !/^ [a-z]/.test(rest)));
    const strays = gap.trim().includes(' ') && isTakenOver(label, gap);
    return isTied || !(strays || about.test(gap) || place.test(gap));
  }
  if (!isPlain || rest.startsWith(' of ')) return false;
  if (label.kind === 'maybe' && /^pass$/i.test(label.text) && /[^a-z' ]/.test(gap)) return false;
  if (looks === LOOKS.likely)
    return isTied || (isBeside && label.kind === 'password' && value.text.length > 5);
  if (label.kind === 'maybe' && !/^(?:secret|pw)/i.test(label.text)) return false;
  if (value.quote === '`' && /^\w[a-z]+(?:[A-Z_][a-z]+)+\b/.test(value.text)) return false;
  if (value.quote)
    return (
      !(isAssigned && /^[a-z]/i.test(label.text)) &&
      !isMessage(value.text) &&
      (isTied || (gap === ' ' && value.quote !== '`'))
    );
  if (isOddWord(value.text, label) && !/\b(?:is|was|to)(?: now)?:? $/.test(gap)) return false;
  // A number or a word must also end its clause: "1024 bytes" is a length.
  return ENDS_CLAUSE.test(rest) && (isTied || (isBeside && /^\d+$/.test(value.text)));
}

/** "Token" has more meanings than "API key", and quotation marks make up for length. */
function isToken({ text, quote }: Value, label: Label): boolean {
  if (text.length < (quote ? 6 : 12)) return false;
  return isGenerated(text) || (/key$/i.test(label.text) && looksOf(text) >= LOOKS.possible);
}

/** Whether the words before a value speak of the password itself. */
function isOfLabel({ label, lead, gap }: Context): boolean {
  const { english, about, otherClause } = patterns();
  const adjective = /[a-z]{1,20} $/.exec(lead.slice(-21))?.[0] ?? '';
  if (english.test(gap) && isTakenOver(label, gap)) return false;
  return !about.test(adjective + gap) && !otherClause.test(gap);
}

/** In English, a noun that follows takes the sentence over: "the password dialog is …". */
function isTakenOver(label: Label, gap: string): boolean {
  const isEnglish = /(?:pass(?:word)?s?|token|key|secret|pin|credentials)$/i.test(label.text);
  return isEnglish && !patterns().continues.test(gap);
}

/** "… is the password", "use … as the password". */
function valueBefore(text: string, label: Label): Span[] {
  const from = Math.max(0, label.start - REACH.before);
  const start = from === 0 ? 0 : from + text.slice(from, label.start).search(/[^!-~]|$/);
  for (const [value, written] of wordsIn(text, start, label.start)) {
    if (written.end > label.start) break;
    const gap = text.slice(written.end, label.start).toLowerCase();
    if (gap.length > 40 || isPlainWord(value)) continue;
    const { isThe, about } = patterns();
    if (about.test(text.slice(label.end, label.end + 12).toLowerCase())) break;
    // Turkish and Hindi put the value right before the word.
    const isBeside = gap === ' ' && /^(?:[şs].fre|पास)/i.test(label.text);
    const looks = looksOf(value.text);
    if (isBeside ? looks === LOOKS.unmistakable : looks >= LOOKS.likely && isThe.test(gap))
      return [value];
  }
  return [];
}

/** A form's label or an error about a password, where a passphrase could stand. */
export function isMessage(value: string): boolean {
  const parts = value.split(/\s+/);
  if (parts.some((word) => looksOf(word) >= LOOKS.likely)) return false;
  const hasLabel = [...labelsIn(value)].some(({ kind }) => kind !== 'maybe');
  if (parts.length > 1)
    return patterns().message.test(value.toLowerCase()) || (hasLabel && !/^[a-z]/.test(value));
  return (
    /^(?:required|invalid|incorrect|wrong)$/i.test(value) ||
    (hasLabel && !/^[a-z]|\d|^[A-Z][a-z]+[A-Z]/.test(value))
  );
}
