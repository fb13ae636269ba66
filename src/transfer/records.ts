import * as z from 'zod';
import { checkNesting } from '../api/check.js';
import { ontology } from '../api/ontology.js';
import {
  BATCH_STATUSES,
  EPISODE_TYPES,
  FACT_KINDS,
  ITEM_STATUSES,
  ROLES,
  THREAD_SOURCE,
} from '../api/vocabulary.js';
import { ALIAS_KINDS } from '../archive/projects.js';
import { PROVENANCES } from '../archive/episodes.js';
import { CATEGORIES, PATTERN_CATEGORIES } from '../graph/observations.js';
import { TURN } from '../graph/turns.js';
import { readRecord, RECORD_KINDS, RECORD_VERSION } from '../sync/records.js';

// The lines of an export, which docs/formats.md describes. None holds a row id, so that they fit into any store.

/** Raise it with any change that an older release would misread or lose. Every earlier version must stay readable. */
export const EXPORT_VERSION = 2;

const LATEST_TIME = 8.64e15;

const time = z.int().min(-LATEST_TIME).max(LATEST_TIME);
const count = z.int().min(0);
const text = z.string();
const name = text.min(1);
const uuid = z.guid();
const digest = text.regex(/^[\da-f]{32}$/);
const turn = text.regex(TURN);
const fields = z.record(text, z.unknown());
/** A list that is left out when it is empty. */
const listOf = <Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodArray<Item>> =>
  z.array(item).default([]);
const typed = <Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  shape: Shape,
): z.ZodObject<{ record: z.ZodLiteral<Type> } & Shape> =>
  z.object({ record: z.literal(type), ...shape });

const tombstone = typed('tombstone', { digest, kind: name, forgottenAt: time });

const project = typed('project', {
  uuid,
  name,
  createdAt: time,
  aliases: listOf(z.object({ kind: z.enum(ALIAS_KINDS), alias: name })),
  // Merged projects may have more types than one call can set.
  ontology: ontology
    .extend({
      entityTypes: z.array(z.looseObject({ name, description: text })).optional(),
      edgeTypes: z.array(z.looseObject({ name, description: text })).optional(),
    })
    .optional(),
  patternsSoughtAt: time.optional(),
});

const entity = typed('entity', { uuid, name: text, type: name, createdAt: time });

const thread = typed('thread', {
  name,
  project: uuid,
  kind: z.enum(['conversation', 'data', 'note']),
  source: z.string().regex(THREAD_SOURCE),
  metadata: fields.optional(),
  title: text.optional(),
  isTitledByUser: z.boolean().optional(),
  createdAt: time,
  updatedAt: time,
  endedAt: time.optional(),
  episodes: count,
  /** How many of them the rules have read, and a model has drawn lessons from. */
  learnt: count,
  distilled: count,
  document: z
    .object({
      path: name,
      type: name,
      title: text,
      isLoaded: z.boolean(),
      digest: text,
      readAt: time,
    })
    .optional(),
  codeLinks: listOf(
    z.object({
      kind: z.enum(['defines', 'imports', 'calls', 'extends', 'implements']),
      symbol: text,
      target: text,
      targetSymbol: text,
      line: count,
    }),
  ),
});

const said = {
  type: z.enum(EPISODE_TYPES),
  role: z.enum(ROLES),
  provenance: z.enum(PROVENANCES),
  name: text.optional(),
  subagent: text.optional(),
  author: text.optional(),
  learn: z.boolean().optional(),
  toolCall: z
    .object({
      name: text,
      command: text.optional(),
      exitCode: z.number().optional(),
      filesRead: z.array(text).optional(),
      filesChanged: z.array(text).optional(),
    })
    .optional(),
  metadata: fields.optional(),
  content: text,
};

const episode = typed('episode', {
  uuid,
  thread: name,
  ...said,
  saidAt: time,
  ingestedAt: time,
  seenBy: count.max(255),
  otherUuids: listOf(uuid),
  mentions: listOf(
    z.object({
      entity: uuid,
      /** If not the thread's. */
      project: uuid.optional(),
      attributes: fields.optional(),
      fileDigest: text.optional(),
    }),
  ),
  aliases: listOf(z.object({ key: name, name, entity: uuid, project: uuid })),
  piece: z
    .object({
      claims: z
        .object({
          facts: z.array(z.looseObject({ content: text, key: text.optional() })).optional(),
          entities: z.array(z.looseObject({ name: text })).optional(),
        })
        .optional(),
      context: text.optional(),
    })
    .optional(),
  study: z.object({ state: z.enum(['waiting', 'read', 'refused']), nextPiece: count }).optional(),
  failure: z.object({ signature: text, program: text }).optional(),
  fixes: listOf(uuid),
  corrections: listOf(digest),
});

/** One time that a fact was stated. */
const statement = z.object({ episode: uuid, key: digest });

