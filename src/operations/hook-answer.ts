import type { HookEvent } from '../clients/client.js';
import { keptIndexFor } from './hook-start.js';
import type { Workspace } from './session.js';

/**
 * Captures what an event tells, and returns the text for the model. Each path loads no more than it
 * needs. `countsRoughly` is for a process that ends with this event, since it cannot be undone.
 */
export async function answerEvent(
  workspace: Workspace,
  event: HookEvent,
  { countsRoughly = false } = {},
): Promise<string | undefined> {
  if (event.type === 'message' && event.entry?.role === 'user' && !event.isEcho) {
    if (countsRoughly) (await import('../text/tokens.js')).countRoughly();
    return (await import('./hook-prompt.js')).handlePrompt(workspace, event, event.entry);
  }
  return keptIndexFor(workspace, event) ?? (await import('./hook.js')).handleHook(workspace, event);
}
