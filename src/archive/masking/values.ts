// What a value says of itself, whatever stands around it.

/** How much a value looks like a password. The less it does, the more its context must prove. */
export const LOOKS = {
  /** A placeholder, a reference, a path or a term of the trade. */
  unlike: 0,
  /** `swordfish` */
  word: 1,
  /** `482913`, `correct-horse-battery-staple` */
  possible: 2,
  /** `hunter2` */
  likely: 3,
  /** `Tr0ub4dor&3` */
  unmistakable: 4,
} as const;

/** The start of a longer value tells as much as the whole. */
const LONGEST_JUDGED = 120;

const REFERENCE =
  /\$[{(]|^\\?(?:\$[A-Z_][A-Z\d_]*$|\$[a-z_]+(?:[A-Z][a-z]+)*$|\$\d$|\$env:|\{\{|#\{|\{[\w.]*\}|%\w+%|(?:%(?:\(\w+\))?[\d$.]*l?[sduvq]-?)+$|process\.env|os\.(?:environ|getenv)|op:\/\/|!(?:vault|secret|Ref|Sub)$|arn:aws:)/;
const PLACEHOLDER =
  /^(?:<\/?[a-z_ -]+(?:>|$)|<[A-Z_-]+>|\[?REDACTED|\[[a-z_ -]+\]$|\.{3}|…|[*•●_.:?-]+$|(?:[A-Za-z]+[_ -]){0,3}(?:[xX]{3,}|\*{3,}|\.{3})$)/;
const SAMPLE =
  /^(?:[a-z]+[_-]){0,2}your[_ -][a-z_ -]+$|^[a-z_-]+[_-]here$|^(?:[a-z]+[_-])?(?:test|mock|fake|dummy|example|sample|placeholder)[_-](?:[a-z]+[_-])?(?:key|token)$/i;
const KEYWORD =
  /^(?:true|false|yes|no|on|off|null|none|nil|undefined|empty|(?:en|dis)abled|string|str|bytes|text|varchar|number|boolean|bool|int|any|unknown|required|optional|await|new|include|omit|same-origin|placeholder|[bs]crypt|base64|sha-?(?:1|256|384|512)|md5|utf-?8|argon2(?:id?|d)?|pbkdf2|[hre]s256|uint8array)$/i;

/** Names of algorithms, formats and products that have digits in them, and amounts with their units. */
const TERM = new RegExp(
  [
    /(?:sha3?|aes|rsa|[rhep]s|blake2[bs]?|secp|nistp|aes-?gcm)[-_]?(?:128|192|224|256|384|512|1024|2048|3072|4096)(?:[kr]1)?/,
    /(?:sha|md|rc|argon|pbkdf|pkcs#?|blake|oauth|saml|fido|wpa|ntlm|socks|tls|ssl|http|ipv|utf|ucs|latin|crc|rot|u?int|float|chacha|salsa)[-_]?v?\d{1,2}(?:\.\d)?/,
    /(?:base|arm|amd|win|windows|ubuntu|debian|node|python|php|java|vue|mysql|postgres|sqlite|psycopg|keepass|ios|android)-?\d{1,2}(?:\.\d{1,2}){0,2}/,
    /(?:rfc|iso|cve|cwe|fips|nist)[-_]?\d[\d-]{1,12}|(?:ed|x|curve)25519|poly1305|x\.?509|x86|x64|utf8mb4/,
    /(?<![a-z])(?:2fa|3des|e2ee?|i18n|l10n|a11y|k8s|s3|ec2|b64|auth0|1password|log4j|neo4j|v\d{1,2}(?:\.\d{1,3}){0,2})/,
    /^(?:min|max)?[-:=<>~]{0,2}\d{1,4}(?:(?:-|\.|-to-|\.\.)\d{1,4})?\+?-?(?:bits?|bytes?|char[a-z]*|digits?|letters?|words?|days?|hours?|min[a-z]*|months?|years?|factor|step|time|ms|[smhdkx]|[km]b|px|st|nd|rd|th|stellig[a-z]*)(?![a-z\d])/,
  ]
    .map(({ source }) => `(?:${source})(?!\\d)`)
    .join('|'),
  'gi',
);

const LOCATION =
  /^(?:[a-z][a-z\d+]*:\/\/|(?:~|\.\.?)\/|\/[a-z.][a-z\d_.-]*(?:\/|$)|\/Users\/|[A-Z]:\\)|^[\w@./-]+\.(?:[cm]?[jt]sx?|py|go|rs|rb|java|php|cs|sh|sql|html|md|txt|json|ya?ml|toml|xml|ini|conf|env|pem|key|crt|p12|kdbx|log|com|org|net|io|dev|local|internal)(?::[\d:-]+)?$/;
const CODE =
  /^(?:[!&*]?[A-Za-z_](?:[\w.?:]|(?<=\.)#)*!?[([<]|[&*]?[A-Za-z_]+(?:(?:\??\.|::|->)[A-Za-z_]+)+!?$|[[{(])/;
/** A ticket, a variable, an option, a date, a range, an address, an assignment, a pattern. */
const NOTATION =
  /^(?:(?:[A-Z]{2,10}-|#)\d{1,6}|[A-Z][A-Z\d]{0,2}[A-Z]*\d?(?:_(?:[A-Z]+\d{0,2}|\d))+|--?[a-z][\w=-]*|\d{1,4}(?:[-.:/,]\d{1,4})+(?:T[\d:.]+Z?)?|(?:min|max)\w*[=:]\d+|\d+[%+]|[A-Za-z]+\$\d)$|^[A-Z][A-Z_]+=.|%0A|%[\d.]*s\b|\w\|\w+\||\[\^/;
/** "SOC2-compliant", "case-sensitive-and-trimmed" */
const DESCRIPTION =
  /-(?:compliant|compatible|based|only|signed|encoded|hashed|encrypted|protected|managed|derived|generated|style|like)$|^[a-z-]+-(?:and|or|to|of|by|per)-[a-z-]+$/;

/** It stands in for a secret, or says that there is none. */
export function isStandIn(value: string): boolean {
  return (
    value.trim() === '' ||
    REFERENCE.test(value) ||
    PLACEHOLDER.test(value) ||
    SAMPLE.test(value) ||
    KEYWORD.test(value)
  );
}

export function isLocation(value: string): boolean {
  return LOCATION.test(value);
}

export function isCode(value: string): boolean {
  if (/^[\w.]+\.\w*(?:password|token|secret|key)\d$/i.test(value)) return true;
  return CODE.test(value) && !/^\w+\(\w+\)\w/.test(value);
}

/** One of `LOOKS`. */
export function looksOf(whole: string): number {
  const value = whole.length > LONGEST_JUDGED ? whole.slice(0, LONGEST_JUDGED) : whole;
  if (isStandIn(value) || isLocation(value) || isCode(value)) return LOOKS.unlike;
  if (NOTATION.test(value) || DESCRIPTION.test(value)) return LOOKS.unlike;
  if (/^\d+$/.test(value)) return value.length >= 4 ? LOOKS.possible : LOOKS.unlike;
  if (/\s/.test(value)) return LOOKS.word;

  const rest = /\d/.test(value) ? value.replace(TERM, '') : value;
  const numbers = rest.match(/\d+/g)?.length ?? 0;
  const hasSymbol = /[!@#$%^&*+]./.test(rest) || (numbers > 0 && /[!@#$%^&*+]/.test(rest));
  if (numbers === 0 && !hasSymbol) {
    if (rest !== value) return LOOKS.unlike;
    return /^\w+(?:-\w+){3,}$/.test(value) ? LOOKS.possible : LOOKS.word;
  }
  if (value.length < 5 || !/[A-Za-zÀ-ӿ]/.test(value)) return LOOKS.word;
  const hasBothCases = /[a-z]/.test(value) && /[A-Z]/.test(value);
  const isMixed = hasSymbol ? numbers > 0 : hasBothCases && numbers > 1;
  return isMixed && value.length >= 8 ? LOOKS.unmistakable : LOOKS.likely;
}

/** Tokens and keys are made by machines, so they are no row of words and numbers like `blue-500`. */
export function isGenerated(value: string): boolean {
  const looks = looksOf(value);
  if (looks === LOOKS.unlike) return false;
  if (looks === LOOKS.unmistakable) return true;
  const isName = /^[a-z]*(?:[A-Z][a-z]{2,}){2,}[A-Z]?\d{0,2}$/.test(value);
  if (looks === LOOKS.word)
    return /^[a-z]{20,}$/i.test(value) && !isName && !/token|key/i.test(value);
  return !isName && /[a-z]\d|\d[a-z]|\d{5}|\d{4}-|[!@#$%^&*+]/i.test(value.replace(TERM, ''));
}
