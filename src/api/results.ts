import type { ModelStatus } from './model-results.js';
import type { EpisodeType, FactKind, Role, ToolCall } from './vocabulary.js';
import type { SyncStatus } from './sync.js';

// Times are RFC 3339 in UTC. Scores and ratings lie between 0 and 1. `cut` marks shortened text,
// and `truncated` a reply that lost list items to the size limit.

export interface Message {
  uuid: string;
  role: Role;
  content: string;
  name?: string;
  /** The teammate whose thread or note it is from. */
  author?: string;
  createdAt: string;
  subagent?: string;
  /** Whose words they are, if the role does not say: `plan`, `commit`, `summary`, `script`, `subagent`, `system` or `withdrawn`. */
  provenance?: string;
  toolCall?: ToolCall;
  metadata?: Record<string, unknown>;
  cut?: true;
}

/** A file that a memory is about, and that is no longer as it was then. */
export interface ChangedFile {
  path: string;
  state: 'changed' | 'gone';
}

export interface EpisodeHit extends Message {
  changedFiles?: ChangedFile[];
  type: EpisodeType;
  /** The id of its thread. */
  sessionId: string;
  score: number;
}

/** A fact. */
export interface Edge {
  uuid: string;
  /** The relation, such as USES. */
  name: string;
  fact: string;
  kind: FactKind;
  topic?: string;
  /** The teammate who first stated it. */
  author?: string;
  /** Only the agent has said it. */
  byAgent?: true;
  /** The other tool that it was imported from, such as "Codex's memory". */
  importedFrom?: string;
  /** Those of a custom edge type. */
  attributes?: Record<string, unknown>;
  sourceNodeUuid: string;
  targetNodeUuid: string;
  /** When it became true and stopped being true. */
  validAt: string;
  invalidAt?: string;
  /** When we learnt it, and when we learnt that it stopped. */
  createdAt: string;
  expiredAt?: string;
  /** Its evidence: the latest 20 at most. */
  episodes: string[];
  changedFiles?: ChangedFile[];
  rating: number;
  score: number;
  cut?: true;
}

/** An entity. */
export interface Node {
  uuid: string;
  name: string;
  labels: string[];
  summary: string;
  attributes: Record<string, unknown>;
  createdAt: string;
  score: number;
  cut?: true;
}

export interface ObservationHit {
  uuid: string;
  kind: 'thread' | 'pattern';
  /** A pattern's title; else what it records: asked, decided, changed, ran, failed, fixed, open or noted. */
  name?: string;
  /** Of a pattern: recurring, commitment or change. */
  category?: string;
  retiredAt?: string;
  summary: string;
  createdAt: string;
  sessionId?: string;
  /** 1 is the highest of three. */
  priority: number;
  episodes: string[];
  score: number;
  cut?: true;
}

export interface CommunityHit {
  uuid: string;
  name: string;
  summary: string;
  score: number;
  cut?: true;
}

export interface Written {
  /** Something the caller should know, such as that a new project was made. */
  notice?: string;
}

export interface AddMessagesResult extends Written {
  threadId: string;
  messageUuids: string[];
  context?: string;
}

/** Why a hit ranks where it does. */
export interface Explanation {
  /** For an episode: the points that each signal gave it. Their sum is its place in the `match` list. */
  signals?: Readonly<Record<string, number>>;
  /** What its place in each fused list, and then a reranker, gave it. */
  fusion?: Readonly<Record<string, number>>;
}

type Explained<Hit> = Hit & { explain?: Explanation };

export interface SearchResult extends Written {
  edges?: Explained<Edge>[];
  nodes?: Explained<Node>[];
  episodes?: Explained<EpisodeHit>[];
  observations?: Explained<ObservationHit>[];
  communities?: Explained<CommunityHit>[];
  /** For `cross_encoder`: which scorer ran. */
  reranker?: 'endpoint' | 'model' | 'local';
  truncated?: true;
}

export interface ContextResult {
  context: string;
  messages?: Message[];
  facts?: Edge[];
  truncated?: true;
}

export interface StoreResult extends Written {
  uuid: string;
  superseded: string[];
}

export interface Forgotten {
  threads: number;
  episodes: number;
  facts: number;
  entities: number;
  observations: number;
}

export interface ForgetMatch {
  uuid: string;
  type: 'fact' | 'episode';
  content: string;
  createdAt: string;
  sessionId?: string;
  cut?: true;
}

export interface ForgetResult extends Written {
  forgotten?: Forgotten;
  /** Messages that a forgotten fact was learnt from. They stay until they are forgotten too. */
  sources?: string[];
  matches?: ForgetMatch[];
  truncated?: true;
}

export interface MessagesResult {
  threadId: string;
  messages: Message[];
  /** Where the rest of a single episode starts. */
  nextOffset?: number;
  truncated?: true;
}

export interface AddDataResult extends Written {
  episodeId: string;
}

export interface AddDataBatchResult extends Written {
  episodeIds: string[];
  count: number;
}

export interface UserSummaryResult {
  facts: Edge[];
  stats?: { totalFacts: number; totalThreads: number; factsByType: Record<string, number> };
  truncated?: true;
}

export interface CreateThreadResult extends Written {
  threadId: string;
}

export interface ThreadSummary {
  threadId: string;
  userId: string;
  project: string;
  /** The start of the user's first message. */
  title: string;
  messages: number;
  createdAt: string;
  updatedAt: string;
  metadata?: Record<string, unknown>;
  cut?: true;
}

export interface ListThreadsResult {
  threads: ThreadSummary[];
  nextCursor?: string;
}

export interface ListObservationsResult {
  observations: ObservationHit[];
  nextCursor?: string;
}

