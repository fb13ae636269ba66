import { join } from 'node:path';
import { shellOrPowerShellCommand } from '../../text/shell.js';
import type { Client } from '../client.js';
import { answerCommonHook } from '../common-hook.js';
import { HOOK_TIMEOUT, hookGroup } from '../hook-settings.js';
import { parseGeminiHook } from './hook.js';
import { SHELL_TOOL } from './parts.js';
import { chatFolders, geminiFolder } from './paths.js';
import { geminiTranscripts, wholeChatIn } from './transcript.js';

const settingsFile = (): string => join(geminiFolder(), 'settings.json');

export const gemini: Client = {
  name: 'gemini',
  title: 'Gemini CLI',
  program: 'gemini',
  // Not its folder, which other programs of Google's use too.
  traces: () => [settingsFile(), ...chatFolders()],
  mcpName: 'gemini-cli',
  nextStep: 'Start a new session. It runs servers and hooks only in folders that you trust.',
  instructionFiles: ['GEMINI.md'],
  server: () => ({ path: settingsFile() }),
  hooks: {
    setup(words) {
      // Its timeouts are in milliseconds.
      const group = hookGroup(
        { name: 'threadlore', command: shellOrPowerShellCommand(words) },
        HOOK_TIMEOUT.usual * 1_000,
      );
      const events = {
        SessionStart: group,
        BeforeAgent: group,
        AfterTool: { matcher: SHELL_TOOL, ...group },
        AfterAgent: group,
        SessionEnd: group,
      };
      return { path: settingsFile(), events };
    },
    deliversIndex: 'always',
    parse: parseGeminiHook,
    answer: answerCommonHook,
  },
  history: {
    paths: chatFolders,
    transcripts: geminiTranscripts,
    chats: { name: /^session-\d{4}-[\dT-]+\w*\.json$/, read: wholeChatIn },
  },
};
