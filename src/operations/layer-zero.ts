import { LIMITS } from '../api/limits.js';
import { briefly } from '../learn/lasting/wording.js';
import { withBranchWork } from '../routing/branch-work.js';
import { cachedIndex, keepIndex } from '../routing/cache.js';
import { Checkout } from '../routing/checkout.js';
import { gatherDigest } from '../routing/digest.js';
import { renderIndex, type Index, type SharedIndex } from '../routing/index-text.js';
import { branchOf, checkoutOf, readScope, type Scope } from './scope.js';
import type { Workspace } from './session.js';
import { wayBack } from './way-back.js';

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
    withBranchWork(
      store,
      view,
      branch,
      sharedIndexOf(workspace, scope, request),
      wayBack(workspace, scope),
    ),
  );
}

/** The part that all branches share, which is kept. */
export function sharedIndexOf(
  workspace: Workspace,
  { name, projectIds }: Scope,
  { project, asOf, maxTokens = Infinity }: IndexRequest = {},
): SharedIndex {
  const { store } = workspace;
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
    const checkout = new Checkout(
      store,
      project === '*' ? undefined : checkoutOf(workspace, projectId),
    );
    const index = renderIndex(gatherDigest(store, view, checkout), name, {
      tokens: Math.min(maxTokens, LIMITS.indexTokens),
      bytes: LIMITS.indexBytes,
    });
    if (isUsual) keepIndex(store, projectId, name, view, index);
    return index;
  });
}

/** The facts that lead Layer 0, over all projects. */
export function leadingFacts(workspace: Workspace, limit: number): string[] {
  const { store } = workspace;
  const view = { projectIds: readScope(workspace, '*').projectIds, at: Date.now() };
  const { pinned, rules, decisions, notes, findings, habits, user } = gatherDigest(
    store,
    view,
    new Checkout(store, undefined),
  );
  return [...pinned, ...rules, ...decisions, ...notes, ...findings, ...habits, ...user]
    .slice(0, limit)
    .map(({ text }) => briefly(text) ?? text);
}

/** Makes Layer 0 now, so that the next session to start only has to read it. */
export function prepareLayerZero(workspace: Workspace, project?: string): void {
  try {
    layerZero(workspace, { project });
  } catch {
    // That session will make it, or report why it cannot.
  }
}
