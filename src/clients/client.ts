import type { EventType } from '../api/vocabulary.js';
import type { Entry, Origin, Title } from './entry.js';
import type { Json } from './json.js';

/** Reads one transcript, a line at a time. */
export interface TranscriptReader {
  /** Undefined for a kind of line that it has never heard of. */
  read(line: Json, lineNumber: number): (Entry | Title)[] | undefined;
  /** Whether it has seen the lines that every later one depends on. */
  readonly hasHeader: boolean;
  /** Whether another reader could take over here, having seen only the header. */
  readonly isAtRest: boolean;
  /** It has yet to see where a fork's own lines start, which a later reading must know too. */
  readonly isReplaying?: boolean;
}

export interface TranscriptFormat {
  recognises(line: Json): boolean;
  reader(path: string, modifiedAt: number): TranscriptReader;
  /** The files and folders where the client keeps its history. */
  history(): string[];
}

/** A hook's payload, in the same terms for every client. */
export interface HookEvent {
  /** Undefined for one that we have no use for. */
  readonly type?: EventType;
  readonly threadId: string;
  readonly cwd?: string;
  readonly otherFolders?: Origin['otherFolders'];
  /** Files and folders that hold this thread's transcripts. */
  readonly transcripts: readonly string[];
  /** After compaction or a resume, when the model has lost what came before. */
  readonly isContinued?: boolean;
  /** What the payload itself tells, which the transcript may not have yet. */
  readonly entry?: Entry;
  readonly failure?: { readonly command: string; readonly output: string };
  /** Another hook of ours answers this same event. */
  readonly isEcho?: boolean;
}

export interface HookDialect {
  /** Undefined if the payload names no session. */
  parse(payload: Json): HookEvent | undefined;
  /** What to print: with text for the model, or with none. */
  answer(eventName: string, context: string | undefined): string;
}
