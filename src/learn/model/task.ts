import { forgettingMark } from '../../archive/tombstones.js';
import type { Settings } from '../../config/definitions.js';
import type { Store } from '../../store/store.js';
import type { Gateway } from './gateway.js';

export interface Tools {
  readonly store: Store;
  readonly gateway: Gateway;
  readonly settings: Settings;
}

/**
 * One round of a job: it reads, asks the model, and resolves to what saves the answer inside
 * `store.write`. Until that has run, nothing has moved.
 */
export type Task = (
  tools: Tools,
  subject: number,
  takeAlong: TakeAlong,
) => Promise<(() => void) | undefined>;

/** Makes the job of the same kind for another subject part of this round. False if it cannot be had. */
export type TakeAlong = (subject: number) => boolean;

/**
 * Call it before asking the model. What it returns tells whether anything has been forgotten since,
 * in which case the answer may repeat that and must not be saved.
 */
export function watchForgetting(store: Store): () => boolean {
  const mark = forgettingMark(store);
  return () => forgettingMark(store) !== mark;
}
