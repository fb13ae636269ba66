import { join } from 'node:path';
import { shellOrPowerShellCommand } from '../../text/shell.js';
import type { Client } from '../client.js';
import { answerCommonHook } from '../common-hook.js';
import { folderFrom } from '../folders.js';
import { SHELL_TOOL } from '../gemini/parts.js';
import { commonHookEvents } from '../hook-settings.js';
import { parseQwenHook } from './hook.js';
import { qwenTranscripts } from './transcript.js';

const folder = (): string => folderFrom('QWEN_HOME', '~/.qwen');
const settingsFile = (): string => join(folder(), 'settings.json');

export const qwen: Client = {
  name: 'qwen',
  title: 'Qwen Code',
  program: 'qwen',
  traces: () => [folder()],
  nextStep: 'Start a new session.',
  instructionFiles: ['QWEN.md', 'AGENTS.md'],
  // Otherwise the model has to search for the tools first.
  server: () => ({ path: settingsFile(), fields: { alwaysLoadTools: true } }),
  hooks: {
    setup: (words) => ({
      path: settingsFile(),
      events: commonHookEvents(
        {
          command: shellOrPowerShellCommand(words),
          ...(process.platform === 'win32' && { shell: 'powershell' }),
        },
        { event: 'PostToolUseFailure', tools: SHELL_TOOL },
      ),
    }),
    deliversIndex: 'always',
    parse: parseQwenHook,
    answer: answerCommonHook,
  },
  history: {
    paths: () => [join(folderFrom('QWEN_RUNTIME_DIR', folder()), 'projects')],
    transcripts: qwenTranscripts,
  },
};
