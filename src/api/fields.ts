import * as z from 'zod';
import { parseTime } from '../time.js';
import { LIMITS } from './limits.js';
import { EPISODE_TYPES, ROLES } from './vocabulary.js';

// The arguments that several requests share.

const hasText = (text: string): boolean => text.trim() !== '';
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
export const metadata = z
  .record(z.string(), z.unknown())
  .refine((fields) => z.json().safeParse(fields).success, 'must be plain JSON');
export const project = name.optional();

export const time = z.string().transform((text, context) => {
  const parsed = parseTime(text);
  if (parsed === undefined)
    context.addIssue('must be an ISO 8601 time, such as 2026-03-14 or 2026-03-14T09:30:00Z');
  return parsed ?? z.NEVER;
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
