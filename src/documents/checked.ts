import * as z from 'zod';
import { check } from '../api/check.js';
import type { DocumentParser, ParsedDocument } from '../api/documents.js';
import { FACT_KINDS } from '../api/vocabulary.js';
import { ThreadloreError } from '../errors.js';
import { parseTime } from '../time.js';

/** A caller's parser, held to the shapes that ours keep by their types. */
export function checkedParser(parser: DocumentParser): DocumentParser {
  const { type, extensions } = check(
    z.object({
      type: z.string().trim().min(1),
      extensions: z.array(z.string().regex(/^\./, 'must start with a dot')),
    }),
    { type: parser?.type, extensions: parser?.extensions },
  );
  if (typeof parser.parse !== 'function')
    throw new ThreadloreError('INVALID_ARGUMENT', 'The parser has no parse function. Give it one.');
  return {
    type,
    extensions: extensions.map((extension) => extension.toLowerCase()),
    recognises: (file) => parser.recognises?.(file) ?? true,
    parse: async (file): Promise<ParsedDocument> =>
      check(parsedDocument(), await parser.parse(file)),
  };
}

function parsedDocument(): z.ZodType<ParsedDocument> {
  const words = z.string().trim().min(1);
  const attributes = z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
    .optional();
  const entity = z.strictObject({ name: words, type: words.optional(), attributes });
  const fact = z.strictObject({
    content: words,
    kind: z.enum(FACT_KINDS).exclude(['rule']).optional(),
    subject: entity.optional(),
    predicate: words.optional(),
    object: entity.optional(),
    files: z.array(words).optional(),
    importance: z.number().min(0).max(1).optional(),
    attributes,
    isChoice: z.boolean().optional(),
    hasEnded: z.boolean().optional(),
    key: words.optional(),
    replaces: z.array(words).optional(),
    replacedBy: z.array(words).optional(),
  });
  return z.strictObject({
    title: z.string().optional(),
    date: z
      .string()
      .refine((text) => parseTime(text) !== undefined, 'must be an ISO 8601 time')
      .optional(),
    sections: z.array(
      z.strictObject({
        headings: z.array(z.string()).optional(),
        text: z.string(),
        facts: z.array(fact).optional(),
        entities: z.array(entity).optional(),
      }),
    ),
    warnings: z.array(z.string()).optional(),
  });
}
