import { join } from 'node:path';
import { shellCommand } from '../../text/shell.js';
import { commonHookEvents } from '../install/common-hooks.js';
import { jsonHooksPatch, jsonServerPatch } from '../install/json-patches.js';
import { hookWords, serverEntry, type Installer } from '../install/patch.js';
import { claudeFolder, claudeStateFile } from './paths.js';

export const claudeInstaller: Installer = {
  name: 'claude-code',
  title: 'Claude Code',
  program: 'claude',
  traces: () => [claudeFolder(), claudeStateFile()],
  server: (launch) => jsonServerPatch(claudeStateFile(), serverEntry(launch)),
  hooks(launch) {
    const [command, ...args] = hookWords(launch, 'claude-code');
    // With `args` no shell is needed, but older versions and Cursor know only the one string.
    const run =
      process.platform === 'win32'
        ? { command, args }
        : { command: shellCommand(hookWords(launch, 'claude-code')) };
    return jsonHooksPatch(join(claudeFolder(), 'settings.json'), {
      events: commonHookEvents(run, { event: 'PostToolUseFailure', tools: 'Bash|PowerShell' }),
    });
  },
  nextStep: 'Start a new session.',
};
