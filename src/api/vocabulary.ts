// The closed sets of words in the public interface. Kept apart from the schemas, so that using
// them does not load zod.

export const ROLES = ['user', 'assistant', 'system', 'function', 'tool'] as const;
export const EPISODE_TYPES = ['message', 'text', 'json'] as const;
export const FACT_KINDS = [
  'fact',
  'decision',
  'preference',
  'rule',
  'gotcha',
  'pattern',
  'outcome',
] as const;
export const SCOPES = ['edges', 'nodes', 'episodes', 'observations', 'communities'] as const;
export const RERANKERS = [
  'rrf',
  'mmr',
  'node_distance',
  'episode_mentions',
  'cross_encoder',
] as const;

export const PROVIDER_NAMES = [
  'openai',
  'anthropic',
  'gemini',
  'ollama',
  'azure',
  'openai-compatible',
  'claude-cli',
  'codex-cli',
] as const;
export const FIELD_TYPES = [
  'text',
  'number',
  'float',
  'boolean',
  'regex',
  'date',
  'dateTime',
  'email',
  'phone',
  'postalCode',
  'object',
] as const;

/** What happens in an agent's work, in the same words for the clients' hooks and for agent SDKs. */
export const EVENT_TYPES = [
  'session.start',
  'session.end',
  'message',
  'tool.start',
  'tool.end',
  'agent.start',
  'agent.end',
  'model.start',
  'model.end',
  'handoff',
  'error',
] as const;

export const BATCH_STATUSES = [
  'draft',
  'queued',
  'processing',
  'succeeded',
  'partial',
  'failed',
] as const;
export const ITEM_STATUSES = ['pending', 'queued', 'succeeded', 'failed', 'skipped'] as const;
export const WEBHOOK_EVENTS = [
  'episode.processed',
  'ingest.batch.completed',
  'model.rate_limited',
  'model.request_failed',
] as const;

/** How a thread came in: a client's name, `agent` for an SDK's adapter, `file`, `http`, or `direct` for a tool or the library. */
export type ThreadSource = string;
export const THREAD_SOURCE = /^[a-z][a-z\d-]{0,39}$/;

/** Other tools' memories that can be imported: the type of their documents, and what they are shown as. */
export const MEMORY_TITLES = {
  'claude-code-memory': "Claude Code's memory",
  'codex-memory': "Codex's memory",
  'claude-mem': 'claude-mem',
} as const;
export type MemoryType = keyof typeof MEMORY_TITLES;

export function isMemoryType(type: string | null | undefined): type is MemoryType {
  return Object.hasOwn(MEMORY_TITLES, type ?? '');
}

export type EventType = (typeof EVENT_TYPES)[number];
export type BatchStatus = (typeof BATCH_STATUSES)[number];
export type ItemStatus = (typeof ITEM_STATUSES)[number];
export type WebhookEvent = (typeof WEBHOOK_EVENTS)[number];
export type ProviderName = (typeof PROVIDER_NAMES)[number];
export type Role = (typeof ROLES)[number];
export type EpisodeType = (typeof EPISODE_TYPES)[number];
export type FactKind = (typeof FACT_KINDS)[number];
export type SearchScope = (typeof SCOPES)[number];

/** What an agent did with a tool. The episode's content is what the tool answered. */
export interface ToolCall {
  readonly name: string;
  readonly command?: string;
  readonly exitCode?: number;
  readonly filesRead?: readonly string[];
  readonly filesChanged?: readonly string[];
}
