import * as z from 'zod';
import type { Field } from '../../api/ontology.js';
import { messageOf, quote, ThreadloreError } from '../../errors.js';
import { oneLine } from '../../text/clip.js';
import { parseTime } from '../../time.js';
import { inZone, timeIn } from './zones.js';

export type Value = string | number | boolean;

/** A field that holds a value, with its place in its object. */
export interface Leaf extends Field {
  readonly path: string;
  /** The value in its proper form, or undefined if it does not fit the type. */
  readonly read: (text: string, zone?: string) => Value | undefined;
}

const LONGEST_VALUE = 2_000;
const NUMBER = /^[$€£¥]? ?(-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?)$/;

const READERS: Readonly<Record<Exclude<Field['type'], 'object' | 'regex'>, Leaf['read']>> = {
  text: (text) => text,
  number: (text) => [numberIn(text)].find(Number.isSafeInteger),
  float: (text) => [numberIn(text)].find(Number.isFinite),
  boolean: (text) =>
    /^(?:true|yes)$/i.test(text) ? true : /^(?:false|no)$/i.test(text) ? false : undefined,
  date: (text) => (parseTime(text) === undefined ? undefined : text.slice(0, 10)),
  dateTime: (text, zone = 'UTC') => {
    const time = text.length > 10 ? timeIn(text, zone) : undefined;
    return time === undefined ? undefined : inZone(time, zone);
  },
  email: (text) => z.email().safeParse(text).data,
  phone: (text) =>
    /^\+?[\d ().-]+$/.test(text)
      ? /^\+?\d{7,15}$/.exec(text.replace(/[ ().-]/g, ''))?.[0]
      : undefined,
  postalCode: (text) =>
    /^(?=.*\d)(?=.{3,10}$)[A-Z\d]+(?:[ -][A-Z\d]+)?$/.exec(text.toUpperCase())?.[0],
};

/** Throws if a pattern is not one that RE2 takes. */
export async function leavesOf(fields: readonly Field[], prefix = ''): Promise<Leaf[]> {
  const leaves: Leaf[] = [];
  for (const field of fields) {
    const path = prefix + field.name;
    if (field.type === 'object') {
      const inner = await leavesOf(field.fields ?? [], `${path}.`);
      const within = (own?: string): string => [field.description, own].filter(Boolean).join(': ');
      leaves.push(...inner.map((leaf) => ({ ...leaf, description: within(leaf.description) })));
      continue;
    }
    const read =
      field.type === 'regex' ? await matcher(path, field.pattern ?? '') : READERS[field.type];
    leaves.push({
      ...field,
      path,
      read: (text, zone) => (text.length > LONGEST_VALUE ? undefined : read(text.trim(), zone)),
    });
  }
  return leaves;
}

/** What a model writes where it has no value. */
export function isBlank(text: string): boolean {
  return /^(?:null|undefined|n\/a|not (?:given|provided|specified|stated))?$/i.test(text.trim());
}

export function describeLeaf({ path, type, pattern, description }: Leaf): string {
  return oneLine(
    `${path} (${pattern === undefined ? type : `text matching ${pattern}`})${description ? `: ${description}` : ''}`,
  );
}

/** RE2 takes time in proportion to the text, whatever the pattern. */
async function matcher(path: string, pattern: string): Promise<Leaf['read']> {
  const { RE2JS } = await import('re2js');
  try {
    const compiled = RE2JS.compile(pattern);
    return (text) => (compiled.matches(text) ? text : undefined);
  } catch (error) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `The pattern of ${quote(path)} cannot be used: ${messageOf(error).slice(0, 200)}. Write it in RE2 syntax, which has no lookaround or backreferences.`,
    );
  }
}

function numberIn(text: string): number {
  return Number(NUMBER.exec(text)?.[1]?.replaceAll(',', '') ?? NaN);
}
