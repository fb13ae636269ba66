// Clients change their formats without notice, so each field is read on its own and a wrong type
// counts as missing. A schema library would also cost a hook more than its whole budget.

export type Json = Readonly<Record<string, unknown>>;

export function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function object(value: unknown): Json {
  return isObject(value) ? value : {};
}

export function items(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

/** A string that is not empty. */
export function text(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** A string, number or boolean as text, and else empty. `String` throws on some objects and on deep lists. */
export function scalar(value: unknown): string {
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : '';
}

export function integer(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isSafeInteger(value) ? value : undefined;
}

/** An object, also if it arrives as JSON inside a string. */
export function embedded(value: unknown): Json {
  if (typeof value !== 'string' || !/^\s*\{/.test(value)) return object(value);
  try {
    return object(JSON.parse(value));
  } catch {
    return {};
  }
}

/** The text of a string, of a block, or of a list of blocks. */
export function textOfBlocks(value: unknown): string {
  if (typeof value === 'string') return value;
  return [value]
    .flat()
    .flatMap((block) => text(block) ?? text(object(block).text) ?? [])
    .join('\n');
}
