import type { NewCandidate } from '../../graph/candidates.js';

/** What one episode offers to be kept, before it is compared with what others have said. */
export interface Proposal extends Pick<NewCandidate, 'kind' | 'voice' | 'score' | 'text'> {
  /** The words that it is compared by, if not all of its text. */
  readonly gist?: string;
  /** The note of the agent's that it sums up. A later one of the same name replaces it. */
  readonly memo?: string;
}

export const LONGEST_FACT = 400;
/** A memo's name stands among its terms, after this. No word has a space in it. */
export const MEMO_TERM = 'memo ';
/** The score of a rule that the readers found. It is their fact, and is a candidate only to be compared with. */
export const STATED_OUTRIGHT = 0.9;
