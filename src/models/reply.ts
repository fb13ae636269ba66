import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import * as z from 'zod';
import { checkNesting } from '../api/check.js';

// Small models wrap their JSON in prose, echo the schema and repeat themselves. What can be read
// without guessing is read; the rest is asked for again.

const STARTS_TRIED = 5;
const UNSENT = ['$schema', 'default', 'minLength'];

/** In the subset that providers can enforce: every field required, and no others. */
export function strictSchema(reply: z.ZodObject): Record<string, unknown> {
  const schema = z.toJSONSchema(reply, {
    override: ({ jsonSchema }) => {
      UNSENT.forEach((key) => delete jsonSchema[key]);
      if (jsonSchema.properties) jsonSchema.required = Object.keys(jsonSchema.properties);
    },
  });
  return Object.fromEntries(Object.entries(schema).filter(([key]) => !UNSENT.includes(key)));
}

/** The reply in `text`, or undefined if there is none. A bad item of a list is left out. */
export function readReply<Reply extends z.ZodObject>(
  text: string,
  reply: Reply,
): z.output<Reply> | undefined {
  const body = text.replace(/^\s*<think>[^]*?<\/think>/, '');
  for (
    let at = body.indexOf('{'), tries = 0;
    at >= 0 && tries < STARTS_TRIED;
    at = body.indexOf('{', at + 1), tries++
  ) {
    const found = objectAt(body.slice(at));
    const read = found && (fitted(found, reply) ?? fitted(found.properties, reply));
    if (read) return read;
  }
  return undefined;
}

function objectAt(text: string): Record<string, unknown> | undefined {
  const errors: ParseError[] = [];
  try {
    const value = parse(text, errors, { allowTrailingComma: true }) as Record<string, unknown>;
    checkNesting(value, 'The reply');
    if (errors.length === 0) return value;
    // What follows a whole object does no harm, so it is read again without that.
    const [{ offset, error } = { offset: 0, error: 0 }] = errors;
    const isTrailing = ['EndOfFileExpected', 'InvalidSymbol', 'UnexpectedEndOfString'].includes(
      printParseErrorCode(error),
    );
    const head = text.slice(0, offset).trimEnd();
    return isTrailing && head.endsWith('}') ? objectAt(head) : undefined;
  } catch {
    // Nested too deeply.
    return undefined;
  }
}

function fitted<Reply extends z.ZodObject>(
  found: unknown,
  reply: Reply,
): z.output<Reply> | undefined {
  if (typeof found !== 'object' || found === null) return undefined;
  const given = found as Record<string, unknown>;
  const fields = Object.entries<z.ZodType>(reply.shape);
  const isGiven = ([name, field]: [string, z.ZodType]): boolean =>
    field instanceof z.ZodArray ? Array.isArray(given[name]) : given[name] !== undefined;
  if (!fields.some(isGiven)) return undefined;

  const counts = { given: 0, sound: 0 };
  const mended = fields.map(([name, field]) => {
    if (!(field instanceof z.ZodArray)) return [name, given[name]];
    const items: unknown[] = Array.isArray(given[name]) ? given[name] : [];
    const distinct = [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
    const sound = distinct.filter((item) => z.safeParse(field.element, item).success);
    counts.given += distinct.length;
    counts.sound += sound.length;
    return [name, sound];
  });
  return counts.given > 0 && counts.sound === 0
    ? undefined
    : reply.safeParse(Object.fromEntries(mended)).data;
}
