import * as z from 'zod';
import { quote, ThreadloreError } from '../errors.js';
import { LIMITS } from './limits.js';
import { tooDeep } from './request-size.js';

const MOST_PROBLEMS_NAMED = 3;
const SHORT_LIST = 20;
/** No argument takes more items. */
const LONGEST_LIST = LIMITS.pathsPerCall;

/** Returns the request in checked form, or throws an error that names each wrong argument. */
export function check<Schema extends z.ZodType>(
  schema: Schema,
  request: unknown,
): z.output<Schema> {
  checkNesting(request, 'The request');
  const given = upToFirstFault(schema, withoutNulls(request ?? {}), SHORT_LIST);
  const result = schema.safeParse(given, { reportInput: true });
  if (result.success) return result.data;
  const issues = result.error.issues.map(limitBehind);
  const code = issues.some(isOverLimit) ? 'LIMIT_EXCEEDED' : 'INVALID_ARGUMENT';
  const problems = issues.slice(0, MOST_PROBLEMS_NAMED).map(describe).join('; ');
  throw new ThreadloreError(code, `${problems}. Correct that and call again.`);
}

/** Level by level, because recursion is what deep nesting breaks. */
export function checkNesting(value: unknown, what: string): void {
  let level = new Set([value].filter(isNested));
  for (let depth = 1; level.size > 0; depth++) {
    if (depth > LIMITS.nesting) throw tooDeep(what);
    level = new Set([...level].flatMap((item) => Object.values(item).filter(isNested)));
  }
}

/**
 * zod keeps a record of every fault, and a request can have millions. So lists are cut after their first
 * wrong item, which fails the request just the same. Only a short one at the top has all its faults named.
 */
function upToFirstFault(schema: unknown, value: unknown, longestWhole = 0): unknown {
  if (!isNested(value)) return value;
  if (schema instanceof z.ZodOptional) return upToFirstFault(schema.unwrap(), value, longestWhole);
  if (schema instanceof z.ZodUnion)
    return schema.options.reduce<unknown>(
      (cut, option) => upToFirstFault(option, cut, longestWhole),
      value,
    );
  if (schema instanceof z.ZodObject && !Array.isArray(value)) {
    const fields = Object.entries<unknown>(schema.shape).flatMap(([name, field]) => {
      const given = (value as Record<string, unknown>)[name];
      return isNested(given) ? [[name, upToFirstFault(field, given, longestWhole)] as const] : [];
    });
    return fields.length > 0 ? { ...value, ...Object.fromEntries(fields) } : value;
  }
  if (!(schema instanceof z.ZodArray) || !Array.isArray(value)) return value;
  const items: unknown[] = [];
  for (const given of value.slice(0, LONGEST_LIST + 1)) {
    items.push(upToFirstFault(schema.element, given));
    if (value.length > longestWhole && !z.safeParse(schema.element, items.at(-1)).success) break;
  }
  return items;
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

/** A list that is too long fails every option of a union, which hides the reason. */
function limitBehind(issue: z.core.$ZodIssue): z.core.$ZodIssue {
  if (issue.code !== 'invalid_union') return issue;
  const [limit] = issue.errors.find((faults) => faults.every(isOverLimit)) ?? [];
  return limit ? { ...limit, path: [...issue.path, ...limit.path] } : issue;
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
