import { execFileSync, spawnSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { toyModel } from '../support/models.js';
import { BIN, connect, ROOT } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';
import { localRegistry, nodeOf, runCommand, toolsIn } from './registry.js';

const at = (...path) => join(process.env.HOME, ...path);
const LAUNCHER = '.local/share/threadlore/threadlore';
const RULE = 'From now on, always run make verify-books before you commit.';

/** Runs a command line in the scratch home, with nothing of this machine's on the PATH. */
function shell(line, { PATH = '', input = '', under = [] } = {}) {
  const [file, ...args] = [...under, '/bin/sh', '-c', line];
  return spawnSync(file, args, { cwd: at(), env: { HOME: at(), PATH }, input, encoding: 'utf8' });
}

/** Codex's hook, by the command that init wrote. */
function hook(event, fields = {}, options = {}) {
  const { command } = JSON.parse(readFileSync(at('.codex', 'hooks.json'))).hooks[event][0].hooks[0];
  const input = JSON.stringify({ session_id: 's', cwd: at(), hook_event_name: event, ...fields });
  return shell(command, { ...options, input });
}

describe.runIf(process.platform === 'linux' && process.arch === 'x64')('other Nodes', () => {
  let registry;
  beforeAll(async () => void (registry = await localRegistry()));
  afterAll(() => registry.close());

  test.each([
    [20, 10, 'false'],
    [22, 10, 'true'],
    [24, 11, 'false'],
    [26, 12, 'true'],
  ])(
    "the README's line installs under Node %i and npm %i with no toolchain, and the main paths work",
    async (node, npm, ignoresScripts) => {
      const PATH = `${toolsIn(scratchFolder(), node, npm)}:${at('.local', 'bin')}`;
      save(at('.claude', 'projects', 'app', 'old.jsonl'), [
        claudeSession('old', at()).user('We chose TigerBeetle because row locks stalled.'),
      ]);
      mkdirSync(at('.codex'));
      const [line] = /^npx .*init$/m.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'));
      const { stdout, stderr } = await runCommand('/bin/sh', ['-c', `${line} --yes`], {
        cwd: at(),
        env: {
          HOME: at(),
          PATH,
          THREADLORE_EMBEDDINGS: toyModel(),
          npm_config_ignore_scripts: ignoresScripts,
          ...registry.env,
        },
      });
      expect(stdout).toMatch(/Imported 1 message[^]*at any time: threadlore doctor/);
      expect(stderr).not.toMatch(/EBADENGINE|script|threadlore:/);
      rmSync(at('.npm'), { recursive: true });
      expect(Number.parseInt(execFileSync('du', ['-sm', at('.local')]))).toBeLessThan(40);

      const threadlore = (words) => shell(`threadlore ${words}`, { PATH });
      hook('UserPromptSubmit', { prompt: RULE });
      expect(hook('SessionStart', { session_id: 'next' }).stdout).toContain('verify-books');
      const { command, args, env } = JSON.parse(readFileSync(at('.claude.json'))).mcpServers
        .threadlore;
      const { call } = await connect({ command, bin: args, env: { ...env, PATH: '' } });
      expect((await call('memory_search', { query: 'row locks' })).edges[0].fact).toContain(
        'TigerBeetle',
      );
      save(at('src', 'ledger.py'), 'def close_books():\n    pass\n');
      expect(threadlore('import --code src')).toMatchObject({ status: 0 });
      expect(threadlore('forget --thread old').status).toBe(0);
      expect((await call('memory_search', { query: 'row locks' })).edges).toEqual([]);
      expect(threadlore('doctor')).toMatchObject({
        status: 0,
        stdout: expect.stringMatching(
          new RegExp(
            `${node === 20 ? 'photostructure' : 'better-sqlite3'} loads on Node ${node}[^]*ok +Search`,
          ),
        ),
      });
      expect(threadlore('uninstall').status).toBe(0);
      expect(threadlore('doctor').status).toBe(127);
    },
  );

  test.each([20, 22, 24, 26])(
    'under Node %i, the released stores open whole and the driver behaves',
    async (node) => {
      const files = ['test/released/formats.test.ts', 'test/store/sqlite.test.ts'];
      const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1', ...files];
      const env = { PATH: process.env.PATH, TMPDIR: scratchFolder(), NO_COLOR: '1' };
      expect((await runCommand(nodeOf(node), vitest, { cwd: ROOT, env })).stdout).toContain(
        '2 passed',
      );
    },
  );

  test('every Node runs one copy on one store, each from its own compiled code', () => {
    const copy = copyOfPackage();
    const nodes = ['20', '20-early', '22', '24', '26'];
    for (const node of nodes)
      expect(
        shell(`${nodeOf(node)} ${copy} store 'Locker ${node} holds the key${node}.'`),
      ).toMatchObject({ status: 0, stderr: '' });
    for (const node of nodes.toReversed())
      expect(JSON.parse(shell(`${nodeOf(node)} ${copy} status --json`).stdout).episodes).toBe(5);
    expect(
      readdirSync(join(copy, '..', '..', 'dist')).filter((name) => name.endsWith('.cache')),
    ).toEqual([expect.stringContaining('v20.11.1'), expect.stringContaining('v20.20.2')]);
  });

  describe('after init', () => {
    // This machine's own Node must not be the one that is found.
    const hide = `for node in /usr/bin/node /usr/local/bin/node; do [ ! -e $node ] || mount --bind /dev/null $node; done; exec "$@"`;
    const under = [
      '/usr/bin/unshare',
      '-rm',
      '/usr/bin/env',
      'PATH=/usr/bin:/bin',
      '/bin/sh',
      '-c',
      hide,
      'sh',
    ];
    const canHide = spawnSync(under[0], [...under.slice(1), 'true']).status === 0;

    function place(node, path) {
      mkdirSync(dirname(at(path)), { recursive: true });
      rmSync(at(path), { force: true });
      if (node === 'broken')
        writeFileSync(at(path), '#!/bin/sh\necho "libnode.so: cannot open" >&2\nexit 127\n', {
          mode: 0o755,
        });
      else copyFileSync(nodeOf(node), at(path));
    }

    function installed() {
      place(22, 'first/node');
      expect(shell(`first/node ${BIN} init --codex --yes --no-download`).status).toBe(0);
      hook('UserPromptSubmit', { prompt: RULE });
    }

    test.runIf(canHide).each([
      [
        'is removed, and nvm has others',
        undefined,
        { '.nvm/versions/node/v18/bin/node': 18, '.nvm/versions/node/v20/bin/node': 20 },
        20,
      ],
      ['is upgraded in place', 26, {}, 26],
      ['gives way to one that is too old', 18, { '.volta/tools/image/node/24/bin/node': 24 }, 24],
      [
        'loses its libraries',
        'broken',
        { '.local/share/fnm/node-versions/v24/installation/bin/node': 24 },
        24,
      ],
    ])('nothing breaks if its Node %s', (_, replacement, others, expected) => {
      installed();
      if (replacement) place(replacement, 'first/node');
      else rmSync(at('first'), { recursive: true });
      for (const [path, node] of Object.entries(others)) place(node, path);
      expect(hook('SessionStart', { session_id: 'next' }, { under })).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('verify-books'),
        stderr: '',
      });
      expect(shell(`${LAUNCHER} doctor`, { under })).toMatchObject({
        status: 0,
        stdout: expect.stringContaining(`loads on Node ${expected}`),
      });
    });

    test.runIf(canHide)("a client with no PATH follows Homebrew's link to the next version", () => {
      place(22, 'Cellar/1/node');
      mkdirSync(at('brew'));
      symlinkSync(at('Cellar/1/node'), at('brew/node'));
      shell(`node ${BIN} init --codex --yes --no-download`, { PATH: at('brew') });
      place(24, 'Cellar/2/node');
      for (const path of ['Cellar/1', 'brew/node']) rmSync(at(path), { recursive: true });
      symlinkSync(at('Cellar/2/node'), at('brew/node'));
      expect(shell(`${LAUNCHER} doctor`, { under }).stdout).toContain('loads on Node 24');
    });

    test.runIf(canHide)(
      'with no Node left, hooks are silent and the command says why, until one is back',
      () => {
        installed();
        place(18, 'first/node');
        expect(hook('SessionStart', {}, { under })).toMatchObject({
          status: 0,
          stdout: '',
          stderr: '',
        });
        expect(shell(`${LAUNCHER} status`, { under })).toMatchObject({
          status: 1,
          stdout: '',
          stderr: expect.stringMatching(/needs Node 20 or later.*Install Node/),
        });
        place(26, 'new/node');
        expect(shell(`PATH=${at('new')} ${LAUNCHER} context`, { under }).stdout).toContain(
          'verify-books',
        );
        expect(hook('SessionStart', { session_id: 'next' }, { under }).stdout).toContain(
          'verify-books',
        );
      },
    );

    test("a released install is upgraded in place: Codex's hooks stay, and so does the Node that it had linked", () => {
      installed();
      const runtime = at('.local/share/threadlore/runtime');
      rmSync(runtime, { recursive: true });
      save(join(runtime, 'node_modules/better-sqlite3/build/Release/better_sqlite3.node'), 'old');
      linkSync(at('first/node'), join(runtime, 'node'));
      const command = `${runtime}/node ${runtime}/bin/threadlore.js hook codex --home ${at('.threadlore')}`;
      const hooks = readFileSync(at('.codex', 'hooks.json'), 'utf8');
      expect(JSON.parse(hooks).hooks.PostToolUse).toEqual([
        { matcher: 'Bash', hooks: [{ type: 'command', command, timeout: 10 }] },
      ]);

      expect(shell(`first/node ${BIN} init --yes --no-download`).status).toBe(0);
      expect(readFileSync(at('.codex', 'hooks.json'), 'utf8')).toBe(hooks);
      expect(statSync(at('first/node')).size).toBe(statSync(nodeOf(22)).size);
      expect(existsSync(join(runtime, 'node_modules/better-sqlite3'))).toBe(false);
      expect(hook('SessionStart', { session_id: 'next' }).stdout).toContain('verify-books');
    });
  });
});

function copyOfPackage() {
  const copy = scratchFolder();
  for (const part of ['bin', 'dist', 'package.json'])
    cpSync(join(ROOT, part), join(copy, part), {
      recursive: true,
      filter: (path) => !path.includes('.cache'),
    });
  return join(copy, 'bin', 'threadlore.js');
}
