import * as z from 'zod';
import {
  asOf,
  count,
  dataItem,
  factIds,
  filledContent,
  fraction,
  message,
  metadata,
  name,
  names,
  path,
  project,
  query,
  time,
} from './fields.js';
import { LIMITS } from './limits.js';
import { fields, ontology } from './ontology.js';
import { FACT_KINDS, RERANKERS, ROLES, SCOPES } from './vocabulary.js';

// Descriptions go to the model in every session, so each must earn its tokens. Limits are stated
// in words because Codex drops them from schemas.

export const addMessagesRequest = z.strictObject({
  messages: z.array(message).min(1).max(LIMITS.messagesPerCall).describe('Up to 1000'),
  threadId: name.optional().describe('Omit to start a thread'),
  returnContext: z.boolean().optional(),
  ignoreRoles: z
    .array(z.enum(ROLES))
    .max(LIMITS.idsPerCall)
    .optional()
    .describe('Archive these, but learn no facts from them'),
  project,
});

export const searchRequest = z.strictObject({
  query,
  scope: z
    .enum(SCOPES)
    .optional()
    .describe('edges are facts, nodes entities, episodes messages. Default: edges and episodes'),
  limit: count(LIMITS.searchHits).optional().describe('Default 5, up to 100'),
  asOf: asOf.optional().describe('ISO 8601; stands in for now'),
  searchFilters: z
    .strictObject({
      entityTypes: names.optional(),
      edgeTypes: names.optional(),
      minFactRating: fraction.optional(),
      after: time.optional(),
      before: time.optional(),
      threadId: name.optional(),
      file: name.optional(),
      metadata: metadata.optional(),
      includeInvalid: z.boolean().optional().describe('Also facts that no longer hold'),
    })
    .optional(),
  reranker: z.enum(RERANKERS).optional(),
  mmrLambda: fraction.optional().describe('0 diverse to 1 relevant'),
  minScore: fraction.optional().describe('0 to 1'),
  centerNodeUuid: name.optional().describe('For node_distance'),
  bfsOriginNodeUuids: names.optional(),
  explain: z.boolean().optional(),
  project: project.describe('Name, path, or * for all. Default: this one'),
});

export const getContextRequest = z.strictObject({
  query: z
    .string()
    .transform((text) => text.slice(0, LIMITS.queryCharacters).trim())
    .optional(),
  threadId: name.optional(),
  maxTokens: count(LIMITS.contextTokens)
    .optional()
    .describe('Default 500, 2000 for a thread; up to 8000'),
  asOf: asOf.optional().describe('ISO 8601; stands in for now'),
  mode: z
    .enum(['summary', 'basic'])
    .optional()
    .describe("basic leaves out a thread's observations"),
  template: z
    .string()
    .max(LIMITS.queryCharacters)
    .optional()
    .describe('Text with %{edges}, %{entities}, %{episodes}, %{observations}, %{user_summary}'),
  project,
});

export const storeRequest = z.strictObject({
  content: filledContent.describe('One statement that makes sense alone, with its reason'),
  kind: z.enum(FACT_KINDS).optional(),
  topic: name
    .optional()
    .describe(
      'The question it answers, e.g. "package manager". Replaces the earlier fact on that topic',
    ),
  subject: name.optional(),
  predicate: name.optional(),
  object: name.optional(),
  files: names.optional(),
  causedBy: factIds.optional().describe('Fact uuids'),
  supersedes: factIds.optional().describe('Fact uuids'),
  validAt: time.optional().describe('ISO 8601; default now'),
  importance: fraction.optional().describe('0 to 1'),
  global: z.boolean().optional().describe('True in every project'),
  project,
});

export const forgetRequest = z.strictObject({
  uuids: names.min(1).optional(),
  threadId: name.optional(),
  query: query.optional(),
  project,
});

export const getMessagesRequest = z.strictObject({
  threadId: name.optional(),
  limit: count(LIMITS.messagesPerCall).optional().describe('Default 50'),
  before: name.optional().describe('Message uuid'),
  around: name.optional().describe('Message uuid'),
  uuid: name.optional().describe('Read this one message in full'),
  offset: z.int().min(0).optional().describe('From nextOffset'),
  project,
});

export const addDataRequest = z.strictObject({ ...dataItem, project });

