import type { FactKind } from './vocabulary.js';

/** A sentence that may be worth keeping, and is not yet a fact. */
export interface ReviewCandidate {
  /** Its message's uuid, a dot and its key. Either can be cut to eight characters. */
  id: string;
  text: string;
  kind: FactKind;
  saidBy: 'user' | 'agent';
  saidAt: string;
  project: string;
  threadId: string;
  /** The uuid of the message that it is from. */
  message: string;
  /** In how many sessions it has come up. */
  sessions: number;
}

export interface ReviewResult {
  candidates: ReviewCandidate[];
}

export interface VerdictResult {
  /** Of the fact, if it was accepted. */
  uuid?: string;
  /** The facts that it replaced. */
  superseded?: string[];
}
