import { quote, ThreadloreError } from '../errors.js';
import type { EdgeType, EntityType, Field } from './ontology.js';

// The library takes a zod object wherever a tool takes a list of fields.

interface JsonSchema {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly format?: string;
  readonly pattern?: string;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly JsonSchema[];
  readonly properties?: Readonly<Record<string, JsonSchema>>;
}

/** A zod object, of whichever copy of zod 4.2 or later the caller has. */
export interface ZodObject {
  readonly toJSONSchema: (options: { io: 'input'; unrepresentable: 'any' }) => unknown;
}

type WithZod<Type> = Omit<Type, 'attributes' | 'description'> & {
  /** Default: that of the zod object. */
  description?: string;
  attributes?: ZodObject | EntityType['attributes'];
};

export interface ZodTypes {
  entityTypes?: WithZod<EntityType>[];
  edgeTypes?: WithZod<EdgeType>[];
}

const TYPES: Readonly<Record<string, Field['type']>> = {
  date: 'date',
  'date-time': 'dateTime',
  email: 'email',
  e164: 'phone',
  integer: 'number',
  number: 'float',
  boolean: 'boolean',
};

/** A request with some of its fields converted. It is checked afterwards, like any other. */
export function converted<Request>(
  request: unknown,
  converters: Record<string, (given: unknown) => unknown>,
): Request {
  const entries = Object.entries({ ...(request as Record<string, unknown>) }).map(
    ([key, value]): [string, unknown] => [
      key,
      Object.hasOwn(converters, key) ? converters[key]?.(value) : value,
    ],
  );
  return Object.fromEntries(entries) as Request;
}

export function asFields(given: unknown): unknown {
  const schema = jsonSchemaOf(given);
  return schema ? fieldsOf(schema) : given;
}

export function asTypes(given: unknown): unknown {
  if (!Array.isArray(given)) return given;
  return given.map((type: Partial<WithZod<EntityType>> | null) => {
    const schema = jsonSchemaOf(type?.attributes);
    return schema
      ? { description: schema.description, ...type, attributes: fieldsOf(schema) }
      : type;
  });
}

function jsonSchemaOf(given: unknown): JsonSchema | undefined {
  const schema = given as Partial<ZodObject> | null | undefined;
  return typeof schema?.toJSONSchema === 'function'
    ? (schema.toJSONSchema({ io: 'input', unrepresentable: 'any' }) as JsonSchema)
    : undefined;
}

function fieldsOf({ properties = {} }: JsonSchema): Field[] {
  return Object.entries(properties).map(([name, given]): Field => {
    const [only, ...others] = (given.anyOf ?? [given]).filter(({ type }) => type !== 'null');
    const schema = others.length === 0 && only ? only : {};
    const [kind = ''] = [schema.type ?? []].flat().filter((type) => type !== 'null');
    const field = { name, description: given.description ?? schema.description };
    const type = TYPES[schema.format ?? ''] ?? TYPES[kind];
    if (type) return { ...field, type };
    if (kind === 'object') return { ...field, type: 'object', fields: fieldsOf(schema) };
    if (kind !== 'string')
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `The field ${quote(name)} has a zod type that cannot be filled. Use a string, number, boolean, enum, z.iso date or object.`,
      );
    // A zod pattern may match anywhere, and a field's must match all of it.
    const pattern =
      schema.enum
        ?.map((option) =>
          String(option).replace(/[^\w\s]/g, (mark) => (mark < '\x7f' ? `\\${mark}` : mark)),
        )
        .join('|') ??
      (schema.pattern &&
        (/^\^.*\$$/.test(schema.pattern) ? schema.pattern : `.*(?:${schema.pattern}).*`));
    return pattern ? { ...field, type: 'regex', pattern } : { ...field, type: 'text' };
  });
}