export const addDataBatchRequest = z.strictObject({
  episodes: z.array(z.strictObject(dataItem)).min(1).max(LIMITS.itemsPerBatch).describe('Up to 20'),
  project,
});

export const getUserSummaryRequest = z.strictObject({
  minFactRating: fraction.optional().describe('0 to 1'),
  limit: count(LIMITS.idsPerCall).optional().describe('Default 50'),
  includeStats: z.boolean().optional().describe('Default true'),
  project,
});

export const createThreadRequest = z.strictObject({
  threadId: name.optional(),
  metadata: metadata.optional(),
  project,
});

export const listThreadsRequest = z.strictObject({
  limit: count(LIMITS.idsPerCall).optional().describe('Default 50'),
  cursor: name.optional().describe('From nextCursor'),
  project,
});

export const checkStatusRequest = z.strictObject({
  messageUuids: names.optional(),
  episodeIds: names.optional(),
  project,
});

export const statusRequest = z.strictObject({ project });

export const exploreRequest = z.strictObject({
  uuid: name.optional().describe('Of an entity or a fact'),
  name: name.optional().describe('Of an entity, in any spelling'),
  file: name.optional().describe("A file's path"),
  limit: count(LIMITS.searchHits).optional().describe('For each list. Default 10, up to 100'),
  asOf: asOf.optional().describe('ISO 8601; stands in for now'),
  project,
});

export const ingestRequest = z.strictObject({
  path: z
    .union([path.min(1), z.array(path.min(1)).max(LIMITS.pathsPerCall)])
    .optional()
    .describe("Transcripts, documents or folders. Default: every client's history"),
  type: name
    .optional()
    .describe('Read every document as adr, feature-spec, project-overview, mcp-memory or full-doc'),
  pattern: name.optional().describe('In folders, only files that match this glob'),
  code: z.boolean().optional().describe('Also TypeScript, JavaScript and Python source'),
  dryRun: z.boolean().optional().describe('Only list what would be imported'),
  clients: z.array(name).max(LIMITS.idsPerCall).optional().describe('With no path: only these'),
  project: project.describe('Put new threads and documents here, wherever they are from'),
});

export const listObservationsRequest = z.strictObject({
  includeRetired: z.boolean().optional(),
  limit: count(LIMITS.idsPerCall).optional().describe('Default 50'),
  cursor: name.optional().describe('From nextCursor'),
  project,
});

export const distillRequest = z.strictObject({ threadId: name, project });

const lastMessages = {
  threadId: name,
  lastN: count(LIMITS.messagesPerCall).optional().describe('How many messages to read. Default 8'),
  project,
};

export const extractRequest = z.strictObject({
  ...lastMessages,
  fields,
  previous: metadata.optional().describe('The data of an earlier call, to add to'),
  currentDateTime: z
    .string()
    .max(LIMITS.nameCharacters)
    .optional()
    .describe('ISO 8601. Default: now'),
  timeZone: name
    .optional()
    .describe("Such as Europe/Paris. Default: currentDateTime's offset, or UTC"),
});

export const classifyRequest = z.strictObject({
  ...lastMessages,
  labels: z.array(name).min(1).max(LIMITS.labels),
  instruction: z.string().max(LIMITS.nameCharacters).optional().describe('What the labels are for'),
});

export const standaloneQuestionRequest = z.strictObject(lastMessages);

export const setOntologyRequest = ontology.extend({ project });

export const studyRequest = z.strictObject({
  since: time.optional(),
  confirmed: z.boolean().optional(),
  project,
});

export const listEntitiesRequest = z.strictObject({
  limit: count(LIMITS.idsPerCall).optional().describe('Default 50'),
  project,
});

export const forgetEntityRequest = z.strictObject({ uuid: name, project });

export const showRequest = z.strictObject({ id: name, project });

export const mergeProjectsRequest = z.strictObject({ from: name, into: name });

export const splitProjectRequest = z.strictObject({
  into: name,
  from: project,
  threads: names.optional(),
  keep: names.optional(),
  dryRun: z.boolean().optional(),
});

/** A request as the caller writes it, and as it is once checked, with times as numbers. */
export type Input<Schema> = z.input<Schema>;
export type Checked<Schema> = z.output<Schema>;

export const openOptions = z.strictObject({
  home: path.optional(),
  project: name
    .refine((text) => text !== '*', 'cannot be "*" here; pass that to single reads')
    .optional(),
});
