import { join } from 'node:path';
import { shellCommand } from '../../text/shell.js';
import type { Client } from '../client.js';
import { answerCommonHook, borrowerOfCommonHook } from '../common-hook.js';
import { commonHookEvents } from '../hook-settings.js';
import { parseClaudeHook } from './hook.js';
import { claudeMemories } from './memories.js';
import { claudeFolder, claudeStateFile } from './paths.js';
import { claudeTranscripts } from './transcript.js';

export const claudeCode: Client = {
  name: 'claude-code',
  title: 'Claude Code',
  program: 'claude',
  traces: () => [claudeFolder(), claudeStateFile()],
  splitsPromptWords: true,
  nextStep: 'Start a new session.',
  server: () => ({ path: claudeStateFile(), fields: { type: 'stdio' } }),
  hooks: {
    setup: (words) => ({
      path: join(claudeFolder(), 'settings.json'),
      events: commonHookEvents(
        // With `args` no shell is needed, but older versions and Cursor know only the one string.
        process.platform === 'win32'
          ? { command: words[0], args: words.slice(1) }
          : { command: shellCommand(words) },
        { event: 'PostToolUseFailure', tools: 'Bash|PowerShell' },
      ),
    }),
    deliversIndex: 'always',
    borrower: borrowerOfCommonHook,
    parse: parseClaudeHook,
    answer: answerCommonHook,
  },
  history: { paths: () => [join(claudeFolder(), 'projects')], transcripts: claudeTranscripts },
  instructionFiles: ['CLAUDE.md', 'CLAUDE.local.md', '.claude/CLAUDE.md'],
  memories: claudeMemories,
};
