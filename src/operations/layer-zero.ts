import { LIMITS } from '../api/limits.js';
import { cachedIndex, keepIndex } from '../routing/cache.js';
import { gatherDigest } from '../routing/digest.js';
import { renderIndex } from '../routing/index-text.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';

export interface IndexRequest {
  readonly project?: string;
  readonly asOf?: number;
  readonly maxTokens?: number;
}

export function layerZero(
  session: Session,
  { project, asOf, maxTokens = Infinity }: IndexRequest = {},
): string {
  const { store } = session;
  return store.read(() => {
    const { name, projectIds } = readScope(session, project);
    const [projectId = 0] = projectIds;
    const isUsual =
      asOf === undefined &&
      maxTokens >= LIMITS.indexTokens &&
      projectIds.length <= 2 &&
      project !== '*';
    const cached = isUsual ? cachedIndex(store, projectId, name) : undefined;
    if (cached !== undefined) return cached;

    const view = { projectIds, at: asOf ?? Date.now() };
    const text = renderIndex(gatherDigest(store, view), name, {
      tokens: Math.min(maxTokens, LIMITS.indexTokens),
      bytes: LIMITS.indexBytes,
    });
    if (isUsual) keepIndex(store, projectId, name, view, text);
    return text;
  });
}

/** Makes Layer 0 now, so that the next session to start only has to read it. */
export function prepareLayerZero(session: Session): void {
  try {
    layerZero(session);
  } catch {
    // That session will make it, or report why it cannot.
  }
}
