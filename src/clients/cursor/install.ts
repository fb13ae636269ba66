import { join } from 'node:path';
import { shellCommand } from '../../text/shell.js';
import { HOOK_TIMEOUT } from '../install/common-hooks.js';
import { jsonHooksPatch, jsonServerPatch } from '../install/json-patches.js';
import { hookWords, serverEntry, type Installer } from '../install/patch.js';
import { cursorDatabase, cursorFolder } from './paths.js';

export const cursorInstaller: Installer = {
  name: 'cursor',
  title: 'Cursor',
  program: 'cursor',
  traces: () => [cursorFolder(), cursorDatabase()],
  server(launch) {
    const entry = serverEntry(launch);
    // Cursor does not promise to start a server in the workspace.
    return jsonServerPatch(join(cursorFolder(), 'mcp.json'), {
      ...entry,
      env: { ...entry.env, CURSOR_PROJECT_DIR: '${workspaceFolder}' },
    });
  },
  hooks(launch) {
    const hook = {
      command: shellCommand(hookWords(launch, 'cursor')),
      timeout: HOOK_TIMEOUT.usual,
    };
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
    return jsonHooksPatch(join(cursorFolder(), 'hooks.json'), { events, required: { version: 1 } });
  },
  nextStep: 'Restart Cursor.',
};
