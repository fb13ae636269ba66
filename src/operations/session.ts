import type { DocumentParser } from '../api/documents.js';
import type { AgentListener } from '../api/events.js';
import type { ThreadSource } from '../api/vocabulary.js';
import type { Network } from '../graph/network.js';
import type { Courier } from '../learn/courier.js';
import type { ModelWorker } from '../learn/model/worker.js';
import type { Ticker } from '../learn/ticker.js';
import type { Vectors } from '../learn/vectors.js';
import type { Worker } from '../learn/worker.js';
import type { Reranker } from '../models/choose.js';
import type { Store } from '../store/store.js';
import type { SyncTimer } from '../sync/timer.js';

export interface ReplyBytes {
  readonly most: number;
  readonly atDefaultLimits: number;
}

/** The store and the settings: all that a hook has. */
export interface Workspace {
  readonly store: Store;
  /** The working directory, which picks the project unless one is pinned or asked for. */
  readonly folder: string;
  readonly pinnedProject: string | undefined;
  readonly observeThreshold: number;
  readonly exclude: readonly string[];
  /** Whether a language model is turned on, and so is to read what is written now. */
  readonly hasModel: () => boolean;
  /** The user who calls over HTTP, or speaks to an agent of the owner's. Nothing that such a caller says leads to a local file. */
  readonly remoteUser?: string;
  /** What a thread that is made now came by. */
  readonly source: ThreadSource;
}

/** What every other operation works with. */
export interface Session extends Workspace {
  readonly worker: Worker;
  readonly model: ModelWorker;
  readonly vectors: Vectors;
  /** The rerank endpoint, if there is one. */
  readonly reranker: Reranker | undefined;
  readonly replyBytes: ReplyBytes;
  /** Those that the library's caller registered, the latest first. */
  readonly parsers: DocumentParser[];
  readonly listeners: Set<AgentListener>;
  readonly courier: Courier;
  readonly syncTimer: SyncTimer;
  /** Keeps up with the clients' own memory files. */
  readonly follower: Ticker;
  readonly syncUrl: () => string | undefined;
  /** Loads graphology on first use. */
  readonly network: () => Promise<Network>;
}

/** A caller who raises a limit past its default gets the larger reply. */
export function replyRoom(
  { replyBytes }: Session,
  asked: number | undefined,
  usual: number,
): number {
  return asked !== undefined && asked > usual ? replyBytes.most : replyBytes.atDefaultLimits;
}
