import { basename, join } from 'node:path';
import { codexFolder } from '../../config/codex-folder.js';
import { shellOrPowerShellCommand } from '../../text/shell.js';
import type { Client } from '../client.js';
import { answerCommonHook, borrowerOfCommonHook, parseCommonHook } from '../common-hook.js';
import { commonHookEvents } from '../hook-settings.js';
import { codexTranscripts } from './transcript.js';

const SUMMARY = 'memory_summary.md';

export const codex: Client = {
  name: 'codex',
  title: 'Codex',
  program: 'codex',
  traces: () => [codexFolder()],
  // It cuts the middle out of a reply of about 12,000 characters.
  replyBytes: 11_000,
  // The approval is the user's to give, so we never write it.
  nextStep:
    'Start Codex and approve the hooks when it asks, or with /hooks. Until then it skips them.',
  server: () => ({
    path: join(codexFolder(), 'config.toml'),
    // It gives a server only the variables that are named here.
    fields: { env_vars: ['THREADLORE_OFF'] },
  }),
  hooks: {
    setup: (words) => ({
      path: join(codexFolder(), 'hooks.json'),
      events: commonHookEvents(
        { command: shellOrPowerShellCommand(words) },
        { event: 'PostToolUse', tools: 'Bash' },
        // A subagent has a rollout of its own, which only this event names.
        ['SubagentStop'],
      ),
    }),
    deliversIndex: 'once it has run',
    borrower: borrowerOfCommonHook,
    parse: parseCommonHook,
    answer: answerCommonHook,
  },
  history: {
    paths: () => ['sessions', 'archived_sessions'].map((name) => join(codexFolder(), name)),
    transcripts: codexTranscripts,
  },
  instructionFiles: ['AGENTS.md', 'AGENTS.override.md'],
  memories: {
    type: 'codex-memory',
    folders: () => [join(codexFolder(), 'memories')],
    usualPath: /[\\/]\.codex[\\/]memories[\\/][^\\/]+\.md$/,
    index: SUMMARY,
    loads: (path) => basename(path) === SUMMARY,
  },
};
