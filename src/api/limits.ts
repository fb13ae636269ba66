export const LIMITS = {
  itemCharacters: 1_000_000,
  messagesPerCall: 1_000,
  itemsPerBatch: 20,
  idsPerCall: 1_000,
  nameCharacters: 1_000,
  pathCharacters: 4_096,
  pathsPerCall: 10_000,
  requestBytes: 8 * 2 ** 20,
  /** Parsed, `{}` takes twenty times its bytes. So a request's objects, lists and fields are counted, and all its values. */
  requestParts: 200_000,
  requestValues: 1_200_000,
  transcriptLineBytes: 64 * 2 ** 20,
  documentBytes: 50 * 2 ** 20,
  itemsPerBatchCall: 500,
  itemsInABatch: 50_000,
  nesting: 100,
  queryCharacters: 32_000,
  searchHits: 100,
  contextTokens: 8_000,
  /** Custom types of each sort, and the attributes of one. All are sent with every batch. */
  types: 20,
  attributes: 10,
  fields: 100,
  labels: 100,
  descriptionCharacters: 500,
  indexTokens: 500,
  /** Layer 0 follows the guidance in a server's instructions, which Claude Code may cut at 2 KB. */
  indexBytes: 1_850,
} as const;

export const DEFAULTS = {
  searchHits: 5,
  listLength: 50,
  queryContextTokens: 500,
  threadContextTokens: 2_000,
  lastMessages: 8,
  /** Equal weight to relevance and to being unlike the hits above. */
  mmrLambda: 0.5,
} as const;

/**
 * Replies are measured in UTF-8 bytes. That keeps them within the promised characters, and keeps
 * CJK within clients' token caps as well. Each leaves room for the fields a surface adds.
 */
export const REPLY_BYTES = { most: 39_500, atDefaultLimits: 9_500 } as const;
