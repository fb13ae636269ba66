import type { Network } from '../graph/network.js';
import type { Worker } from '../learn/worker.js';
import type { Store } from '../store/store.js';

export interface ReplyBytes {
  readonly most: number;
  readonly atDefaultLimits: number;
}

/** What every operation works with. */
export interface Session {
  readonly store: Store;
  readonly worker: Worker;
  /** The working directory, which picks the project unless one is pinned or asked for. */
  readonly folder: string;
  readonly pinnedProject: string | undefined;
  readonly observeThreshold: number;
  readonly replyBytes: ReplyBytes;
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
