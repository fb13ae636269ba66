import { clip } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import {
  HINTS,
  PASSWORD_NAME,
  PRIVATE_KEY_BLOCK,
  RANDOM_SECRETS,
  SECRET_NAME,
  SECRET_SHAPES,
  SECRETS_IN_PLACE,
} from './secret-patterns.js';

export const REDACTED = '[REDACTED]';

const PRIVATE_OPENING = /<private>(?!`| tags?\b)/i;
const VALUE = String.raw`\\"[^"\n]{1,2000}?\\"|"(?:[^"\\\n]|\\.){1,2000}"|'[^'\n]{1,2000}'|\x60[^\x60\n]{1,2000}\x60|(?:[^\s"'\x60\\]|\\(?![nrt"])){1,4000}`;
const ASSIGNMENT = new RegExp(
  String.raw`(${SECRET_NAME.source})((?:\\?["']|\*\*)?[ \t]{0,20}(?::=|=>|=(?!=)|[:：](?!:)(?:\*\*)?(?: (?:str|string) =)?)[ \t]{0,20}|(?: (?:for|of|to|on)(?: [\w.-]{1,40}){1,4})? (?:is|was)(?: now)?:? )(${VALUE})`,
  'gi',
);
const SECRET_FIELD = new RegExp(`(?:${SECRET_NAME.source}|authorization|cookie)$`, 'i');

/** A field's name is looked at again for each item of its list, and only its end tells. */
const LONGEST_NAME = 100;
const PLACEHOLDER =
  /^(?:\$[{(]|\$[A-Z_]+$|\$[a-z_]+$|\{\{|\{[\w.]*\}|<[a-z_ -]+(?:>|$)|<[A-Z_]+>|%\w+%|%s$|\[REDACTED|\*+$|\.{3}|…)/;
const NOT_A_VALUE =
  /^(?:true|false|null|none|nil|undefined|string|str|number|boolean|bool|int|required|optional|await|new|include|omit|same-origin|base64|sha\d+|utf-?8|argon2\w*|hs256)$/i;
const CODE = /^(?:[A-Za-z_][\w.?]*[([<]|[A-Za-z_]+(?:\??\.[A-Za-z_]+)+!?$|[[{(])/;

/** Text as it may be stored: well-formed, without `<private>` parts, and with credentials masked. */
export function redact(text: string): string {
  let clean = withoutPrivate(text.toWellFormed());
  // Most text can hold no secret, and compiling the patterns would take a tenth of a hook's time.
  if (clean.includes('PRIVATE KEY')) clean = clean.replace(PRIVATE_KEY_BLOCK, REDACTED);
  if (HINTS.shape.test(clean)) clean = clean.replace(SECRET_SHAPES, REDACTED);
  if (!HINTS.context.test(clean)) return clean;
  for (const pattern of SECRETS_IN_PLACE) clean = clean.replace(pattern, `$1${REDACTED}`);
  if (clean.includes('|')) clean = clean.replace(/(?:^\|.*(?:\r?\n)?){3,1000000}/gm, maskColumns);
  clean = maskAssignments(clean);
  for (const pattern of RANDOM_SECRETS) clean = clean.replace(pattern, `$1${REDACTED}`);
  return clean;
}

/** `clip` that masks before it cuts, since half a secret can no longer be recognised. */
export function safelyClipped(text: string, length: number): string {
  return text.length <= length ? text : clip(redact(text.slice(0, length * 8)), length);
}

export function hasUnclosedPrivate(text: string): boolean {
  return PRIVATE_OPENING.test(dropElements(text, 'private'));
}

/** A tag that is never closed hides the rest, visibly. One that is only spoken of hides nothing. */
export function withoutPrivate(text: string): string {
  if (!text.includes('<')) return text;
  const closed = dropElements(text, 'private');
  const opening = closed.search(PRIVATE_OPENING);
  return opening < 0 ? closed : closed.slice(0, opening) + REDACTED;
}

/** The same for each string in a JSON value, where a field's name can mark its value as secret. */
export function redactFields<Value>(value: Value): Value {
  const visit = (item: unknown, name: string): unknown => {
    if (Array.isArray(item)) return item.map((element) => visit(element, name));
    if (typeof item === 'object' && item !== null) {
      return Object.fromEntries(
        Object.entries(item).map(([key, inner]) => [
          redact(key),
          visit(
            inner,
            key === 'value' && SECRET_FIELD.test(name) ? name : key.slice(-LONGEST_NAME),
          ),
        ]),
      );
    }
    if (typeof item !== 'string' && typeof item !== 'number') return item;
    if (
      HINTS.context.test(name) &&
      SECRET_FIELD.test(name) &&
      isSecret(name, String(item), 'literal')
    )
      return REDACTED;
    return typeof item === 'string' ? redact(item) : item;
  };
  return visit(value, '') as Value;
}

/** In a Markdown table, a column's head can mark its values as secrets. */
function maskColumns(table: string): string {
  const [head = [], ...rows] = table.split('\n').map((row) => row.split('|'));
  const names = head.map((name) => name.replace(/[*`]/g, '').trim().slice(0, 60));
  const isMarked = names.map((name) => SECRET_FIELD.test(name));
  const masked = (cell: string, at: number): string => {
    const value = cell.replaceAll('`', '').trim();
    return isMarked[at] && /^[^\s:-]\S*$/.test(value) && isSecret(names[at] ?? '', value, 'prose')
      ? ` ${REDACTED} `
      : cell;
  };
  return [head, ...rows.map((row) => row.map(masked))].map((row) => row.join('|')).join('\n');
}

/** A quoted string or an environment variable; a line of settings or code; or a sentence. */
type Form = 'literal' | 'setting' | 'prose';

function maskAssignments(text: string): string {
  let masked = '';
  let from = 0;
  ASSIGNMENT.lastIndex = 0;
  for (let match = ASSIGNMENT.exec(text); match; match = ASSIGNMENT.exec(text)) {
    const [whole, name = '', joint = '', written = ''] = match;
    const start = match.index + whole.length - written.length;
    const quote = /^\\?["'`]/.exec(written)?.[0] ?? '';
    const isVariable = joint === '=' && name === name.toUpperCase();
    const value = quote
      ? written.slice(quote.length, -quote.length)
      : bareValue(written, isVariable || PASSWORD_NAME.test(name));
    const runsOn = /^ [a-z]+ ?/.test(text.slice(start + value.length, start + value.length + 4));
    const isProse = /\b(?:is|was)\b/i.test(joint) || (runsOn && joint !== '=');
    const isType =
      !quote &&
      joint.trim() === ':' &&
      /^[A-Z][A-Za-z]+(?:[;,)]| [}|])/.test(text.slice(start, start + value.length + 2));
    if (
      !isType &&
      isSecret(name, value, quote || isVariable ? 'literal' : isProse ? 'prose' : 'setting')
    ) {
      // A bare number in JSON becomes a string, so that the JSON stays valid.
      const mask = !quote && joint.startsWith('"') ? `"${REDACTED}"` : REDACTED;
      masked += text.slice(from, start + quote.length) + mask;
      from = start + quote.length + value.length;
    }
    // What was not a secret may hold the next assignment.
    ASSIGNMENT.lastIndex = Math.max(from, start);
  }
  return masked + text.slice(from);
}

/** An unquoted value without the punctuation around it. A password may hold any inside. */
function bareValue(written: string, anyCharacter: boolean): string {
  const value = anyCharacter ? written : (written.split(/[&;,]/)[0] ?? '');
  return value.replace(/[.,;:)\]}]{1,4}$/, '');
}

function isSecret(name: string, value: string, form: Form): boolean {
  if (value === '' || PLACEHOLDER.test(value) || NOT_A_VALUE.test(value)) return false;
  if (/^pwd/i.test(name) && /^(?:[/~]|[A-Z]:)/.test(value)) return false;
  const isPassword = PASSWORD_NAME.test(name) || /^secret/i.test(name);
  if (form === 'literal') {
    if (/^(?:process\.env|os\.(?:environ|getenv))/.test(value)) return false;
    if (name === name.toUpperCase()) return isPassword || value.length >= 4;
    return isPassword || (value.length >= 8 && /^(?:\w+ )?\S+$/.test(value));
  }
  if (CODE.test(value)) return false;
  const looksRandom = /\d/.test(value) || /[!@#$%^&*+]./.test(value);
  if (form === 'prose')
    return (
      value.length >= (isPassword ? 5 : 12) &&
      (looksRandom || (isPassword && /^\w+(?:-\w+){3,}$/.test(value)))
    );
  // `password=password` and `token: accessToken` pass a variable along.
  if (!looksRandom && value.length < 24 && SECRET_NAME.test(value)) return false;
  return isPassword ? value.length >= 3 : value.length >= (looksRandom ? 8 : 20);
}
