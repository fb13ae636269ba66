import { LIMITS } from '../api/limits.js';
import { withBranchWork } from '../routing/branch-work.js';
import { cachedIndex, keepIndex } from '../routing/cache.js';
import { gatherDigest } from '../routing/digest.js';
import { renderIndex, type Index, type SharedIndex } from '../routing/index-text.js';
import { branchOf, readScope, type Scope } from './scope.js';
import type { Workspace } from './session.js';

export interface IndexRequest {
  readonly project?: string;
  readonly asOf?: number;
  readonly maxTokens?: number;
}

export function layerZero(workspace: Workspace, request: IndexRequest = {}): string {
  return indexOf(workspace, readScope(workspace, request.project), request).text;
}

export function indexOf(workspace: Workspace, scope: Scope, request: IndexRequest = {}): Index {
  const { store } = workspace;
  const view = { projectIds: scope.projectIds, at: request.asOf ?? Date.now() };
  const branch = branchOf(workspace, request.project);
  return store.read(() =>
    withBranchWork(store, view, branch, sharedIndexOf(workspace, scope, request)),
  );
}

/** The part that all branches share, which is kept. */
export function sharedIndexOf(
  { store }: Workspace,
  { name, projectIds }: Scope,
  { project, asOf, maxTokens = Infinity }: IndexRequest = {},
): SharedIndex {
  return store.read(() => {
    const [projectId = 0] = projectIds;
    const isUsual =
      // The kept text has what is global in it.
      !store.reach &&
      asOf === undefined &&
      maxTokens >= LIMITS.indexTokens &&
      projectIds.length <= 2 &&
      project !== '*';
    const cached = isUsual ? cachedIndex(store, projectId, name) : undefined;
    if (cached) return cached;

    const view = { projectIds, at: asOf ?? Date.now() };
    const index = renderIndex(gatherDigest(store, view), name, {
      tokens: Math.min(maxTokens, LIMITS.indexTokens),
      bytes: LIMITS.indexBytes,
    });
    if (isUsual) keepIndex(store, projectId, name, view, index);
    return index;
  });
}

/** Makes Layer 0 now, so that the next session to start only has to read it. */
export function prepareLayerZero(workspace: Workspace, project?: string): void {
  try {
    layerZero(workspace, { project });
  } catch {
    // That session will make it, or report why it cannot.
  }
}