export interface CheckStatusResult {
  statuses: { id: string; status: 'processing' | 'completed' | 'failed'; error?: string }[];
  truncated?: true;
}

/** Search by meaning. Unless it is `on`, search goes by keyword, and `reason` says why. */
export interface EmbeddingsStatus {
  state: 'on' | 'off' | 'failed';
  reason?: string;
  model?: string;
  dimensions?: number;
  /** Episodes and facts that have no vectors yet. */
  pending?: number;
}

export interface EmbedResult {
  /** Episodes and facts. */
  embedded: number;
  embeddings: EmbeddingsStatus;
}

export interface StatusResult {
  threads: number;
  episodes: number;
  facts: number;
  entities: number;
  observations: number;
  documents: number;
  projects: number;
  /** `pending` jobs are due; `scheduled` ones wait for their thread to go idle. */
  jobs: { pending: number; scheduled: number; failed: number };
  failures: { job: string; error: string }[];
  /** The tokens that the observer has read, and the tokens of its observations. */
  observer: { observedTokens: number; observationTokens: number };
  /** The difference between those two. */
  tokensSaved: number;
  embeddings: EmbeddingsStatus;
  llm: ModelStatus;
  /** If a server is set, or a project is shared. */
  sync?: SyncStatus;
  /** If memory is paused. */
  pausedSince?: string;
  project: string;
  path: string;
  bytes: number;
  format: number;
  version: string;
}

/** A file or package at the other end of some links in code. A call reads `caller → callee`. */
export interface CodeNeighbour {
  name: string;
  /** It is no file of the project. */
  external?: true;
  /** It depends on the subject only by way of this file. */
  through?: string;
  imports?: string[];
  calls?: string[];
  extends?: string[];
  implements?: string[];
}

export interface ExploreResult {
  node?: Node;
  edge?: Edge;
  neighbours: Node[];
  /** What holds about an entity or file; or the facts stated just before and after a fact. */
  facts: Edge[];
  /** An entity's outdated facts; or what a fact replaced and what replaced it. Oldest first. */
  history: Edge[];
  evidence: EpisodeHit[];
  /** The causal chain in each direction, nearest first. */
  causes: Edge[];
  effects: Edge[];
  /** After `import --code`: the file meant, what depends on the subject (nearest first), and what that depends on. */
  file?: string;
  dependentCount?: number;
  dependents?: CodeNeighbour[];
  dependencies?: CodeNeighbour[];
  truncated?: true;
}

/** One request and its follow-ups. Messages are given by their uuids. */
export interface TaskSummary {
  title: string;
  startedAt: string;
  endedAt: string;
  firstMessage: string;
  notes: { kind: 'asked' | 'found' | 'decided' | 'done' | 'open'; text: string; message: string }[];
  files: string[];
  handles: { kind: 'branch' | 'pull request' | 'issue' | 'ticket' | 'commit'; name: string }[];
}

export type ShowResult =
  | ({ type: 'thread' | 'episode'; title?: string; tasks?: TaskSummary[] } & MessagesResult)
  | ({ type: 'fact' | 'entity' } & ExploreResult)
  | { type: 'observation'; observation: ObservationHit };

export interface ProjectSummary {
  uuid: string;
  name: string;
  current: boolean;
  remotes: string[];
  paths: string[];
  threads: number;
  facts: number;
}

export interface ProjectsResult {
  projects: ProjectSummary[];
}

/** How a thread's side is known: from the user, its recorded folder, its transcript, the paths in it, the session at its time, or the fact that it edits. */
export type SplitReason = 'asked' | 'folder' | 'transcript' | 'paths' | 'time' | 'edit';

export interface SplitThread {
  threadId: string;
  kind: 'conversation' | 'note' | 'data' | 'document';
  title: string;
  updatedAt: string;
  reason?: SplitReason;
}

export interface SplitResult {
  from: string;
  into: string;
  dryRun: boolean;
  moved: SplitThread[];
  stayed: SplitThread[];
  /** Nothing says where these belong, so they stay too. */
  unknown: SplitThread[];
}

export interface ObserveResult {
  /** How many slices of work ran. */
  completed: number;
  jobs: StatusResult['jobs'];
  failures: StatusResult['failures'];
  llm: ModelStatus;
}

/** A file that was imported, or in a dry run would be. */
export interface ImportedFile {
  path: string;
  /** `transcript`, `code`, or its parser's type. */
  type: string;
  project?: string;
  pieces?: number;
  facts?: number;
}

/** What came from one other tool. It counts notes, and for claude-mem sessions, as `documents` counts files. */
export type ImportedMemories = IngestResult['documents'] & { source: string };

export interface IngestResult {
  /** Transcripts that had something unread. */
  files: number;
  /** Those that gained messages, and how many they gained. */
  threads: number;
  messages: number;
  /** The last 20 of those threads. */
  threadIds: string[];
  /** `broken`, `unknown` and `oversized` count lines; the others count messages. */
  skipped: {
    broken: number;
    unknown: number;
    oversized: number;
    excluded: number;
    forgotten: number;
  };
  documents: {
    /** Files that are new or changed, and the pieces and facts that they added. */
    imported: number;
    pieces: number;
    facts: number;
    unchanged: number;
    /** Source files that are gone, and files that have moved or are now empty. */
    removed: number;
    projects: string[];
  };
  /** Other tools' memories, if any were found. */
  memories?: ImportedMemories[];
  /** In a dry run: every file that would be read. */
  planned?: ImportedFile[];
  truncated?: true;
  /** What was imported, but perhaps not as it was meant. */
  warnings: { path: string; problem: string }[];
  /** Files that could not be read. */
  problems: { path: string; problem: string }[];
}
