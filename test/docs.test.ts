import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { toolsPage } from '../scripts/tools-page.js';
import { buildProgram } from '../src/cli/program.js';
import { commonHookEvents } from '../src/clients/hook-settings.js';
import { SETTING_NAMES, variableOf } from '../src/config/settings.js';
import { ERROR_CODES } from '../src/errors.js';
import { PROMPTS } from '../src/mcp/prompts.js';
import { CORE_TOOLS } from '../src/mcp/tools/core.js';
import { EXTRA_TOOLS } from '../src/mcp/tools/extra.js';
import { restored } from './support/keeping.js';
import { PAGES } from './support/manual.js';
import { ROOT } from './support/processes.js';
import { save } from './support/transcripts.js';

const json = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));

test('the tools page is what their definitions give', async () => {
  const filepath = join(ROOT, 'docs', 'tools.md');
  const page = toolsPage({
    core: CORE_TOOLS,
    extra: EXTRA_TOOLS,
    prompts: PROMPTS,
    errorCodes: ERROR_CODES,
  });
  await expect(
    await format(page, { ...(await resolveConfig(filepath)), filepath }),
  ).toMatchFileSnapshot(filepath);
});

test('every link leads to a file, and to a heading that it has', () => {
  const anchorsOf = (text) =>
    text.match(/(?<=^#+ ).*/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...PAGES].flatMap(([page, text]) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
      .filter(([, file, anchor]) => {
        const path = file ? join(dirname(page), file) : page;
        return (
          !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(PAGES.get(path)).includes(anchor))
        );
      })
      .map(([link]) => `${page} ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the commands page names every command and setting', () => {
  const page = PAGES.get(join('docs', 'commands.md'));
  const program = buildProgram();
  const names = [
    ...program
      .createHelp()
      .visibleCommands(program)
      .filter((command) => command.name() !== 'help')
      .map((command) => command.name()),
    ...SETTING_NAMES,
  ];
  expect(names.filter((name) => !new RegExp(`\`${name}[\` ]`).test(page))).toEqual([]);
});

test('the example of an export can be restored', async () => {
  const [, example] = /```jsonl\n(.*?)```/s.exec(PAGES.get(join('docs', 'formats.md')));
  expect(
    (await restored(save(join(process.env.HOME, 'example.jsonl'), example))).result.salvaged,
  ).toBe(false);
});

test("the registry's entry and the plugin agree with the package and with init", () => {
  const [{ name, version, mcpName }, server, plugin] = [
    'package.json',
    'server.json',
    '.claude-plugin/plugin.json',
  ].map(json);
  expect(server).toMatchObject({
    name: mcpName,
    version,
    packages: [{ identifier: name, version }],
  });
  expect(server.description.length).toBeLessThanOrEqual(100);
  expect(['THREADLORE_HOME', ...SETTING_NAMES.map(variableOf)]).toEqual(
    expect.arrayContaining(
      server.packages[0].environmentVariables.map((variable) => variable.name),
    ),
  );
  const command = 'node "${CLAUDE_PLUGIN_ROOT}/bin/threadlore.js" hook claude-code';
  const events = Object.entries(
    commonHookEvents({ command }, { event: 'PostToolUseFailure', tools: 'Bash|PowerShell' }),
  );
  expect(plugin).toMatchObject({ name, version });
  expect(plugin.hooks).toEqual(
    Object.fromEntries(events.map(([event, group]) => [event, [group]])),
  );
});
