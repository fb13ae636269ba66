import { join } from 'node:path';
import { codexFolder } from '../../config/codex-folder.js';
import { shellOrPowerShellCommand } from '../../text/shell.js';
import { commonHookEvents } from '../install/common-hooks.js';
import { jsonHooksPatch } from '../install/json-patches.js';
import { hookWords, serverEntry, type Installer } from '../install/patch.js';
import { tomlServerPatch } from '../install/toml-patch.js';

export const codexInstaller: Installer = {
  name: 'codex',
  title: 'Codex',
  program: 'codex',
  traces: () => [codexFolder()],
  server: (launch) => tomlServerPatch(join(codexFolder(), 'config.toml'), serverEntry(launch)),
  hooks: (launch) =>
    jsonHooksPatch(join(codexFolder(), 'hooks.json'), {
      events: commonHookEvents(
        { command: shellOrPowerShellCommand(hookWords(launch, 'codex')) },
        { event: 'PostToolUse', tools: 'Bash' },
        // A subagent has a rollout of its own, which only this event names.
        ['SubagentStop'],
      ),
    }),
  // The approval is the user's to give, so we never write it.
  nextStep:
    'Start Codex and approve the hooks when it asks, or with /hooks. Until then it skips them.',
};
