import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { toyModel } from '../support/models.js';
import { ROOT } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';
import { localRegistry, nodeOf, runCommand, toolsIn } from './registry.js';
import { HAS_WINE, startWindows } from './wine.js';

const USER = 'José Núñez';
const HOME = `C:\\users\\${USER}`;
const LOCAL = `${HOME}\\AppData\\Local`;
const PROJECT = `${HOME}\\Work\\Ledger`;
/** Windows has it on every user's PATH, and Wine does not. */
const path = `${LOCAL}\\Microsoft\\WindowsApps`;
const FROM_PACKAGE = [
  'C:\\nodejs\\node.exe',
  'C:\\package\\node_modules\\threadlore\\bin\\threadlore.js',
];
const SETTINGS = '{\r\n  "model": "opus"\r\n}\r\n';

// One user's story, so each test goes on from the last.
describe.runIf(HAS_WINE)('Windows, under Wine', () => {
  let windows;
  beforeAll(() => void (windows = startWindows(USER)));
  afterAll(() => windows.stop());

  const inside = (name, ...args) =>
    windows.call(join(ROOT, 'test/e2e/in-windows.js'), name, ...args);
  const threadlore = (words, options) =>
    inside('run', `threadlore ${words}`, { path, cwd: PROJECT, ...options });
  const json = async (words, options) =>
    JSON.parse((await threadlore(`${words} --json`, options)).stdout);
  const file = (name) => windows.onDisk(`${HOME}\\${name}`);
  const read = (name) => JSON.parse(readFileSync(file(name), 'utf8'));
  const server = () => read('.claude.json').mcpServers.threadlore;

  /** Every hook of a client's, as it would run it. There is no PowerShell here, so Codex's line is read by PowerShell's rules. */
  function hooksOf(client) {
    const { hooks } = read(
      {
        claude: '.claude\\settings.json',
        codex: '.codex\\hooks.json',
        cursor: '.cursor\\hooks.json',
      }[client],
    );
    const wordsOf = (line) => {
      expect(line).toMatch(/^&(?: (?:'(?:[^']|'')*'|[\w:./-]+))+$/);
      return line
        .match(/'(?:[^']|'')*'|[\w:./-]+/g)
        .map((word) => word.replace(/^'|'$/g, '').replaceAll("''", "'"));
    };
    return Object.entries(hooks).map(([event, [item]]) => {
      const { command, args } = item.hooks?.[0] ?? item;
      return [event, args ? [command, ...args] : client === 'codex' ? wordsOf(command) : command];
    });
  }

  test('init sets up the three clients, imports, and makes threadlore a command', async () => {
    const registry = await localRegistry();
    const env = { HOME: scratchFolder(), PATH: toolsIn(scratchFolder(), 22, 11), ...registry.env };
    const install = [
      'install',
      '--ignore-scripts',
      '--os=win32',
      '--cpu=x64',
      '--prefix',
      windows.onDisk('C:\\package'),
      registry.tarball,
    ];
    await runCommand('npm', install, { env }).finally(registry.close);
    mkdirSync(windows.onDisk('C:\\nodejs'));
    copyFileSync(nodeOf('windows'), windows.onDisk(FROM_PACKAGE[0]));
    cpSync(toyModel(), windows.onDisk('C:\\model'), { recursive: true });
    save(file('Work\\Ledger\\.git\\HEAD'), 'ref: refs/heads/main\n');
    mkdirSync(file('Work\\Ledger\\src'));
    save(file('.claude\\settings.json'), SETTINGS);
    const { user, edit } = claudeSession('old', PROJECT);
    save(file('.claude\\projects\\ledger\\old.jsonl'), [
      user('We chose TigerBeetle because row locks stalled.'),
      edit(`${PROJECT.toLowerCase()}\\src\\books.ts`),
    ]);

    const init = [...FROM_PACKAGE, 'init', '--claude-code', '--codex', '--cursor', '--yes'];
    expect(
      await inside('run', init, { path, env: { THREADLORE_EMBEDDINGS: 'C:\\model' } }),
    ).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(
        /Imported 2 messages[^]*TigerBeetle[^]*at any time: threadlore doctor/,
      ),
    });
    expect(read('.claude\\settings.json').hooks.PostToolUseFailure[0].matcher).toBe(
      'Bash|PowerShell',
    );
    expect((await json('search books --file src/books.ts')).episodes).toHaveLength(1);
    expect((await threadlore('show nothing-at-all')).status).toBe(1);
    expect((await threadlore('no-such-command')).status).toBe(2);
  });

  test.each(['claude', 'codex', 'cursor'])(
    "each of %s's hooks runs as it was written, with the installing Node gone",
    async (client) => {
      rmSync(windows.onDisk(FROM_PACKAGE[0]), { force: true });
      const hooks = hooksOf(client);
      const place =
        client === 'cursor'
          ? { cursor_version: '3', workspace_roots: [`/${PROJECT.replaceAll('\\', '/')}`] }
          : { cwd: PROJECT };
      const payload = (event) => ({
        hook_event_name: event,
        session_id: client,
        prompt: `From now on, always run make verify-${client} before you commit.`,
        ...place,
      });
      const results = await inside(
        'runAll',
        hooks.map(([event, command]) => [command, { input: JSON.stringify(payload(event)) }]),
      );
      expect(results).toMatchObject(hooks.map(() => ({ status: 0, stderr: '' })));
      expect(results[0].stdout).toContain('TigerBeetle');
      expect((await json('context')).context).toContain(`verify-${client}`);
    },
  );

  test('doctor finds nothing wrong', async () => {
    const { checks } = await json('doctor');
    expect(checks.filter(({ status }) => status !== 'ok')).toEqual([]);
    expect(checks.filter(({ detail }) => detail.startsWith('last fired'))).toHaveLength(21);
  });

  test('every spelling of a folder is one project, even once it is gone, and an exclusion holds for each', async () => {
    const spellings = (folder) => [
      folder,
      folder.toLowerCase(),
      `${folder.toUpperCase()}\\`,
      folder.replaceAll('\\', '/'),
      `\\\\?\\${folder}`,
      `/c${folder.slice(2).replaceAll('\\', '/')}`,
    ];
    mkdirSync(file('Notes'));
    const folders = [
      `${PROJECT}\\src`,
      `${HOME}\\Notes`,
      'C:\\Gone\\Shop',
      'C:\\Gone\\Secret',
    ].flatMap(spellings);
    folders.forEach((cwd, n) =>
      save(file(`.claude\\projects\\other\\${n}.jsonl`), [
        claudeSession(`spelt-${n}`, cwd).user(`Look at the quokka number ${n}.`),
      ]),
    );
    await threadlore('config set exclude C:\\Gone\\Secret');
    expect((await json('import')).messages).toBe(18);
    const { projects } = await json('projects');
    expect(
      Object.fromEntries(projects.map(({ name, threads }) => [name.toLowerCase(), threads])),
    ).toEqual({ ledger: 10, notes: 6, shop: 6 });
  });

  test('the server answers over stdio, and what is forgotten beside it leaves the disk', async () => {
    const search = { tool: 'memory_search', request: { query: 'row locks' } };
    const [before, forgotten, backup, after] = await inside('withServer', server(), PROJECT, [
      search,
      { command: 'threadlore forget --thread old', path, cwd: PROJECT },
      { command: 'threadlore backup C:\\backup.db', path },
      search,
    ]);
    expect(before.edges[0].fact).toContain('TigerBeetle');
    expect([forgotten.status, backup.status, after.edges]).toEqual([0, 0, []]);
    for (const name of readdirSync(file('.threadlore')).filter((each) => each.startsWith('memory')))
      expect(readFileSync(file(`.threadlore\\${name}`), 'latin1')).not.toMatch(/tigerbeetle/i);
    const elsewhere = { env: { THREADLORE_HOME: 'C:\\restored' } };
    await threadlore('restore C:\\backup.db', elsewhere);
    expect((await json('context', elsewhere)).context).toContain('verify-codex');
  });

  test('an upgrade goes through while a server runs', async () => {
    copyFileSync(nodeOf('windows'), windows.onDisk(FROM_PACKAGE[0]));
    writeFileSync(windows.onDisk('C:\\package\\node_modules\\threadlore\\dist\\stamp'), 'later');
    const hooks = hooksOf('codex');
    const [, upgrade, stored, found] = await inside('withServer', server(), PROJECT, [
      { tool: 'memory_search', request: { query: 'loads the vector extension' } },
      { command: [...FROM_PACKAGE, 'init', '--yes'], path },
      { tool: 'memory_store', request: { content: 'The wombat fixture needs three retries.' } },
      { command: 'threadlore search wombat', path, cwd: PROJECT },
    ]);
    expect(upgrade).toMatchObject({ status: 0, stdout: expect.stringContaining('Put a copy') });
    expect(readFileSync(file('AppData\\Local\\threadlore\\runtime\\dist\\stamp'), 'utf8')).toBe(
      'later',
    );
    expect(hooksOf('codex')).toEqual(hooks);
    expect([stored.success, found.stdout]).toEqual([
      true,
      expect.stringContaining('three retries'),
    ]);
  });

  test('while a server runs, uninstall goes through, and only --purge is refused', async () => {
    const [refused, done] = await inside('withServer', server(), PROJECT, [
      { command: 'threadlore uninstall --purge --yes', path },
      { command: 'threadlore uninstall', path },
    ]);
    expect(refused).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/in use, so nothing was changed. Close/),
    });
    expect(done).toMatchObject({ status: 0, stderr: '' });
    expect(readFileSync(file('.claude\\settings.json'), 'utf8')).toBe(SETTINGS);
    expect(existsSync(windows.onDisk(`${LOCAL}\\threadlore`))).toBe(false);
    expect(readdirSync(windows.onDisk(path))).toEqual([]);
  });

  test('the installed command can remove itself and the memory', async () => {
    await inside('run', [...FROM_PACKAGE, 'init', '--codex', '--yes'], { path });
    expect(await threadlore('uninstall --purge --yes')).toMatchObject({ status: 0, stderr: '' });
    expect(
      [`${LOCAL}\\threadlore`, `${HOME}\\.threadlore`].map(windows.onDisk).filter(existsSync),
    ).toEqual([]);
  });
});
