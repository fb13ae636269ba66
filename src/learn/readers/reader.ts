import type { FactKind } from '../../api/vocabulary.js';
import type { EntityName } from '../../graph/names.js';
import type { Stance } from '../../graph/stances.js';

/** What a reader makes of a sentence. Whatever it leaves out is worked out from the text. */
export interface Reading {
  readonly kind: FactKind;
  readonly text: string;
  readonly relation?: string;
  readonly source?: EntityName;
  readonly target?: EntityName;
  readonly stances?: readonly Stance[];
  readonly rating?: number;
  /** It quotes commands and errors, which must not be read as prose. */
  readonly isVerbatim?: boolean;
  /** Its words are the agent's, and so end nothing that they do not name outright. */
  readonly isQuoted?: boolean;
  /** About the person, and so true in every project. */
  readonly isPersonal?: boolean;
  readonly endsAt?: number;
  readonly attributes?: Readonly<Record<string, unknown>>;
  /** It holds across threads, and is also an observation of this name. */
  readonly pattern?: string;
}

export interface Setting {
  /** Who "I" is. */
  readonly speaker: EntityName;
  /** A short message was typed for us, so a weaker cue can be trusted in it. */
  readonly isBrief: boolean;
  /** It is the whole message. */
  readonly isAlone?: boolean;
  /** An earlier sentence of the message set a task. */
  readonly followsTask?: boolean;
}

/** Recognises one kind of statement in a firm sentence that has lost its lead-in. */
export type Reader = (sentence: string, setting: Setting) => Reading | undefined;
