import { beforeEach } from 'vitest';
import { scratchFolder } from './scratch.js';

// No test may see the real home, or the settings of whoever runs the tests.
beforeEach(() => {
  for (const name of Object.keys(process.env)) {
    if (/^(THREADLORE_|CLAUDE|CODEX|CURSOR|XDG_|GIT_)/.test(name)) delete process.env[name];
  }
  process.env.HOME = process.env.USERPROFILE = scratchFolder();
});
