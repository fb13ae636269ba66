import type { HookDialect } from '../client.js';
import { answerCommonHook, parseCommonHook } from '../common-hook.js';
import { cursorHooks } from '../cursor/hook.js';
import { typistAt } from './transcript.js';

export const claudeHooks: HookDialect = {
  parse(payload) {
    // Cursor runs Claude Code's hooks as well as its own.
    if ('cursor_version' in payload) {
      const event = cursorHooks.parse(payload);
      return event && { ...event, isEcho: true };
    }
    const event = parseCommonHook(payload, typistAt(process.env.CLAUDE_CODE_ENTRYPOINT));
    const subagents = event?.transcripts
      .slice(0, 1)
      .map((path) => path.replace(/\.jsonl$/, '/subagents'));
    return (
      event && { ...event, transcripts: [...new Set([...event.transcripts, ...(subagents ?? [])])] }
    );
  },
  answer: answerCommonHook,
};
