import type { Json } from './json.js';

/** Seconds. Hooks end far sooner; this only bounds a stalled disk. Codex allows SessionEnd three. */
export const HOOK_TIMEOUT = { usual: 10, sessionEnd: 3 } as const;

/** A handler in the shape that Claude Code's settings have, and others took over. */
export function hookGroup(run: Json, timeout: number = HOOK_TIMEOUT.usual): Json {
  return { hooks: [{ type: 'command', ...run, timeout }] };
}

/** The events that go by Claude Code's names, and the one by which a client reports a failed command. */
export function commonHookEvents(
  run: Json,
  onFailure: { event: string; tools: string },
  others: readonly string[] = [],
): Record<string, Json> {
  return {
    SessionStart: hookGroup(run),
    SubagentStart: hookGroup(run),
    UserPromptSubmit: hookGroup(run),
    [onFailure.event]: { matcher: onFailure.tools, ...hookGroup(run) },
    Stop: hookGroup(run),
    SessionEnd: hookGroup(run, HOOK_TIMEOUT.sessionEnd),
    ...Object.fromEntries(others.map((name) => [name, hookGroup(run)])),
  };
}
