import { join } from 'node:path';
import { shellCommand } from '../../text/shell.js';
import type { Client } from '../client.js';
import { HOOK_TIMEOUT } from '../hook-settings.js';
import { chatsIn } from './database.js';
import { answerCursorHook, parseCursorHook } from './hook.js';
import { cursorDatabase, cursorFolder } from './paths.js';
import { cursorTranscripts } from './transcript.js';

export const cursor: Client = {
  name: 'cursor',
  title: 'Cursor',
  program: 'cursor',
  traces: () => [cursorFolder(), cursorDatabase()],
  nextStep: 'Restart Cursor.',
  server: () => ({
    path: join(cursorFolder(), 'mcp.json'),
    fields: { type: 'stdio' },
    // Cursor does not promise to start a server in the workspace.
    env: { CURSOR_PROJECT_DIR: '${workspaceFolder}' },
  }),
  hooks: {
    setup(words) {
      const hook = { command: shellCommand(words), timeout: HOOK_TIMEOUT.usual };
      const onShell = { ...hook, matcher: 'Shell' };
      const events = {
        sessionStart: hook,
        beforeSubmitPrompt: hook,
        postToolUse: onShell,
        postToolUseFailure: onShell,
        afterFileEdit: hook,
        afterAgentResponse: hook,
        stop: hook,
        sessionEnd: hook,
      };
      return { path: join(cursorFolder(), 'hooks.json'), events, required: { version: 1 } };
    },
    // It can run the hook and drop what that says, and nothing shows when it has.
    deliversIndex: 'not reliably',
    parse: parseCursorHook,
    answer: answerCursorHook,
  },
  history: {
    paths: () => [join(cursorFolder(), 'projects'), cursorDatabase()],
    transcripts: cursorTranscripts,
    chats: { name: /\.vscdb$/i, read: chatsIn },
  },
  instructionFiles: ['AGENTS.md', 'CLAUDE.md'],
};
