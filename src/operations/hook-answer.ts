import { isAbsolute } from 'node:path';
import type { Recalled } from '../archive/injections.js';
import type { HookEvent } from '../clients/client.js';
import { countRoughly } from '../text/tokens.js';
import { keptIndexFor } from './hook-start.js';
import type { Workspace } from './session.js';

export interface Answer {
  /** For the model. */
  readonly context?: string;
  /** What is in that, but for Layer 0. */
  readonly recalled?: readonly Recalled[];
  /** Whether the user's words were read for facts. */
  readonly mayHaveLearnt?: boolean;
}

/**
 * Captures what an event tells, and returns the text for the model. Each path loads no more than it
 * needs. `countsRoughly` is for a process that ends with this event, since it cannot be undone.
 */
export async function answerEvent(
  opened: Workspace,
  event: HookEvent,
  { countsRoughly = false } = {},
): Promise<Answer> {
  if (event.type === undefined) return {};
  const { cwd } = event;
  // The session's own folder says which branch it is on.
  const workspace = cwd !== undefined && isAbsolute(cwd) ? { ...opened, folder: cwd } : opened;
  if (event.type === 'message' && event.entry?.role === 'user' && !event.isEcho) {
    if (countsRoughly) countRoughly();
    return (await import('./hook-prompt.js')).handlePrompt(workspace, event, event.entry);
  }
  const context = keptIndexFor(workspace, event, countsRoughly);
  return context === undefined
    ? (await import('./hook.js')).handleHook(workspace, event)
    : { context };
}
