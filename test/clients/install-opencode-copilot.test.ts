import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/processes.js';
import { save } from '../support/transcripts.js';

const JSONC = '{\r\n\t// mine\r\n\t"mcp": { "other": { "command": ["x"], }, },\r\n}';

test.each([
  {
    client: 'opencode',
    variable: 'XDG_CONFIG_HOME',
    had: { 'opencode/opencode.jsonc': JSONC },
    ours: ['opencode/opencode.jsonc', 'opencode/plugins/threadlore.js'],
  },
  {
    client: 'opencode',
    variable: 'OPENCODE_CONFIG_DIR',
    had: { 'plugins/mine.js': '' },
    ours: ['opencode.json', 'plugins/threadlore.js'],
  },
  {
    client: 'copilot',
    variable: 'COPILOT_HOME',
    had: { 'mcp-config.json': '{"mcpServers":{}}' },
    ours: ['hooks/threadlore.json', 'mcp-config.json'],
  },
])('$client is set up once under $variable, and left as it was', (given) => {
  const { client, variable, had, ours } = given;
  const folder = join(process.env.HOME, 'moved');
  const threadlore = (...args) => run(args, { env: { PATH: '', [variable]: folder } });
  const files = () =>
    Object.fromEntries(
      readdirSync(folder, { recursive: true })
        .filter((name) => statSync(join(folder, name)).isFile())
        .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
    );
  for (const [name, text] of Object.entries(had)) save(join(folder, name), text);

  threadlore('init', `--${client}`, '--yes');
  const installed = files();
  const changed = Object.keys(installed).filter((name) => installed[name].includes('runtime'));
  expect(changed.sort()).toEqual(ours);
  threadlore('init', `--${client}`, '--yes');
  expect(files()).toEqual(installed);
  expect(threadlore('doctor').stdout).toMatch(/ok .* server +answers.*\nok .* hooks +are in/);
  threadlore('uninstall', '--yes');
  expect(files()).toEqual(had);
});
