import { DEFAULTS } from '../api/limits.js';
import type { Checked, listObservationsRequest } from '../api/requests.js';
import type { ListObservationsResult } from '../api/results.js';
import { ThreadloreError } from '../errors.js';
import { findObservation } from '../graph/observations.js';
import { patternsIn } from '../graph/patterns.js';
import { fitLists } from './fit.js';
import { readScope } from './scope.js';
import { replyRoom, type Session } from './session.js';
import { asObservation } from './wire.js';

export function listObservations(
  session: Session,
  request: Checked<typeof listObservationsRequest>,
): ListObservationsResult {
  const { store } = session;
  const { limit = DEFAULTS.listLength, cursor, includeRetired: withRetired } = request;
  const after = cursor === undefined ? undefined : findObservation(store, cursor);
  if (cursor !== undefined && !after)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'cursor names no observation that is still there. Leave it out to start again.',
    );
  const found = patternsIn(store, readScope(session, request.project).projectIds, {
    limit: limit + 1,
    withRetired,
    after,
  });
  const { observations } = fitLists(
    { observations: found.slice(0, limit).map((pattern) => asObservation(store, pattern, 1)) },
    replyRoom(session, limit, DEFAULTS.listLength),
  );
  return {
    observations,
    ...(observations.length < found.length && { nextCursor: observations.at(-1)?.uuid }),
  };
}
