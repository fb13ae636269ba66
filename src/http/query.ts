import * as z from 'zod';

const NUMBER_OR_BOOLEAN = /^(?:true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?)$/;

/** A query's values are all text, so those that should be numbers or booleans are read as JSON. */
export function argumentsIn(
  query: Record<string, string>,
  { shape }: z.ZodObject,
): Record<string, unknown> {
  const entries = Object.entries(query).map(([name, value]): [string, unknown] => {
    const field: unknown = Object.hasOwn(shape, name) && shape[name];
    const isJson =
      field instanceof z.ZodOptional &&
      ['number', 'boolean'].includes((field.unwrap() as z.ZodType).type) &&
      NUMBER_OR_BOOLEAN.test(value);
    return [name, isJson ? JSON.parse(value) : value];
  });
  return Object.fromEntries(entries);
}
