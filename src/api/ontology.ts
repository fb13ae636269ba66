import * as z from 'zod';
import { LIMITS } from './limits.js';
import { FIELD_TYPES } from './vocabulary.js';

// Typed fields, for `memory_extract` and as the attributes of custom types.

/** The fields that every node or edge has, in any spelling. */
const RESERVED_ATTRIBUTES = new Set(
  'uuid name groupid labels createdat summary attributes nameembedding fact validat invalidat expiredat episodes aliases'.split(
    ' ',
  ),
);
/** Threadlore gives these their meaning itself. */
const RESERVED_TYPES = new Set(
  'entity episode community user project file runs fixedby failswith'.split(' '),
);

const plain = (name: string): string => name.toLowerCase().replaceAll('_', '');
const identifier = z
  .string()
  .regex(/^[A-Za-z]\w{0,63}$/, 'must be a letter and then up to 63 letters, digits or underscores');
const description = z.string().max(LIMITS.descriptionCharacters);

function namedList<Item extends z.ZodType<{ name: string }>>(
  item: Item,
  most: number,
): z.ZodArray<Item> {
  return z
    .array(item)
    .max(most)
    .refine(
      (items) => new Set(items.map(({ name }) => plain(name))).size === items.length,
      'must not have a name twice',
    );
}

const value = {
  name: identifier,
  description: description.optional(),
  pattern: z.string().max(LIMITS.nameCharacters).optional().describe('For regex; RE2 syntax'),
};
const hasPattern = [
  ({ type, pattern }: { type: string; pattern?: string }) =>
    (type === 'regex') === (pattern !== undefined),
  'must have a pattern if its type is regex, and only then',
] as const;

export interface Field {
  name: string;
  type: (typeof FIELD_TYPES)[number];
  description?: string | undefined;
  pattern?: string | undefined;
  /** Of an object. */
  fields?: Field[] | undefined;
}

const field: z.ZodType<Field, Field> = z
  .strictObject({
    ...value,
    type: z.enum(FIELD_TYPES),
    get fields() {
      return fields.optional().describe('For object');
    },
  })
  .refine(...hasPattern)
  .refine(
    (given) => (given.type === 'object') === (given.fields !== undefined),
    'must have fields if its type is object, and only then',
  );
export const fields = namedList(field, LIMITS.fields).min(1);

const attribute = z
  .strictObject({
    ...value,
    name: identifier.refine(
      (name) => !RESERVED_ATTRIBUTES.has(plain(name)),
      'is reserved, so choose another name',
    ),
    type: z.enum(FIELD_TYPES).exclude(['object']),
  })
  .refine(...hasPattern);

const entityType = z.strictObject({
  name: identifier.refine(
    (name) => !RESERVED_TYPES.has(plain(name)),
    'is reserved, so choose another name',
  ),
  description: description.describe('How to tell one'),
  attributes: namedList(attribute, LIMITS.attributes).optional(),
});
const edgeType = entityType.extend({
  sourceTargets: z
    .array(z.strictObject({ source: identifier.optional(), target: identifier.optional() }))
    .max(LIMITS.types)
    .optional()
    .describe('The entity types that it may join. Default: any'),
});

export const ontology = z.strictObject({
  entityTypes: namedList(entityType, LIMITS.types).optional(),
  edgeTypes: namedList(edgeType, LIMITS.types).optional(),
  excludedEntityTypes: z
    .array(identifier)
    .max(LIMITS.fields)
    .optional()
    .describe('Never extract these'),
  excludedEdgeTypes: z.array(identifier).max(LIMITS.fields).optional(),
});

export type Ontology = z.output<typeof ontology>;
export type EntityType = z.output<typeof entityType>;
export type EdgeType = z.output<typeof edgeType>;
