import { execSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect, ROOT, run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';

const at = (...path) => join(process.env.HOME, ...path);
const read = (...path) => JSON.parse(readFileSync(at(...path), 'utf8'));
// With no PATH, no client of the machine's own is found.
const threadlore = (args, env) => run(args, { env: { PATH: '', ...env } });

/** Each file in the home, but for the memory itself, with when it was written. */
function snapshot({ withTimes = false } = {}) {
  const names = readdirSync(at(), { recursive: true }).filter(
    (name) => !name.startsWith('.threadlore') && statSync(at(name)).isFile(),
  );
  return Object.fromEntries(
    names.map((name) => [
      name,
      withTimes ? statSync(at(name)).mtimeMs : readFileSync(at(name), 'latin1'),
    ]),
  );
}

function usedClients() {
  save(at('.claude.json'), '{\n  "mcpServers": { "other": { "command": "x" } }\n}\n');
  save(at('dotfiles', 'settings.json'), '{\n  // mine\n  "model": "opus"\n}\n');
  save(at('.claude', 'projects', 'app', 's.jsonl'), [
    claudeSession('s', at('app')).user('We chose TigerBeetle because row locks stalled.'),
  ]);
  symlinkSync(at('dotfiles', 'settings.json'), at('.claude', 'settings.json'));
  save(at('.codex', 'config.toml'), '# mine\nmodel = "x"\n');
  mkdirSync(at('.cursor'));
}

test('init wires what it finds, imports, suggests a search that works, and uninstall leaves every byte as it was', () => {
  usedClients();
  const before = snapshot();
  const { status, stdout } = threadlore(['init', '--yes']);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /~\/\.claude\.json: add the MCP server[^]*Imported 1 message[^]*We chose TigerBeetle[^]*approve the hooks[^]*Cursor is set up/,
  );
  expect(
    execSync(/^Try: (.*)/m.exec(stdout)[1], { env: { HOME: at() }, cwd: at(), encoding: 'utf8' }),
  ).toContain('We chose TigerBeetle');
  expect(lstatSync(at('.claude', 'settings.json')).isSymbolicLink()).toBe(true);
  expect(readFileSync(at('.claude.json.before-threadlore'), 'latin1')).toBe(before['.claude.json']);
  expect(readFileSync(at('.codex', 'config.toml'), 'utf8')).not.toContain('trusted');
  expect(read('.cursor', 'hooks.json')).toMatchObject({
    version: 1,
    hooks: { sessionStart: [{ command: expect.stringContaining(' hook cursor ') }] },
  });

  const installed = snapshot({ withTimes: true });
  expect(threadlore(['init']).stdout).toContain('Codex was set up already.');
  expect(snapshot({ withTimes: true })).toEqual(installed);

  expect(threadlore(['uninstall']).status).toBe(0);
  expect(snapshot()).toEqual(before);
  expect(threadlore(['status', '--json']).json().facts).toBe(1);
  expect(threadlore(['uninstall', '--purge']).status).toBe(2);
  threadlore(['uninstall', '--purge', '--yes']);
  expect(existsSync(at('.threadlore'))).toBe(false);
});

