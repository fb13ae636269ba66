import { Injections } from '../archive/injections.js';
import type { HookEvent } from '../clients/client.js';
import { withBranchWork } from '../routing/branch-work.js';
import { cachedEditions, editionFor } from '../routing/cache.js';
import type { Index } from '../routing/index-text.js';
import { countRoughly } from '../text/tokens.js';
import { branchOf, scopeOf, targetOfSession } from './scope.js';
import type { Workspace } from './session.js';
import { wayBack } from './way-back.js';

const TASK_LINE = /^- (?:Done|Open|Found|Decided|Files changed): /;

/** Answers the start of a session from the cached Layer 0, if there is one, without loading the rest. */
export function keptIndexFor(
  workspace: Workspace,
  event: HookEvent,
  countsRoughly: boolean,
): string | undefined {
  if (
    event.isEcho ||
    event.isContinued ||
    (event.type !== 'session.start' && event.type !== 'agent.start')
  )
    return undefined;
  const scope = scopeOf(workspace, targetOfSession(workspace, event));
  const { name, projectIds } = scope;
  const index =
    projectIds.length <= 2
      ? editionFor(cachedEditions(workspace.store, projectIds[0] ?? 0, name), workspace.source)
      : undefined;
  if (index && countsRoughly) countRoughly();
  const view = { projectIds, at: Date.now() };
  return (
    index &&
    tell(
      workspace,
      event,
      withBranchWork(workspace.store, view, branchOf(workspace), index, wayBack(workspace, scope)),
    )
  );
}

/** A subagent has a context of its own, so what it is told does not count as told to its parent. */
export function tell({ store }: Workspace, event: HookEvent, { text, factIds }: Index): string {
  const told = new Injections(store, event.threadId);
  if (event.type === 'session.start')
    told.add(
      factIds,
      text.split('\n').filter((line) => TASK_LINE.test(line)),
    );
  told.save({ event: event.type ?? 'session.start', text });
  return text;
}
