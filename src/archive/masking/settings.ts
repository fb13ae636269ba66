// Finds values that are secret by their name: in settings, code, JSON fields and a table's columns.
import { anyOf, PASSWORD, VARIANT } from './languages.js';
import { lazy } from './lazy.js';
import { isMessage } from './sentences.js';
import { QUOTED, REDACTED, trimmed, unquoted, type Span, type Value } from './spans.js';
import { isCode, isGenerated, isLocation, isStandIn, LOOKS, looksOf } from './values.js';

const PASSWORD_NAME =
  /pass(?:word|wd|phrase|wort)|(?<=[_.-])pass|pwd|senha|contrase[ñn]a|kennwort|wachtwoord|mot_?de_?passe|haslo|sifre/i;

/** How the name of a setting ends when its value is a credential. */
const SECRET_NAME = new RegExp(
  String.raw`(?:${PASSWORD_NAME.source}|secret|token|credentials?|(?<=_)auth|(?:api|access|account|private|secret|signing|encryption|master|license|auth|app|client|subscription|service[_-]?role)[_ -]?key)(?:[_-](?:${anyOf(VARIANT)})|_?\d)?`,
  'i',
);
const SECRET_FIELD = new RegExp(`(?:${SECRET_NAME.source}|authorization|cookie)$`, 'i');
/** A field or a column can be named in any language. In running text, such labels are left to the sentences. */
const foreignField = lazy(() => new RegExp(`(?:${anyOf(PASSWORD)})$`, 'i'));

/** Names that end alike and mean something else. Only a value that looks generated overrules them. */
const OTHER_MEANING = new RegExp(
  `(?:^|[^a-z])(?:${[
    '(?:[be]o[stdm]|pad|unk|sep|cls|mask|start|end|stop|special|image|design|colou?r|theme|spacing|cancel(?:lation)?|injection|per|first|last|prev|next|page|unexpected|invalid)[_ .-]?token',
    '(?:render(?:ing)?|shadow|depth|blur|bloom|lighting|geometry|compute|compiler?|opt|optimi[sz](?:er|ation)|llvm|lint|run|first|second|third|final|last|next|current|single|multi|one|two|forward|backward|low|high|band|by|must|should|all|tests|checks?|boarding|season|fastcgi|uwsgi)[_.-]pass',
    '(?:use|has|is|show|hide|require|allow|enable|disable|skip|ask|forgot|min|max|existing|invalid|wrong|(?:errors?|messages?|labels?|placeholders?|hints?))[_.-]?(?:password|secret|token|auth)',
    'etc/passwd',
  ].join('|')})$`,
  'i',
);

const ASSIGNMENT = new RegExp(
  String.raw`(${SECRET_NAME.source})((?:\\?["']|\*\*)?[ \t]{0,20}(?::=|=>|=(?!=)|[:：](?!:)(?:\*\*)?(?: (?:str|string) =)?)[ \t]{0,20})(${QUOTED}|(?:[^\s"'\x60\\，。、；]|\\(?![nrt"])){1,4000})`,
  'gi',
);

/** A quoted string or an environment variable; a line of settings; a line of code; or a sentence. */
type Form = 'literal' | 'setting' | 'code' | 'prose';

export function* secretsInSettings(text: string): Generator<Span> {
  let from = 0;
  for (;;) {
    ASSIGNMENT.lastIndex = from;
    const match = ASSIGNMENT.exec(text);
    if (!match) return;
    const [whole, ending = '', joint = '', written = ''] = match;
    const lead = text.slice(Math.max(0, match.index - 40), match.index);
    const name = (/(?:design |etc\/)?[\w.-]*$/i.exec(lead)?.[0] ?? '') + ending;
    const isVariable = joint === '=' && /^[A-Z\d_ -]+$/.test(ending);
    const given = unquoted(written, match.index + whole.length - written.length);
    const value = given.quote ? given : bare(given, isVariable || PASSWORD_NAME.test(ending));
    const rest = text.slice(value.end, value.end + 20);
    const form = value.quote || isVariable ? 'literal' : formOf(lead, joint, value.text, rest);
    // What is no secret may hold the next assignment.
    from = value.start - value.quote.length;
    // The quotation mark may close a string that began before the name: "Password: " + name + "!"
    if (value.quote && /^[\s,;)+]/.test(value.text) && /\s|^.$/.test(value.text)) continue;
    // As a program's help writes it: --password=SECRET
    if (name.startsWith('--') && value.text === value.text.toUpperCase() && !/\d/.test(value.text))
      continue;
    if (!isSecret(name, value.text, form)) continue;
    from = value.end;
    // A bare number in JSON becomes a string, so that the JSON stays valid.
    yield !value.quote && joint.startsWith('"') ? { ...value, mask: `"${REDACTED}"` } : value;
  }
}

/** An unquoted value without the punctuation around it. A password may hold any inside. */
function bare(value: Value, anyCharacter: boolean): Value {
  return trimmed(anyCharacter ? value : trimmed(value, /(?:[&;,]|\)\]).*/), /[.,;:)\]}]{1,4}$/);
}

