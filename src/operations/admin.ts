import { guarded } from './calls.js';
import { backUp, exportTo } from './keeping/copy.js';
import { rebuild } from './keeping/rebuild.js';
import { restore } from './keeping/restore.js';
import { noteEndOfPause } from './off-sweep.js';
import { judgeCandidate, listCandidates } from './review.js';
import type { Session } from './session.js';
import { sync } from './sync/index.js';
import { previewSync, share, unshare } from './sync/share.js';
import { createToken, listTokens, revokeToken } from './tokens.js';
import {
  addWebhook,
  listDeliveries,
  listWebhooks,
  removeWebhook,
  replayDeliveries,
  switchWebhook,
} from './webhooks.js';

const OPERATIONS = {
  exportTo,
  backUp,
  restore,
  rebuild,
  noteEndOfPause,
  listCandidates,
  judgeCandidate,
  createToken,
  listTokens,
  revokeToken,
  addWebhook,
  listWebhooks,
  switchWebhook,
  removeWebhook,
  listDeliveries,
  replayDeliveries,
  share,
  unshare,
  previewSync,
  sync,
};

type Bound<Operation> = Operation extends (session: Session, ...given: infer Given) => infer Result
  ? (...given: Given) => Promise<Awaited<Result>>
  : never;

/** What only the owner can do. No tool and no route leads here. */
export type Admin = {
  readonly [Name in keyof typeof OPERATIONS]: Bound<(typeof OPERATIONS)[Name]>;
};

export function adminOf(session: Session): Admin {
  const bound = Object.entries(OPERATIONS).map(([name, operation]) => [
    name,
    (...given: unknown[]) =>
      guarded(session, () => (operation as (...all: unknown[]) => unknown)(session, ...given)),
  ]);
  return Object.fromEntries(bound) as Admin;
}
