import { ThreadloreError } from '../errors.js';

/** One question, to be answered in JSON. */
export interface ModelRequest {
  readonly system: string;
  readonly user: string;
  /** For providers that can hold a model to it. `system` describes it for the others. */
  readonly schema: Record<string, unknown>;
  readonly mostOutputTokens: number;
  readonly signal: AbortSignal;
}

export interface ModelReply {
  readonly text: string;
  /** It ran out of output tokens. */
  readonly isCut?: boolean;
  readonly isRefused?: boolean;
  /** As the provider counted them, if it says. */
  readonly inputTokens?: number;
  readonly outputTokens?: number;
}

/** Rejects with a `ModelFailure`. */
export type LanguageModel = (request: ModelRequest) => Promise<ModelReply>;

/**
 * - `busy`: it may well work in a moment.
 * - `down`: it will not work until the user mends something.
 * - `capped`: today's tokens are spent.
 * - `too-large`: the request or its answer did not fit.
 * - `refused`: a content filter stopped it, or the model would not answer.
 * - `unusable`: it is this one request that fails.
 */
type FailureKind = 'busy' | 'down' | 'capped' | 'too-large' | 'refused' | 'unusable';

export class ModelFailure extends ThreadloreError {
  constructor(
    readonly kind: FailureKind,
    message: string,
    /** How long we were told to wait. */
    readonly waitMs?: number,
    readonly isRateLimit = false,
  ) {
    super(kind === 'capped' ? 'LIMIT_EXCEEDED' : 'MODEL_ERROR', message);
  }
}

export function isRefusal(error: unknown): boolean {
  return error instanceof ModelFailure && error.kind === 'refused';
}

/** For an answer that came, but is of no use. */
export function poorAnswer(cause: string): ModelFailure {
  return new ModelFailure('unusable', `${cause}. If it goes on, choose a stronger llmModel.`);
}
