import { join } from 'node:path';
import { shellOrPowerShellCommand } from '../../text/shell.js';
import type { Client } from '../client.js';
import { borrowerOfCommonHook } from '../common-hook.js';
import { HOOK_TIMEOUT } from '../hook-settings.js';
import { answerCopilotHook, parseCopilotHook } from './hook.js';
import { copilotFolder, sessionsFolder } from './paths.js';
import { copilotTranscripts } from './transcript.js';

export const copilot: Client = {
  name: 'copilot',
  title: 'Copilot CLI',
  program: 'copilot',
  traces: () => [copilotFolder()],
  mcpName: 'copilot-cli',
  // It puts a reply of over 20 KiB in a file, and shows the model only the start.
  replyBytes: 20_000,
  nextStep: 'Start a new session.',
  instructionFiles: ['AGENTS.md', 'CLAUDE.md', 'GEMINI.md', '.github/copilot-instructions.md'],
  server: () => ({
    path: join(copilotFolder(), 'mcp-config.json'),
    fields: { type: 'local', tools: ['*'] },
  }),
  hooks: {
    setup(words) {
      const command = shellOrPowerShellCommand(words);
      const hook = { type: 'command', command, timeoutSec: HOOK_TIMEOUT.usual };
      // Under these spellings of the events, it sends Claude Code's payloads.
      const events = {
        SessionStart: hook,
        SubagentStart: hook,
        UserPromptSubmit: hook,
        PostToolUse: { ...hook, matcher: 'Bash|powershell' },
        Stop: hook,
        SessionEnd: hook,
      };
      const path = join(copilotFolder(), 'hooks', 'threadlore.json');
      return { path, events, required: { version: 1 } };
    },
    deliversIndex: 'always',
    borrower: borrowerOfCommonHook,
    parse: parseCopilotHook,
    answer: answerCopilotHook,
  },
  history: { paths: () => [sessionsFolder()], transcripts: copilotTranscripts },
};
