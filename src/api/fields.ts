import * as z from 'zod';
import { isDateAlone, parseTime } from '../time.js';
import { LIMITS } from './limits.js';
import { EPISODE_TYPES, ROLES } from './vocabulary.js';

// The arguments that several requests share.

const hasText = (text: string): boolean => text.trim() !== '';

/** zod's own check copies the value, and keeps a record of each type that a part of it is not. */
function isPlainJson(value: unknown): boolean {
  if (typeof value !== 'object')
    return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  if (value === null) return true;
  if (Array.isArray(value)) return value.findIndex((item) => !isPlainJson(item)) < 0;
  return z.util.isPlainObject(value) && Object.values(value).every(isPlainJson);
}

export const name = z.string().max(LIMITS.nameCharacters).refine(hasText, 'must not be empty');
export const names = z.array(name).max(LIMITS.idsPerCall);
export const factIds = z.union([names, name.transform((uuid) => [uuid])]);
export const content = z.string().max(LIMITS.itemCharacters);
export const filledContent = content.refine(hasText, 'must not be empty');
export const query = z
  .string()
  .refine(hasText, 'must not be empty')
  .transform((text) => text.slice(0, LIMITS.queryCharacters));
export const fraction = z.number().min(0).max(1);
export const count = (most: number): z.ZodInt => z.int().min(1).max(most);
export const metadata = z.record(z.string(), z.unknown()).refine(isPlainJson, 'must be plain JSON');
export const path = z.string().max(LIMITS.pathCharacters);
export const project = name.optional();

function readTime(text: string, context: z.RefinementCtx): number {
  const parsed = text.length <= LIMITS.nameCharacters ? parseTime(text) : undefined;
  if (parsed === undefined)
    context.addIssue('must be an ISO 8601 time, such as 2026-03-14 or 2026-03-14T09:30:00Z');
  return parsed ?? z.NEVER;
}

export const time = z.string().transform(readTime);

/** Stands in for now. 16:00 in California is midnight in UTC, and must not pass for the next day's date. */
export const asOf = z.string().transform((text, context) => {
  const parsed = readTime(text, context);
  const hasClock = text.trim().length > 'YYYY-MM-DD'.length;
  return hasClock && isDateAlone(parsed) ? parsed + 1 : parsed;
});

export const message = z.strictObject({
  role: z.enum(ROLES),
  content,
  id: name.optional().describe('Makes a retry safe'),
  name: z.string().max(LIMITS.nameCharacters).optional().describe('Speaker'),
  createdAt: time.optional().describe('ISO 8601'),
  metadata: metadata.optional(),
  toolCall: z
    .strictObject({
      name,
      command: content.optional(),
      exitCode: z.int().optional(),
      filesRead: names.optional(),
      filesChanged: names.optional(),
    })
    .optional(),
});

export const dataItem = {
  data: filledContent.describe('Up to 1,000,000 characters'),
  type: z.enum(EPISODE_TYPES).describe('A message reads "Speaker: words"'),
  createdAt: time.optional().describe('ISO 8601'),
  metadata: metadata.optional(),
};
