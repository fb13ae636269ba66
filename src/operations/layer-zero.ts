import { LIMITS } from '../api/limits.js';
import { logServed } from '../archive/injected.js';
import { pruneInjections } from '../archive/injections.js';
import { clientNamed } from '../clients/clients.js';
import type { Fact } from '../graph/facts.js';
import { briefly, requestIn } from '../learn/lasting/wording.js';
import { withBranchWork } from '../routing/branch-work.js';
import { cachedEditions, editionFor, keepIndex, type Edition } from '../routing/cache.js';
import { Checkout } from '../routing/checkout.js';
import { gatherDigest } from '../routing/digest.js';
import { renderIndex, type Index, type SharedIndex } from '../routing/index-text.js';
import { Loaded, READERS } from '../routing/loaded.js';
import { branchOf, checkoutOf, readScope, type Scope } from './scope.js';
import type { Workspace } from './session.js';
import { wayBack } from './way-back.js';

const LOG_WAIT_MS = 100;

export interface IndexRequest {
  readonly project?: string;
  readonly asOf?: number;
  readonly maxTokens?: number;
  /** The name of the client that it is for. By default, the one whose hook this is. */
  readonly client?: string;
}

export function layerZero(workspace: Workspace, request: IndexRequest = {}): string {
  return indexOf(workspace, readScope(workspace, request.project), request).text;
}

/** The log is written after the reply has gone, and only if that costs no wait. */
export function servedLayerZero(workspace: Workspace, client: string): string {
  const { store } = workspace;
  const scope = readScope(workspace);
  const { text } = indexOf(workspace, scope, { client });
  setImmediate(() => {
    try {
      store.impatiently(LOG_WAIT_MS, () =>
        store.write(() => {
          pruneInjections(store);
          logServed(store, scope.name, client, text);
        }),
      );
    } catch {
      // The store is busy, read-only or closed.
    }
  });
  return text;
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
  { project, asOf, maxTokens = Infinity, client = workspace.source }: IndexRequest = {},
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
    const editions = isUsual ? cachedEditions(store, projectId, name) : [];
    const cached = editionFor(editions, client);
    if (cached) return cached;

    const view = { projectIds, at: asOf ?? Date.now() };
    const root = project === '*' ? undefined : checkoutOf(workspace, projectId);
    const [loaded, reader] = [new Loaded(store, () => root), clientNamed(client)];
    // The text is as right for every client that has and lacks the same facts.
    let alike = READERS;
    const isLoaded = (fact: Fact): boolean => {
      const words = requestIn(fact.text) ?? briefly(fact.text) ?? fact.text;
      const having = [...loaded.bySource(alike, fact), ...loaded.byWords(alike, words)];
      alike = alike.filter((other) => having.includes(other) === having.includes(reader));
      return having.includes(reader);
    };
    const digest = gatherDigest(store, view, new Checkout(store, root), isLoaded);
    const index = renderIndex(digest, name, {
      tokens: Math.min(maxTokens, LIMITS.indexTokens),
      bytes: LIMITS.indexBytes,
    });
    const readers = alike.map((each) => each?.name ?? '');
    if (isUsual) keepIndex(store, projectId, name, view, [...editions, { ...index, readers }]);
    return index;
  });
}

/** Makes the editions that are missing, so that whichever client starts next only has to read its own. */
export function keepEveryIndex(workspace: Workspace, scope: Scope, project?: string): void {
  const kept = (): Edition[] =>
    cachedEditions(workspace.store, scope.projectIds[0] ?? 0, scope.name);
  let editions = kept();
  for (const reader of READERS) {
    const client = reader?.name ?? '';
    if (editionFor(editions, client)) continue;
    sharedIndexOf(workspace, scope, { project, client });
    editions = kept();
    // It cannot be kept just now.
    if (!editionFor(editions, client)) return;
  }
}

/** The facts that lead Layer 0, over all projects. */
export function leadingFacts(workspace: Workspace, limit: number): string[] {
  const { store } = workspace;
  const view = { projectIds: readScope(workspace, '*').projectIds, at: Date.now() };
  const { pinned, rules, decisions, notes, imported, findings, habits, user } = gatherDigest(
    store,
    view,
    new Checkout(store, undefined),
  );
  return [...pinned, ...rules, ...decisions, ...notes, ...imported, ...findings, ...habits, ...user]
    .slice(0, limit)
    .map(({ text }) => briefly(text) ?? text);
}

/** Makes Layer 0 now, so that the next session to start only has to read it. */
export function prepareLayerZero(workspace: Workspace, project?: string): void {
  try {
    keepEveryIndex(workspace, readScope(workspace, project), project);
  } catch {
    // That session will make it, or report why it cannot.
  }
}
