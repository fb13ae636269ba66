import * as z from 'zod';
import { LIMITS } from '../api/limits.js';
import { EPISODE_TYPES, FACT_KINDS, ROLES, THREAD_SOURCE } from '../api/vocabulary.js';
import { checkNesting } from '../api/check.js';
import { OWNER, PROVENANCES } from '../archive/episodes.js';
import { redact } from '../archive/redact.js';
import type { EntityName } from '../graph/names.js';
import { TURN } from '../graph/turns.js';
import { LATEST_TIME } from '../time.js';

// What replicas exchange. A record never changes; it can only be forgotten.

/** Raise it with any change that an older replica would misread. That one then lets such records wait. */
export const RECORD_VERSION = 2;
const PROVENANCE_OF_VERSION_2 = /"provenance":"(?:script|plan|commit|summary|withdrawn)"/;
const SOURCE_OF_VERSION_2 =
  /"kind":"(?:conversation|data)","source":"(?!(?:claude-code|codex|cursor|agent|http|direct)")/;
export const RECORD_KINDS = ['statement', 'ending', 'episode'] as const;
export type RecordKind = (typeof RECORD_KINDS)[number];

/** A record on its way. With no body, it says that the record of this id is forgotten. */
export interface Envelope {
  readonly id: string;
  readonly kind: string;
  readonly version: number;
  readonly body: string | null;
}

/** The lowest that can hold it, so that a teammate who has not upgraded still gets all the rest. */
export function versionOf(body: string | null): number {
  return [PROVENANCE_OF_VERSION_2, SOURCE_OF_VERSION_2].some((mark) => mark.test(body ?? ''))
    ? 2
    : 1;
}

/** `OWNER` stands for the user of whichever store it is in. */
export function isAuthorName(name: string): boolean {
  return name !== OWNER && /\S/.test(name) && !/\p{Cc}/u.test(name);
}

/** Stands for the shared project, which each replica names for itself. */
export const THIS_PROJECT: EntityName = { name: '', type: 'Project' };

export function isThisProject({ name, type }: EntityName): boolean {
  return name === THIS_PROJECT.name && type === THIS_PROJECT.type;
}

/** What is stored is the masked text, and masking can leave nothing. */
export function hasText(given: string): boolean {
  return /\S/.test(redact(given));
}

const MOST_PARTS = 5_000;

const time = z.int().min(-LATEST_TIME).max(LATEST_TIME);
const name = z.string().max(10 * LIMITS.nameCharacters);
// Masking can make a text longer than it was when it passed the limit.
const text = z.string().max(2 * LIMITS.itemCharacters);
const author = name.refine((given) => isAuthorName(given) && isAuthorName(redact(given)));
const digest = z.string().regex(/^[\da-f]{32}$/);
const turn = z.string().regex(TURN);
const fields = z.record(z.string(), z.unknown());
const entity = z
  .object({ name: text, type: name.refine(hasText) })
  .refine((given) => isThisProject(given) || hasText(given.name));

const statement = z.object({
  author,
  /** The message or note that states it, which need not travel. */
  episode: z.guid(),
  provenance: z.enum(PROVENANCES),
  origin: z.enum(['rules', 'model', 'wording']),
  validAt: time,
  turn,
  text: text.refine(hasText),
  kind: z.enum(FACT_KINDS),
  relation: name,
  topic: name.refine(hasText).optional(),
  rating: z.number().min(0).max(1),
  endsAt: time.optional(),
  attributes: fields.optional(),
  source: entity,
  target: entity,
  mentions: z.array(entity).max(MOST_PARTS),
  stances: z.array(z.object({ question: text, answer: text, purpose: text })).max(MOST_PARTS),
  /** The ids of the statements that caused it. */
  causes: z.array(z.guid()).max(MOST_PARTS),
});

const ending = z.object({
  key: digest,
  topic: digest.nullable(),
  at: time,
  turn,
  /** The id of the statement that takes its place. */
  successor: z.guid().optional(),
});

const episode = z.object({
  author,
  thread: z.object({
    name: name.min(1),
    kind: z.enum(['conversation', 'data']),
    source: z
      .string()
      .regex(THREAD_SOURCE)
      .refine((source) => source !== 'file'),
    metadata: fields.optional(),
  }),
  type: z.enum(EPISODE_TYPES),
  role: z.enum(ROLES),
  provenance: z.enum(PROVENANCES).exclude(['note']),
  name: name.optional(),
  subagent: name.optional(),
  learn: z.boolean(),
  seenBy: z.int().min(0).max(255),
  saidAt: time,
  toolCall: z
    .object({
      name: text,
      command: text.optional(),
      exitCode: z.number().optional(),
      filesRead: z.array(text).readonly().optional(),
      filesChanged: z.array(text).readonly().optional(),
    })
    .optional(),
  metadata: fields.optional(),
  content: text,
});

export type StatementBody = z.output<typeof statement>;
export type EndingBody = z.output<typeof ending>;
export type EpisodeBody = z.output<typeof episode>;

const record = z.discriminatedUnion('kind', [
  z.object({ id: z.guid(), kind: z.literal('statement'), body: statement.nullable() }),
  z.object({ id: z.guid(), kind: z.literal('ending'), body: ending.nullable() }),
  z.object({ id: z.guid(), kind: z.literal('episode'), body: episode.nullable() }),
]);

export type SyncRecord = z.output<typeof record>;

export function readRecord({
  id,
  kind,
  version,
  body,
}: Envelope): SyncRecord | 'newer' | 'invalid' {
  // Forgetting means the same in every version, and must never wait.
  const isKnownLoss = body === null && RECORD_KINDS.some((known) => known === kind);
  if (version > RECORD_VERSION && !isKnownLoss) return 'newer';
  try {
    const parsed: unknown = body === null ? null : JSON.parse(body);
    if (body !== null && parsed === null) return 'invalid';
    for (const part of Object.values(parsed ?? {})) checkNesting(part, 'A record');
    return record.parse({ id, kind, body: parsed });
  } catch {
    return 'invalid';
  }
}
