import { entityNamed, type EntityName } from '../graph/names.js';

export interface NamedRecord {
  readonly entity: EntityName;
  readonly attributes: Record<string, unknown>;
}

const NAMING_FIELDS: Readonly<Record<string, EntityName['type']>> = {
  name: 'Object',
  title: 'Object',
  product: 'Object',
  service: 'Service',
  library: 'Library',
  company: 'Organization',
};
const MOST_RECORDS = 50;
const MOST_ATTRIBUTES = 20;
const LONGEST_VALUE = 200;

/** The things that a JSON episode describes: each top-level object with a name, and its plain fields. */
export function recordsIn(json: string): NamedRecord[] {
  return [parseIfJson(json)]
    .flat()
    .slice(0, MOST_RECORDS)
    .flatMap((item) => {
      if (typeof item !== 'object' || item === null) return [];
      const fields = Object.entries(item).filter(
        ([key, value]) => typeof value !== 'object' && `${key}${value}`.length <= LONGEST_VALUE,
      );
      const naming = fields.find(
        ([key, value]) =>
          Object.hasOwn(NAMING_FIELDS, key) && typeof value === 'string' && value.trim() !== '',
      );
      if (!naming) return [];
      const attributes = Object.fromEntries(
        fields.filter((field) => field !== naming).slice(0, MOST_ATTRIBUTES),
      );
      return { entity: entityNamed(String(naming[1]), NAMING_FIELDS[naming[0]]), attributes };
    });
}

/** Masking a secret can leave JSON that no longer parses. The text is searchable all the same. */
export function parseIfJson(json: string): unknown {
  try {
    return JSON.parse(json.replace(/^\ufeff/, ''));
  } catch {
    return undefined;
  }
}
