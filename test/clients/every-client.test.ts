import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { ListRootsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { expect, onTestFinished, test } from 'vitest';
import { CLIENTS } from '../../src/clients/clients.js';
import { patchesOf } from '../../src/clients/install/patches.js';
import { launchFor } from '../../src/clients/install/runtime.js';
import { versionOf } from '../../src/sync/records.js';
import { dropElements } from '../../src/text/frame.js';
import { BIN, run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { claudeSession, jsonLines, save } from '../support/transcripts.js';

const at = (...path) => join(process.env.HOME, ...path);
const threadlore = (...args) => run(args, { env: { PATH: '' } });
const FLAGS = CLIENTS.map(({ name }) => `--${name}`);

test.each([
  ['are missing', () => undefined],
  [
    'have comments, a BOM and CRLF',
    (path) =>
      path.endsWith('.json')
        ? '\ufeff// mine\r\n{\r\n\t"theme": "dark", // why\r\n}\r\n'
        : undefined,
  ],
  [
    'have other servers and hooks',
    (path) =>
      path.endsWith('.json')
        ? '{"mcpServers":{"a":{"command":"a"}},"servers":{},"hooks":{"SessionStart":[{"command":"b"}]}}'
        : undefined,
  ],
])(
  "where the clients' settings %s, installing twice and uninstalling leaves them as they were",
  (_, contentOf) => {
    const paths = CLIENTS.flatMap((client) =>
      patchesOf(client, launchFor('')).map(({ path }) => path),
    );
    const contents = () =>
      paths.map((path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined));
    for (const path of paths.filter(contentOf)) save(path, contentOf(path));
    const before = contents();

    expect(threadlore('init', ...FLAGS, '--yes', '--no-download').status).toBe(0);
    const installed = contents();
    expect(installed.filter((text) => !text.includes('threadlore.js'))).toEqual([]);
    const { checks, isHealthy } = threadlore('doctor', '--json').json();
    expect(isHealthy).toBe(true);
    expect(checks.filter(({ detail }) => detail === 'answers, with 6 tools')).toHaveLength(
      CLIENTS.length,
    );
    expect(threadlore('init', '--no-download').stdout.match(/was set up already/g)).toHaveLength(
      CLIENTS.length,
    );
    expect(contents()).toEqual(installed);

    expect(threadlore('uninstall').status).toBe(0);
    expect(contents()).toEqual(before);
    expect(paths.filter((path) => existsSync(`${path}.before-threadlore`))).toEqual([]);
  },
);

test.runIf(process.platform === 'linux')(
  'each editor gets its entry where it looks for one',
  () => {
    threadlore('init', ...FLAGS, '--yes', '--no-download');
    for (const [path, key] of [
      ['.config/Code/User/mcp.json', 'servers'],
      ['.codeium/windsurf/mcp_config.json', 'mcpServers'],
      ['.config/zed/settings.json', 'context_servers'],
      ['.cline/data/settings/cline_mcp_settings.json', 'mcpServers'],
      ['.config/Claude/claude_desktop_config.json', 'mcpServers'],
    ])
      expect(JSON.parse(readFileSync(at(path)))[key].threadlore.args.at(-1)).toBe('serve');
  },
);

test('an editor that starts the server elsewhere gets the memory of the folder that it has open', async () => {
  const cwd = scratchFolder('teashop');
  run(['store', 'Never brew the oolong twice.', '--kind', 'rule'], { cwd });
  const client = new Client(
    { name: 'Visual Studio Code', version: '1' },
    { capabilities: { roots: {} } },
  );
  client.setRequestHandler(ListRootsRequestSchema, () => ({
    roots: [{ uri: pathToFileURL(cwd).href }],
  }));
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [BIN],
      cwd: '/',
      env: { HOME: at() },
    }),
  );
  onTestFinished(() => client.close());
  expect(client.getInstructions()).not.toContain('<threadlore>');
  const { content } = await client.callTool({
    name: 'memory_search',
    arguments: { query: 'oolong' },
  });
  expect(JSON.parse(content[0].text)).toMatchObject({
    edges: [{ fact: 'Never brew the oolong twice.' }],
    index: expect.stringContaining('oolong'),
  });
});

test("VS Code's runs of another client's hooks are let pass, and count as no fault", () => {
  const input = JSON.stringify({ sessionId: 's', hookEventName: 'SessionStart', cwd: at() });
  expect(run(['hook', 'claude-code'], { input })).toMatchObject({ status: 0, stdout: '' });
  expect(existsSync(at('.threadlore', 'logs'))).toBe(false);
});

test('a damaged or unknown history file is named and skipped, and the rest is imported', () => {
  save(at('.gemini/tmp/app/chats/session-1.jsonl'), [{ format: 'of next year' }]);
  save(at('.qwen/projects/app/chats/torn.jsonl'), '\0\0\0{"uuid":\n');
  save(
    at('.claude/projects/app/s.jsonl'),
    `{"half\n${jsonLines([claudeSession('s', at()).user('Hello.')])}`,
  );
  const { status, stdout, stderr } = threadlore('import');
  expect([status, stdout]).toEqual([0, expect.stringContaining('Imported 1 message')]);
  for (const line of [
    /session-1\.jsonl: It is not a transcript/,
    /torn\.jsonl: It is not/,
    /s\.jsonl: A part of it is damaged/,
  ])
    expect(stderr).toMatch(line);
});

test.each([
  ['<', '>'],
  ['&lt;', '&gt;'],
  ['&amp;lt;', '&amp;gt;'],
  ['\\u003c', '\\u003e'],
])('our notes are dropped between %s and %s', (open, close) => {
  expect(
    dropElements(`a${open}threadlore${close}notes${open}/threadlore${close}b`, 'threadlore'),
  ).toBe('ab');
});

test("a replica of the first release lets a newer client's episodes wait, and takes the rest", () => {
  const version = (source) =>
    versionOf(JSON.stringify({ thread: { name: 's', kind: 'conversation', source } }));
  expect(['claude-code', 'direct', 'gemini'].map(version)).toEqual([1, 1, 2]);
});

test.each(['.gemini', '.local/share/opencode'])(
  'importing %s leaves its credentials out, though it has no history',
  (folder) => {
    save(at(folder, 'auth.json'), '{"login": "okapi"}');
    expect(threadlore('import', at(folder)).stderr).toContain("is a client's folder");
    expect(threadlore('status', '--json').json().episodes).toBe(0);
  },
);

test('uninstall names hooks that it cannot reach, because a variable had moved them', () => {
  run(['init', '--qwen', '--yes', '--no-download'], { env: { PATH: '', QWEN_HOME: at('moved') } });
  expect(threadlore('uninstall').stdout).toContain('~/moved/settings.json still has our hooks');
});
