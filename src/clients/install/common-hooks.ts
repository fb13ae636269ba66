import type { Json } from '../json.js';

/** Seconds. Hooks end far sooner; this only bounds a stalled disk. Codex allows SessionEnd three. */
export const HOOK_TIMEOUT = { usual: 10, sessionEnd: 3 } as const;

/** The events that Claude Code and Codex share, and the one by which each reports a failed command. */
export function commonHookEvents(
  run: Json,
  onFailure: { event: string; tools: string },
  others: readonly string[] = [],
): Record<string, Json> {
  const group = (timeout: number = HOOK_TIMEOUT.usual): Json => ({
    hooks: [{ type: 'command', ...run, timeout }],
  });
  return {
    SessionStart: group(),
    SubagentStart: group(),
    UserPromptSubmit: group(),
    [onFailure.event]: { matcher: onFailure.tools, ...group() },
    Stop: group(),
    SessionEnd: group(HOOK_TIMEOUT.sessionEnd),
    ...Object.fromEntries(others.map((name) => [name, group()])),
  };
}