function formOf(lead: string, joint: string, value: string, rest: string): Form {
  const isName = /^[A-Za-z_$][\w$]*$/.test(value);
  const isDeclared =
    /(?:\b(?:const|let|var|type|val) |\b(?:self|this)\.)[\w$]*$/.test(lead) ||
    (joint === ' = ' && /, \w*$/.test(lead));
  if (isName && isDeclared && joint !== '=') return 'code';
  const endsExpression =
    joint === '='
      ? /^[,)]/.test(rest) && /(?:\w\(|, )\w*$/.test(lead)
      : joint.includes(':=') || /^(?:[;)]|,\s*(?:$|\n|\w+[,)])| [}|])/.test(rest);
  const isType = /^[A-Z][A-Za-z]+$/.test(value) && rest.startsWith(',');
  if (isName && !/\d/.test(value) && !isGenerated(value) && (endsExpression || isType))
    return 'code';
  const runsOn = /^ [^\s#/(-]/.test(rest) && joint !== '=';
  // Inside a string, "secret:mocks" is a name with a prefix.
  const isPrefix = joint === ':' && /["']$/.test(lead);
  return runsOn || isPrefix || (/[^ -~]/.test(value) && joint !== '=') ? 'prose' : 'setting';
}

export function isSecretName(name: string): boolean {
  return SECRET_FIELD.test(name) || (/[^ -~]/.test(name) && foreignField().test(name));
}

export function isSecret(name: string, value: string, form: Form = 'literal'): boolean {
  if (form === 'code' || isStandIn(value)) return false;
  const ending = SECRET_FIELD.exec(name)?.[0] ?? '';
  const isPassword =
    ending === '' || PASSWORD_NAME.test(name.slice(-ending.length - 1)) || /^secret/i.test(ending);
  const looks = looksOf(value);
  if (OTHER_MEANING.test(name)) return looks === LOOKS.unmistakable;
  // A URL may hold a secret of its own, as a webhook's does.
  if (isLocation(value) && !/:\/\/.*\/[\w-]{20}/.test(value)) return false;
  if (/^pwd/i.test(ending) && /^(?:[/~]|[A-Z]:)/.test(value)) return false;
  if (/^\d{1,2}$/.test(value)) return false;

  // "Token" and "auth" have many meanings, so their values must look more like secrets.
  const isVague = /(?<!(?:api|access|auth|admin|bot|secret)[_-]?)(?:token|auth)$/i.test(name);
  if (form === 'literal') {
    // A constant that spells its own name, as in an enum.
    const letters = (some: string): string => some.replace(/[^a-z\d]/gi, '').toLowerCase();
    if (letters(value) === letters(name) && letters(name) !== letters(ending)) return false;
    if (isMessage(value)) return false;
    if (isPassword) return true;
    if (/^(?:basic|bearer|token) /i.test(value)) return !isStandIn(value.replace(/^\w+ /, ''));
    if (isVague && /^(?:[a-z]{1,11}|<.*>|\d{1,5})$/i.test(value)) return false;
    if (ending === ending.toUpperCase()) return value.length >= 4;
    const isWords = /^[a-z]+(?:[_.-](?:[a-z]+|\d{1,3}))+$/.test(value);
    return value.length >= 8 && /^(?:\w+ )?\S+$/.test(value) && !(isVague && isWords);
  }

  if (isCode(value)) return false;
  if (!isPassword) {
    const isEnough = !isVague && form === 'setting' && looks >= LOOKS.possible;
    return value.length >= (form === 'prose' ? 12 : 8) && (isEnough || isGenerated(value));
  }
  if (form === 'prose')
    return looks >= LOOKS.likely || (looks === LOOKS.possible && value.length >= 5);
  // `password=password` passes a variable along.
  if (!/\d|[!@#$%^&*+]./.test(value) && value.length < 24 && SECRET_NAME.test(value)) return false;
  return value.length >= 3 && !isMessage(value) && !/^\d{1,2}-\d{1,3}$/.test(value);
}

/** In a Markdown table, a column's head can mark its values as secrets. */
export function maskColumns(text: string): string {
  return text.replace(/(?:^\|.*(?:\r?\n)?){3,1000000}/gm, (table) => {
    const [head = [], ...rows] = table.split('\n').map((row) => row.split('|'));
    const names = head.map((name) => name.replace(/[*`]/g, '').trim().slice(0, 60));
    const isMarked = names.map(isSecretName);
    const masked = (cell: string, at: number): string => {
      const value = cell.replaceAll('`', '').trim();
      return isMarked[at] && /^[^\s:-]\S*$/.test(value) && isSecret(names[at] ?? '', value, 'prose')
        ? ` ${REDACTED} `
        : cell;
    };
    return [head, ...rows.map((row) => row.map(masked))].map((row) => row.join('|')).join('\n');
  });
}
