import { clip } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { secretsInCommands } from './masking/commands.js';
import { LABEL_STEM } from './masking/languages.js';
import { secretsInSentences } from './masking/sentences.js';
import { isSecret, isSecretName, maskColumns, secretsInSettings } from './masking/settings.js';
import {
  PRIVATE_KEY_BLOCK,
  RANDOM_SECRETS,
  SECRET_SHAPES,
  SECRETS_IN_PLACE,
} from './masking/shapes.js';
import { masked, REDACTED } from './masking/spans.js';
import { isStandIn, LOOKS, looksOf } from './masking/values.js';

export { REDACTED };

const PRIVATE_OPENING = /<private>(?!`| tags?\b)/i;

/** A field's name is looked at again for each item of its list, and only its end tells. */
const LONGEST_NAME = 100;
/** A mask can bring a value within reach of its label. Only a text made to that end needs more rounds. */
const MOST_ROUNDS = 5;

/** What a text must hold to be worth a kind of pattern. Compiling them all would take a tenth of a hook's time. */
const HINTS = {
  shape: /(?:^|[^\w.+/=-])[\w.+/=-]{13}/,
  place: /@|pass|pw|secret|token|key|auth|bearer|cookie|sig(?:nature)?=/i,
  command: /[ "'`]-|^-| \/p|[|<]|pass|auth|user|secret|identified|vault|sqlplus|pdp |SecureString/i,
} as const;

/** Text as it may be stored: well-formed, without `<private>` parts, and with credentials masked. */
export function redact(text: string): string {
  let clean = withoutPrivate(text.toWellFormed());
  for (let round = 0, before = ''; round < MOST_ROUNDS && clean !== before; round++)
    [before, clean] = [clean, maskSecrets(clean)];
  return clean;
}

function maskSecrets(text: string): string {
  let clean = text;
  if (clean.includes('PRIVATE KEY')) clean = clean.replace(PRIVATE_KEY_BLOCK, REDACTED);
  if (HINTS.shape.test(clean)) clean = clean.replace(SECRET_SHAPES, REDACTED);
  if (HINTS.command.test(clean)) clean = masked(clean, secretsInCommands(clean));
  const hasPlace = HINTS.place.test(clean);
  for (const pattern of hasPlace ? SECRETS_IN_PLACE : [])
    clean = maskAfter(clean, pattern, (value) => !isStandIn(value));
  const hasLabel = LABEL_STEM.test(clean.toLowerCase());
  if (hasPlace || hasLabel) {
    if (clean.includes('|')) clean = maskColumns(clean);
    if (/[:：=]/.test(clean)) clean = masked(clean, secretsInSettings(clean));
  }
  if (hasLabel) clean = masked(clean, secretsInSentences(clean));
  for (const pattern of hasPlace && /\d/.test(clean) ? RANDOM_SECRETS : [])
    clean = maskAfter(clean, pattern, (value) => looksOf(value) >= LOOKS.possible);
  return clean;
}

/** Masks what a match has after its first group. */
function maskAfter(text: string, pattern: RegExp, counts: (value: string) => boolean): string {
  return text.replace(pattern, (match: string, kept: string) =>
    counts(match.slice(kept.length)) ? kept + REDACTED : match,
  );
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
          visit(inner, key === 'value' && isSecretName(name) ? name : key.slice(-LONGEST_NAME)),
        ]),
      );
    }
    if (typeof item !== 'string' && typeof item !== 'number') return item;
    const hasHint = HINTS.place.test(name) || LABEL_STEM.test(name.toLowerCase());
    if (hasHint && isSecretName(name) && isSecret(name, String(item))) return REDACTED;
    return typeof item === 'string' ? redact(item) : item;
  };
  return visit(value, '') as Value;
}
