import type { EventType, MemoryType } from '../api/vocabulary.js';
import type { Entry, Origin, Title } from './entry.js';
import type { Json } from './json.js';
import type { TypedCommand } from './user-turn.js';

/** All that we know of one agent. Each has a folder here, and a line in registry.ts. */
export interface Client {
  /** As in `init --NAME` and `hook NAME`, and as a thread's source. */
  readonly name: string;
  readonly title: string;
  /** Its command. That on the PATH, or any of `traces`, shows that it is installed. */
  readonly program?: string;
  readonly traces: () => string[];
  /** Part of what it calls itself to an MCP server, in lower case, if `name` is not. */
  readonly mcpName?: string;
  /** The largest reply of a tool's that it passes on whole, if that is under our own limit. */
  readonly replyBytes?: number;
  /** It gives an MCP prompt only the first word of what was typed. */
  readonly splitsPromptWords?: boolean;
  /** What the user must do after `init`. */
  readonly nextStep: string;
  readonly server: () => ServerSetup;
  readonly hooks?: Hooks;
  readonly history?: History;
  /** The files, from a checkout's root, that it puts before its model by itself. It is not told what they say. */
  readonly instructionFiles?: readonly string[];
  readonly memories?: OwnMemories;
}

/** The memory that a client keeps for itself, in folders of Markdown files. */
export interface OwnMemories {
  readonly type: MemoryType;
  /** Where they may be on this machine. */
  readonly folders: () => string[];
  /** Matches the path of such a file on any machine, unless a setting has moved it. */
  readonly usualPath: RegExp;
  /** The name of the file that every session starts with. */
  readonly index: string;
  /** Whether every session starts with what one of the files is about. */
  loads(path: string): boolean;
}

/** Where and how it lists its MCP servers. */
export interface ServerSetup {
  /** A JSON file, or a TOML file in Codex's shape. */
  readonly path: string;
  /** By default `mcpServers`. */
  readonly key?: string;
  /** What an entry needs beside its command. The user may change these. */
  readonly fields?: Json;
  readonly env?: Readonly<Record<string, string>>;
  /** The entry has `command: [program, …args]` and `environment`, in place of `command`, `args` and `env`. */
  readonly hasCommandList?: boolean;
}

export interface Hooks {
  /** `words` run our hook for this client. */
  setup(words: readonly string[]): HookSettings | HookPlugin;
  /** Whether what the start hook says reaches the model. Unless it does, the server gives the index. */
  readonly deliversIndex: 'always' | 'once it has run' | 'not reliably';
  /** The name of the client that sent this payload, if another one runs these hooks too. */
  borrower?(payload: Json): string | undefined;
  /** Undefined if the payload names no session. */
  parse(payload: Json): HookEvent | undefined;
  /** What to print. */
  answer(eventName: string, reply: HookReply): string;
}

/** Entries under `hooks` in a JSON file. */
export interface HookSettings {
  readonly path: string;
  /** Each event's item: a handler, or a group with the handler in `hooks`. */
  readonly events: Readonly<Record<string, Json>>;
  /** Top-level fields that the file must have. */
  readonly required?: Json;
}

/** A file of code that the client loads, and that is all ours. */
export interface HookPlugin {
  readonly path: string;
  readonly code: string;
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
  /** From a client that `splitsPromptWords`. */
  readonly command?: TypedCommand;
  /** Another hook of ours answers this same event. */
  readonly isEcho?: boolean;
}

export interface HookReply {
  /** For the model. */
  readonly context?: string;
  /** One line for the user, where the client can show it. */
  readonly notice?: string;
}

export interface History {
  /** The files and folders where the client keeps it. */
  readonly paths: () => string[];
  /** For JSON Lines that grow at their end. */
  readonly transcripts?: TranscriptFormat;
  /** For a database, or another file that changes in place. */
  readonly chats?: ChatFormat;
}

export interface TranscriptFormat {
  /** Whether a line can be no other client's. */
  recognises(line: Json): boolean;
  reader(path: string, modifiedAt: number): TranscriptReader;
}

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

export interface ChatFormat {
  /** Matches the file's name. */
  readonly name: RegExp;
  /** Only ever reads. Undefined stands for a broken chat. */
  read(path: string, threadId?: string): Iterable<Chat | undefined>;
  /** Whether `read` leaves the other threads out when it is given one. */
  readonly readsOneThread?: boolean;
  /** Changes whenever any chat in the file may have, if that is quicker to tell than to list them. */
  version?(path: string): string;
}

/** One session in such a file. Its entries are read only if its version has changed. */
export interface Chat {
  readonly id: string;
  readonly version: string;
  /** The chat that started it, if it is a subagent's and may also have a transcript of its own. */
  readonly parentId?: () => string | undefined;
  /** Undefined for one that cannot be read. */
  readonly entries: () => (Entry | Title | undefined)[];
}