test('a dry run, and a run with no terminal and no --yes, change nothing', () => {
  usedClients();
  const before = snapshot();
  expect(threadlore(['init', '--dry-run'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('hooks.json: add hooks on SessionStart'),
  });
  expect(threadlore(['init'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--yes'),
  });
  expect([snapshot(), existsSync(at('.threadlore'))]).toEqual([before, false]);
});

test('with no client, init says what to do', () => {
  expect(threadlore(['init', '--yes'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--claude-code'),
  });
});

test('a file that cannot be parsed is left alone and named, and the rest is set up', () => {
  save(at('.cursor', 'mcp.json'), '{"mcpServers": ');
  const { status, stderr } = threadlore(['init', '--yes']);
  expect([status, readFileSync(at('.cursor', 'mcp.json'), 'utf8')]).toEqual([1, '{"mcpServers": ']);
  expect(stderr).toContain(`${at('.cursor', 'mcp.json')} was left alone: line 1`);
  expect(existsSync(at('.cursor', 'hooks.json'))).toBe(true);
  expect(threadlore(['doctor']).stdout).toMatch(/FAIL +Cursor server +cannot use/);
});

test('moved folders are honoured, and what init was told reaches a server that is given no environment', async () => {
  const env = {
    CLAUDE_CONFIG_DIR: at('c'),
    CODEX_HOME: at('x'),
    THREADLORE_HOME: at('data'),
    THREADLORE_TOOLS: 'all',
  };
  threadlore(['init', '--claude-code', '--codex', '--yes', '--no-import'], env);
  expect(readdirSync(at()).sort()).toEqual(['.local', 'c', 'data', 'x']);
  const { command, args, env: given } = read('c', '.claude.json').mcpServers.threadlore;
  const { call } = await connect({ command, bin: args, env: given });
  expect((await call('memory_status')).path).toBe(at('data', 'memory.db'));
});

test.skipIf(process.platform === 'win32')(
  "hooks outlive their package and the PATH's Node, keep their command on an upgrade, and take any home",
  () => {
    const HOME = scratchFolder("Zoë O'Neil \\ $HOME `x`");
    const cache = scratchFolder('_npx');
    for (const part of ['bin', 'dist', 'package.json'])
      cpSync(join(ROOT, part), join(cache, part), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(cache, 'node_modules'));
    const init = () =>
      run(['init', '--codex', '--yes', '--no-download'], {
        bin: join(cache, 'bin', 'threadlore.js'),
        env: { HOME, PATH: '' },
      });
    const hooks = () => readFileSync(join(HOME, '.codex', 'hooks.json'), 'utf8');
    expect(init().stderr).toBe('');
    const first = hooks();
    writeFileSync(join(cache, 'dist', 'stamp'), 'a later version');
    expect(init().stdout).toMatch(/Put a copy of Threadlore[^]*Restart the clients/);
    expect(hooks()).toBe(first);

    rmSync(cache, { recursive: true });
    const [{ command }] = JSON.parse(first).hooks.SessionStart[0].hooks;
    const input = JSON.stringify({ session_id: 's', cwd: HOME, hook_event_name: 'SessionStart' });
    expect(
      execSync(command, { shell: '/bin/sh', env: { PATH: '' }, input, encoding: 'utf8' }),
    ).toContain('Memory is empty');
    expect(existsSync(join(HOME, '.threadlore', 'memory.db'))).toBe(true);
  },
);

test('the server leaves Layer 0 to a hook only once that hook is known to run', async () => {
  threadlore(['init', '--claude-code', '--codex', '--yes']);
  threadlore(['store', 'Never push to main.']);
  const carries = async (name) => {
    const { client, call } = await connect({ name });
    return [
      client.getInstructions().includes('Never push'),
      'index' in (await call('memory_search', { query: 'x' })),
    ];
  };
  expect(
    await Promise.all(['claude-code', 'codex-mcp-client', 'cursor-vscode'].map(carries)),
  ).toEqual([
    [false, false],
    [true, true],
    [true, true],
  ]);
  run(['hook', 'codex'], {
    input: JSON.stringify({ session_id: 's', hook_event_name: 'SessionStart' }),
  });
  expect(await carries('codex-mcp-client')).toEqual([false, false]);
  threadlore(['uninstall', '--claude-code']);
  expect(await carries('claude-code')).toEqual([true, true]);
  expect(threadlore(['doctor']).status).toBe(0);
});

test('Cursor gets Layer 0 from the server even after its start hook has run', async () => {
  threadlore(['init', '--cursor', '--yes']);
  threadlore(['store', 'Never push to main.']);
  const input = JSON.stringify({ conversation_id: 'c', hook_event_name: 'sessionStart' });
  expect(run(['hook', 'cursor'], { input }).stdout).toContain('Never push to main.');
  const { client, call } = await connect({ name: 'cursor-vscode' });
  expect(client.getInstructions()).toContain('Never push to main.');
  expect((await call('memory_search', { query: 'x' })).index).toContain('Never push to main.');
  expect(await call('memory_search', { query: 'x' })).not.toHaveProperty('index');
});

test('doctor shakes hands with the real entry, says when hooks fired, and how to mend each fault', () => {
  threadlore(['init', '--codex', '--yes']);
  const doctor = () => threadlore(['doctor']);
  expect(doctor()).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /SQLite module[^]*is sound[^]*answers, with 6 tools[^]*never fired\n.*approve the hooks/,
    ),
  });
  run(['hook', 'codex'], { input: JSON.stringify({ session_id: 's', hook_event_name: 'Stop' }) });
  expect(doctor().stdout).toMatch(/ok +Codex Stop +last fired just now/);

  const hooks = read('.codex', 'hooks.json');
  delete hooks.hooks.Stop;
  writeFileSync(at('.codex', 'hooks.json'), JSON.stringify(hooks));
  rmSync(at('.local', 'share', 'threadlore', 'runtime', 'node'));
  expect(doctor()).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /FAIL +Codex program.*node is missing[^]*FAIL +Codex server[^]*incomplete.*\n.*init --codex/,
    ),
  });
  threadlore(['init', '--yes']);
  expect(doctor().status).toBe(0);
});

test('init says when it replaces an entry, and when hooks are turned off', () => {
  save(at('.claude.json'), '{"mcpServers": {"threadlore": {"command": "mine"}}}');
  save(at('.claude', 'settings.json'), '{"disableAllHooks": true}');
  expect(threadlore(['init', '--yes']).stdout).toMatch(
    /replace your own entry[^]*runs no hooks until you remove "disableAllHooks"/,
  );
});