const fact = typed('fact', {
  uuid,
  project: uuid,
  key: digest,
  text: name,
  kind: z.enum(FACT_KINDS),
  relation: text,
  topic: text.optional(),
  source: uuid.optional(),
  target: uuid.optional(),
  entities: listOf(uuid),
  rating: z.number().min(0).max(1),
  validAt: time,
  invalidAt: time.optional(),
  createdAt: time,
  expiredAt: time.optional(),
  endsAt: time.optional(),
  pinnedAt: time.optional(),
  author: text.optional(),
  attributes: fields.optional(),
  stances: listOf(z.object({ question: text, answer: text, purpose: text })),
  evidence: listOf(
    z.object({ episode: uuid, validAt: time, turn, origin: z.enum(['rules', 'model', 'wording']) }),
  ),
});

const link = typed('link', {
  fact: uuid,
  kind: z.enum(['caused_by', 'supersedes', 'follows', 'repeats']),
  other: uuid,
});

const ending = typed('ending', {
  project: uuid,
  key: digest,
  topic: digest.optional(),
  at: time,
  turn,
  successor: statement.optional(),
});

const summary = typed('summary', {
  project: uuid,
  entity: uuid,
  kind: z.enum(['entity', 'community']),
  text,
  facts: listOf(uuid),
  madeAt: time,
});

const observed = {
  uuid,
  category: z.enum([...CATEGORIES, ...PATTERN_CATEGORIES]),
  priority: z.int(),
  summary: text,
  byModel: z.boolean(),
  saidAt: time,
  createdAt: time,
  episodes: listOf(uuid),
};

const observations = typed('observations', {
  thread: name,
  /** How many of its episodes the observer has been through. */
  observed: count,
  /** The episodes that a model observed in its place. */
  byModel: listOf(uuid),
  observations: listOf(z.object(observed)),
});

const pattern = typed('pattern', { ...observed, project: uuid, name, retiredAt: time.optional() });

const stream = typed('stream', {
  project: uuid.optional(),
  name: z.enum(['facts', 'threads']),
  key: name,
  author: name,
  isOn: z.boolean(),
});

/** Of the stream before it. With none of the three local things, it is forgotten. */
const shared = typed('shared', {
  id: uuid,
  kind: z.enum(RECORD_KINDS),
  isSent: z.boolean(),
  subject: digest.optional(),
  body: text.optional(),
  statement: statement.optional(),
  ending: turn.optional(),
  episode: uuid.optional(),
}).refine(
  ({ id, kind, body = null }) =>
    readRecord({ id, kind, body, version: RECORD_VERSION }) !== 'invalid',
  { path: ['body'], message: 'must be a record that can be synced' },
);

const batch = typed('batch', {
  uuid,
  author: text.optional(),
  status: z.enum(BATCH_STATUSES),
  metadata: fields.optional(),
  createdAt: time,
  startedAt: time.optional(),
  completedAt: time.optional(),
});

const batchItem = typed('batch-item', {
  batch: uuid,
  position: count,
  project: uuid,
  status: z.enum(ITEM_STATUSES),
  uuid: uuid.optional(),
  error: text.optional(),
  thread: text.optional(),
  episode: z.object({ ...said, uuid: uuid.optional(), saidAt: time.optional() }).optional(),
});

const spending = typed('spending', {
  day: text.regex(/^\d{4}-\d\d-\d\d$/),
  calls: z.int(),
  inputTokens: z.int(),
  outputTokens: z.int(),
  unpricedTokens: z.int(),
  dollars: z.number(),
});

const exportRecord = z.discriminatedUnion('record', [
  tombstone,
  project,
  entity,
  thread,
  episode,
  fact,
  link,
  ending,
  summary,
  observations,
  pattern,
  stream,
  shared,
  batch,
  batchItem,
  spending,
]);

export type ExportRecord = z.output<typeof exportRecord>;
export type RecordOf<Type extends ExportRecord['record']> = Extract<ExportRecord, { record: Type }>;

export interface Fault {
  /** The field, and the way into it. */
  readonly path: readonly PropertyKey[];
  readonly problem: string;
}

export function checkRecord(row: Record<string, unknown>): ExportRecord | Fault {
  const { data, error } = exportRecord.safeParse(row);
  if (!data) {
    const { path = [], message } = error.issues[0] ?? {};
    return { path, problem: `${path.join('.').slice(0, 200)} is not valid (${message})` };
  }
  for (const [field, part] of Object.entries<unknown>(data)) {
    try {
      // Two levels down, since a field that was as deep as it may be lies deeper in a record.
      for (const inner of typeof part === 'object' ? Object.values(part ?? {}) : [])
        checkNesting(inner, field);
    } catch {
      return { path: [field], problem: `${field} is nested too deeply` };
    }
  }
  return data;
}
