import type { EventType } from '../api/vocabulary.js';

/** The names of Claude Code, which Codex and the Claude Agent SDK have too. */
export const HOOK_EVENTS: Readonly<Record<string, EventType>> = {
  SessionStart: 'session.start',
  SubagentStart: 'agent.start',
  UserPromptSubmit: 'message',
  PreToolUse: 'tool.start',
  PostToolUse: 'tool.end',
  PostToolUseFailure: 'tool.end',
  Stop: 'agent.end',
  StopFailure: 'error',
  SubagentStop: 'agent.end',
  PreCompact: 'agent.end',
  SessionEnd: 'session.end',
};
