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

export const CLIENT_NAMES = ['claude-code', 'codex', 'cursor'] as const;

export type ClientName = (typeof CLIENT_NAMES)[number];
export type Role = (typeof ROLES)[number];
export type EpisodeType = (typeof EPISODE_TYPES)[number];
export type FactKind = (typeof FACT_KINDS)[number];
export type SearchScope = (typeof SCOPES)[number];
export type Reranker = (typeof RERANKERS)[number];

/** What an agent did with a tool. The episode's content is what the tool answered. */
export interface ToolCall {
  readonly name: string;
  readonly command?: string;
  readonly exitCode?: number;
  readonly filesRead?: readonly string[];
  readonly filesChanged?: readonly string[];
}
