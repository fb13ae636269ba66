import * as z from 'zod';
import { quote, ThreadloreError } from '../errors.js';
import { LIMITS } from './limits.js';

const MOST_PROBLEMS_NAMED = 3;
const SHORT_LIST = 20;

/** Returns the request in checked form, or throws an error that names each wrong argument. */
export function check<Schema extends z.ZodType>(
  schema: Schema,
  request: unknown,
): z.output<Schema> {
  checkNesting(request, 'The request');
  const given = upToFirstFault(schema, withoutNulls(request ?? {}));
  const result = schema.safeParse(given, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  const code = issues.some(isOverLimit) ? 'LIMIT_EXCEEDED' : 'INVALID_ARGUMENT';
  const problems = issues.slice(0, MOST_PROBLEMS_NAMED).map(describe).join('; ');
  throw new ThreadloreError(code, `${problems}. Correct that and call again.`);
}

/** Level by level, because recursion is what deep nesting breaks. */
export function checkNesting(value: unknown, what: string): void {
  let level = new Set([value].filter(isNested));
  for (let depth = 1; level.size > 0; depth++) {
    if (depth > LIMITS.nesting) {
      throw new ThreadloreError(
        'LIMIT_EXCEEDED',
        `${what} is nested more than ${LIMITS.nesting} levels deep. Flatten it and call again.`,
        { limit: LIMITS.nesting },
      );
    }
    level = new Set([...level].flatMap((item) => Object.values(item).filter(isNested)));
  }
}

export function requestTooLarge(): ThreadloreError {
  return new ThreadloreError(
    'LIMIT_EXCEEDED',
    'The request is over the limit of 8 MB. Send it as several smaller ones.',
    { limit: LIMITS.requestBytes },
  );
}

/**
 * zod keeps a record of every fault, and a request can have millions. So each long list is cut after its
 * first wrong item, which fails the request just the same.
 */
function upToFirstFault(schema: z.ZodType, request: unknown): unknown {
  if (!(schema instanceof z.ZodObject) || !isNested(request) || Array.isArray(request))
    return request;
  const fields = new Map<string, unknown>(Object.entries(schema.shape));
  return Object.fromEntries(
    Object.entries(request).map(([name, value]: [string, unknown]) => {
      const list = listIn(fields.get(name));
      if (!list || !Array.isArray(value) || value.length <= SHORT_LIST) return [name, value];
      const at = value.findIndex((item) => !z.safeParse(list.element, item).success);
      return [name, at < 0 ? value : value.slice(0, at + 1)];
    }),
  );
}

function listIn(field: unknown): z.ZodArray | undefined {
  if (field instanceof z.ZodOptional) return listIn(field.unwrap());
  if (field instanceof z.ZodUnion) return field.options.map(listIn).find(Boolean);
  return field instanceof z.ZodArray ? field : undefined;
}

function isNested(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** Models often write null for an argument that they mean to leave out. Metadata stays as it is. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  const entries = Object.entries(value).filter(([, field]) => field !== null);
  return Object.fromEntries(
    entries.map(([key, field]) => [key, key === 'metadata' ? field : withoutNulls(field)]),
  );
}

function isOverLimit(issue: z.core.$ZodIssue): boolean {
  return issue.code === 'too_big' && (issue.origin === 'string' || issue.origin === 'array');
}

function describe(issue: z.core.$ZodIssue): string {
  const path = issue.path.map((key) =>
    typeof key === 'number' ? `[${key}]` : `.${String(key).slice(0, 40)}`,
  );
  const argument = path.join('').slice(1, 200) || 'The request';
  switch (issue.code) {
    case 'invalid_type':
      if (issue.input === undefined) return `${argument} is required`;
      return `${argument} must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
    case 'invalid_value':
      return `${argument} must be one of ${issue.values.join(', ')}`;
    case 'unrecognized_keys':
      return `${argument} takes no ${issue.keys.slice(0, MOST_PROBLEMS_NAMED).map(quote).join(' or ')}`;
    case 'too_big': {
      const most = issue.maximum.toLocaleString('en-US');
      if (!isOverLimit(issue)) return `${argument} must be at most ${most}`;
      return `${argument} is over the limit of ${most} ${issue.origin === 'array' ? 'items' : 'characters'}, so split it`;
    }
    case 'too_small':
      return issue.origin === 'array'
        ? `${argument} must not be empty`
        : `${argument} must be at least ${issue.minimum}`;
    case 'invalid_union':
      if (issue.errors.length === 0) return `${argument} ${issue.message}`;
      return `${argument} must be a string or a list of strings`;
    default:
      return `${argument} ${issue.message}`;
  }
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  int: 'a whole number',
  array: 'a list',
  object: 'an object',
  record: 'an object',
  boolean: 'true or false',
};
