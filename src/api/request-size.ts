import { ThreadloreError } from '../errors.js';
import { LIMITS } from './limits.js';

// What a transport refuses before it parses a request.

export function requestTooLarge(): ThreadloreError {
  return new ThreadloreError(
    'LIMIT_EXCEEDED',
    'The request is over the limit of 8 MB. Send it as several smaller ones.',
    { limit: LIMITS.requestBytes },
  );
}

export function tooDeep(what: string): ThreadloreError {
  return new ThreadloreError(
    'LIMIT_EXCEEDED',
    `${what} is nested more than ${LIMITS.nesting} levels deep. Flatten it and call again.`,
    { limit: LIMITS.nesting },
  );
}

/** The refusal for JSON of so many small things that parsing it could exhaust the heap. */
export function tooManyParts(json: string): ThreadloreError | undefined {
  let [parts, values, depth, deepest, isInString] = [0, 0, 0, 0, false];
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += Number(character === '\\');
    else if (character === ',') values++;
    else if (character === ':') parts++;
    else if (character === '}' || character === ']') depth--;
    else if (character === '{' || character === '[') {
      parts++;
      deepest = Math.max(deepest, ++depth);
    }
  }
  if (parts > LIMITS.requestParts)
    return deepest > LIMITS.nesting
      ? tooDeep('The request')
      : tooMany('objects, lists and fields', LIMITS.requestParts);
  return values >= LIMITS.requestValues ? tooMany('values', LIMITS.requestValues) : undefined;
}

function tooMany(things: string, limit: number): ThreadloreError {
  return new ThreadloreError(
    'LIMIT_EXCEEDED',
    `The request is over the limit of ${limit.toLocaleString('en-US')} ${things}. Send it as several smaller ones.`,
    { limit },
  );
}
