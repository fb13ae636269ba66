import type { Edge, Written } from './results.js';

// The results that have to do with a language model.

export interface Usage {
  calls: number;
  inputTokens: number;
  outputTokens: number;
  /** In US dollars. Left out unless the price of every call is known. */
  cost?: number;
}

/** Unless it is `on`, learning goes by rules alone, and `reason` says why. */
export interface ModelStatus {
  state: 'on' | 'off' | 'capped' | 'failed';
  reason?: string;
  provider?: string;
  model?: string;
  dailyTokens: number;
  /** Since midnight, in the user's time zone. */
  today: Usage;
  total: Usage;
  /** Episodes that the model is still to read. */
  pending: number;
  /** Episodes that its content filter would not let it read. */
  refused: number;
}

/** What it would take for the model to read the history. */
export interface StudyResult {
  threads: number;
  messages: number;
  estimate: Usage & { days: number };
  queued: boolean;
}

export interface DistillResult extends Written {
  /** The rules and preferences that the thread has taught. */
  lessons: Edge[];
  truncated?: true;
}

export interface ExtractResult {
  /** In the shape of `fields`. */
  data: Record<string, unknown>;
  /** The fields with no value yet, as paths such as `address.city`. */
  missing: string[];
  /** The fields for which a value was given that does not fit the type. It is left out. */
  invalid: string[];
}

export interface ClassifyResult {
  label: string;
}

export interface StandaloneQuestionResult {
  question: string;
}

export interface SetOntologyResult extends Written {
  /** All that apply in the project now, built-in ones included. */
  entityTypes: string[];
  edgeTypes: string[];
}
