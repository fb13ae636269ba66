import * as z from 'zod';
import type { DeliverySummary, WebhookSummary } from './admin.js';
import type { BatchItem, BatchSummary } from './batches.js';
import { count, filledContent, name, names, project, query, time } from './fields.js';
import { LIMITS } from './limits.js';
import type { ModelStatus } from './model-results.js';
import type {
  Edge,
  EmbeddingsStatus,
  EpisodeHit,
  Explanation,
  ForgetResult,
  Message,
  MessagesResult,
  Node,
  ThreadSummary,
  TaskSummary,
} from './results.js';
import type { ReviewResult, VerdictResult } from './review.js';
import { FACT_KINDS, type EventType, type ThreadSource } from './vocabulary.js';

// Between the dashboard's page and its server, which ship together. It is no public interface.

const kind = z.enum(FACT_KINDS).optional();

export const DASHBOARD_REQUESTS = {
  projects: z.strictObject({}),
  overview: z.strictObject({ project }),
  search: z.strictObject({ project, query, includeInvalid: z.boolean() }),
  preview: z.strictObject({ project, query, maxTokens: count(LIMITS.contextTokens) }),
  graph: z.strictObject({ project, size: count(300), types: names.optional() }),
  entity: z.strictObject({ project, uuid: name, asOf: time.optional() }),
  facts: z.strictObject({
    project,
    state: z.enum(['current', 'ended', 'pinned', 'all']),
    kind,
    query: query.optional(),
    uuid: name.optional(),
    asOf: time.optional(),
    cursor: name.optional(),
    limit: count(100),
  }),
  editFact: z.strictObject({ uuid: name, content: filledContent, kind }),
  pinFact: z.strictObject({ uuid: name, isPinned: z.boolean() }),
  endFact: z.strictObject({ uuid: name, hasEnded: z.boolean() }),
  candidates: z.strictObject({ project }),
  judgeCandidate: z.strictObject({ id: name, isAccepted: z.boolean() }),
  forget: z.strictObject({ uuids: names.min(1).optional(), threadId: name.optional() }),
  threads: z.strictObject({ project, cursor: name.optional() }),
  thread: z.strictObject({
    threadId: name,
    at: name.optional(),
    from: name.optional(),
    before: name.optional(),
  }),
  message: z.strictObject({ uuid: name, offset: z.int().min(0) }),
  work: z.strictObject({}),
  retry: z.strictObject({ what: z.enum(['job', 'batch', 'delivery']), id: name }),
} as const;

export type DashboardCall = keyof typeof DASHBOARD_REQUESTS;
export type DashboardRequest<Call extends DashboardCall> = z.input<
  (typeof DASHBOARD_REQUESTS)[Call]
>;
export type CheckedRequest<Call extends DashboardCall> = z.output<
  (typeof DASHBOARD_REQUESTS)[Call]
>;

export interface CountedText {
  text: string;
  tokens: number;
}

export interface FactCard extends Pick<
  Edge,
  'uuid' | 'fact' | 'kind' | 'author' | 'validAt' | 'invalidAt' | 'changedFiles' | 'cut'
> {
  isGlobal: boolean;
  isPinned: boolean;
  /** Whether Layer 0 has it now. */
  isInIndex: boolean;
  replaced: { uuid: string; fact: string }[];
  replacedBy?: { uuid: string; fact: string };
  /** Where it was first stated, and how often in all. */
  source?: { threadId: string; uuid: string; kind: ThreadPage['kind']; times: number };
}

/** From one time to another, in milliseconds. With no end, it still holds. */
export type Period = [from: number, to?: number];

export interface GraphPicture {
  nodes: {
    uuid: string;
    name: string;
    label: string;
    type: string;
    mentions: number;
    /** A place in `communities`. */
    community?: number;
    since: number;
    /** When some fact spoke for it. */
    periods: Period[];
    /** Whether any fact names it at all. */
    hasFacts: boolean;
  }[];
  /** Between places in `nodes`. With no `periods`, the two were only named together. */
  links: { ends: [number, number]; weight: number; since: number; periods: Period[] }[];
  /** For each, the place of its most mentioned node. */
  communities: number[];
  types: { type: string; count: number }[];
}

export interface Turn extends Message {
  /** The task that begins here. */
  task?: TaskSummary;
  facts: { uuid: string; fact: string }[];
  /** Those that begin here, each with how many messages it covers. */
  observations: { uuid: string; category: string; summary: string; messages: number }[];
  /** What a hook gave the model just before this message, and just after it. */
  injectedBefore: Injection[];
  injectedAfter: Injection[];
}

export interface Injection extends CountedText {
  /** `server` is for Layer 0 from the MCP server, in place of a hook. */
  event: EventType | 'server';
  at: string;
}

export interface ThreadPage {
  threadId: string;
  title: string;
  kind: 'conversation' | 'note' | 'data' | 'document';
  source: ThreadSource;
  project: string;
  messages: number;
  createdAt: string;
  turns: Turn[];
  hasEarlier: boolean;
  /** The first message of the next page. */
  next?: string;
}

export type Marked<Hit> = Hit & { marks: string[]; score: number; explain?: Explanation };

export interface DashboardResults {
  projects: { projects: string[]; current: string; pausedSince?: string };
  overview: {
    index: CountedText & { mostTokens: number };
    counts: Record<'threads' | 'episodes' | 'facts' | 'entities', number>;
    activity: {
      step: 'day' | 'week' | 'month';
      bars: { start: string; counts: Partial<Record<ThreadSource, number>> }[];
    };
    observer: { observedTokens: number; observationTokens: number };
    embeddings: EmbeddingsStatus;
    llm: ModelStatus;
    troubles: { what: string; error: string; isWork: boolean }[];
  };
  search: {
    facts: Marked<FactCard>[];
    episodes: Marked<EpisodeHit & { thread: string }>[];
    notice?: string;
  };
  preview: CountedText;
  graph: GraphPicture;
  entity: { node: Node; facts: FactCard[]; history: FactCard[]; evidence: EpisodeHit[] };
  facts: { facts: FactCard[]; nextCursor?: string };
  editFact: { uuid: string };
  pinFact: { isInIndex: boolean };
  endFact: object;
  candidates: ReviewResult;
  judgeCandidate: VerdictResult;
  forget: ForgetResult;
  threads: {
    threads: (ThreadSummary & { source: ThreadSource })[];
    nextCursor?: string;
    /** The latest first. */
    served: (Injection & { client: string })[];
  };
  thread: ThreadPage;
  message: MessagesResult;
  work: {
    counts: Record<'pending' | 'scheduled' | 'failed', number>;
    jobs: {
      id: string;
      kind: string;
      subject: string;
      state: 'failed' | 'retrying' | 'running' | 'due' | 'scheduled';
      dueAt: string;
      error?: string;
    }[];
    batches: (BatchSummary & { failures: BatchItem[]; canRetry: boolean })[];
    webhooks: WebhookSummary[];
    deliveries: DeliverySummary[];
  };
  retry: object;
}
