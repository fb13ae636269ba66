import { delimiter } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeEach } from 'vitest';
import { NO_HUB, scratchFolder } from './scratch.js';

// Also before a file's own constants are worked out.
process.env.TZ = 'UTC';

// As after `init`, so that messages name the command by that one word.
const COMMANDS = fileURLToPath(new URL('on-path', import.meta.url));
if (!process.env.PATH.startsWith(COMMANDS))
  process.env.PATH = COMMANDS + delimiter + process.env.PATH;

// No test may see the real home, or the settings or time zone of whoever runs the tests.
beforeEach(() => {
  for (const name of Object.keys(process.env)) {
    if (
      /^(THREADLORE_|CLAUDE|CODEX|CURSOR|CLINE|COPILOT|GEMINI|OPENCODE|QWEN|XDG_|ZDOTDIR|GIT_|HF_|OPENAI_)|_proxy$/i.test(
        name,
      )
    )
      delete process.env[name];
  }
  process.env.HOME = process.env.USERPROFILE = scratchFolder();
  process.env.TZ = 'UTC';
  process.env.HF_ENDPOINT = NO_HUB;
});