test("an upgrade widens Claude Code's failure hook to PowerShell, unless the user has chosen its tools", () => {
  const afterUpgradeOf = (matcher) => {
    const settings = read('.claude', 'settings.json');
    settings.hooks.PostToolUseFailure[0].matcher = matcher;
    writeFileSync(at('.claude', 'settings.json'), JSON.stringify(settings));
    threadlore(['init', '--claude-code', '--yes']);
    return read('.claude', 'settings.json').hooks.PostToolUseFailure.map((group) => group.matcher);
  };
  threadlore(['init', '--claude-code', '--yes']);
  expect(afterUpgradeOf('Bash')).toEqual(['Bash|PowerShell']);
  expect(afterUpgradeOf('Bash|Mine')).toEqual(['Bash|Mine']);
});

test('a command in a message works as it stands: before init, after it, and once it is on the PATH', () => {
  const env = { HOME: scratchFolder('Zoë Smith'), PATH: '' };
  const advice = () => /"([^"]+) embed"/.exec(run(['status'], { env }).stdout)[1];
  const version = () => execSync(`${advice()} --version`, { env, encoding: 'utf8' });
  expect(version()).toMatch(/^\d+\./);
  run(['init', '--codex', '--yes'], { env });
  expect([advice(), version()]).toEqual([
    '~/.local/share/threadlore/threadlore',
    expect.stringMatching(/^\d+\./),
  ]);

  env.PATH = join(env.HOME, '.local', 'bin');
  run(['init', '--yes', '--no-path'], { env });
  expect(advice()).not.toBe('threadlore');
  expect(run(['init', '--yes'], { env }).stdout).toContain(
    'on your PATH, as ~/.local/bin/threadlore',
  );
  expect([advice(), version()]).toEqual(['threadlore', expect.stringMatching(/^\d+\./)]);
  expect(run(['uninstall', '--dry-run'], { env }).stdout).toMatch(
    /Would remove ~\/.local\/bin\/threadlore\nWould remove ~\/.local\/share/,
  );
  expect(advice()).toBe('threadlore');
  expect(run(['uninstall'], { env }).stdout).toContain('delete that folder');
  expect(readdirSync(env.PATH)).toEqual([]);
});

test.each([
  ['with no last line end', 'alias ll="ls -l"'],
  ['that is missing', undefined],
])(
  "a shell's start-up file %s gets the PATH only when asked, and is put back as it was",
  (_, text) => {
    const profile = at('.zshrc');
    if (text) save(profile, text);
    const env = { SHELL: '/bin/zsh' };
    const now = () => (existsSync(profile) ? readFileSync(profile, 'utf8') : undefined);
    threadlore(['init', '--codex', '--yes'], env);
    expect(now()).toBe(text);
    expect(threadlore(['init', '--yes', '--path'], env).stdout).toMatch(
      /one line in ~\/\.zshrc[^]*In a new terminal/,
    );
    expect(threadlore(['init', '--yes', '--path'], env).stdout).not.toContain('.zshrc');
    expect(
      execSync('. ./.zshrc; threadlore --version', {
        cwd: at(),
        env: { HOME: at(), PATH: '/none' },
        encoding: 'utf8',
      }),
    ).toMatch(/^\d+\./);
    threadlore(['uninstall']);
    expect(now()).toBe(text);
  },
);

test('another version on the PATH is not the command that messages name', () => {
  save(at('old', 'dist', 'stamp'), 'earlier');
  save(at('old', 'bin', 'threadlore'), '');
  const { stdout } = threadlore(['init', '--codex', '--yes'], { PATH: at('old', 'bin') });
  expect(stdout).toContain('~/.local/share/threadlore/threadlore doctor');
});

test.skipIf(process.platform === 'win32')(
  'compiled code that is damaged, or made under other flags, is made again',
  () => {
    threadlore(['init', '--codex', '--yes']);
    const dist = at('.local', 'share', 'threadlore', 'runtime', 'dist');
    const caches = () => readdirSync(dist).filter((name) => name.startsWith('hook.script.'));
    const [{ command }] = read('.codex', 'hooks.json').hooks.SessionStart[0].hooks;
    const input = JSON.stringify({ session_id: 's', cwd: at(), hook_event_name: 'SessionStart' });
    const start = (env) =>
      execSync(command, { env: { HOME: at(), ...env }, input, encoding: 'utf8' });

    const cache = join(dist, caches()[0]);
    const damaged = readFileSync(cache).fill(0, 4096);
    writeFileSync(cache, damaged);
    expect([start(), start(), start()].at(-1)).toContain('Memory is empty');
    expect(readFileSync(cache).length).toBeGreaterThan(4096);
    expect(readFileSync(cache).equals(damaged)).toBe(false);

    expect(start({ NODE_OPTIONS: '--max-old-space-size=999' })).toContain('Memory is empty');
    expect(caches()).toHaveLength(2);
  },
);
