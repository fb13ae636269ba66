import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import { connect, ROOT, run } from './support/processes.js';
import { scratchFolder } from './support/scratch.js';

let packed;

/** The files that `npm pack` would ship, laid out as npm installs them, far from this checkout. */
function installed() {
  const app = scratchFolder('my app');
  const modules = join(app, 'node_modules');
  writeFileSync(join(app, 'package.json'), '{}');
  for (const { path } of (packed ??= listPacked()))
    cpSync(join(ROOT, path), join(modules, 'threadlore', path));

  symlinkSync(join(ROOT, 'node_modules', 'zod'), join(modules, 'zod'), 'junction');
  return { app, modules, bin: join(modules, 'threadlore', 'bin', 'threadlore.js') };
}

/** From a copy without scripts: some versions of npm would rebuild dist/ under the other tests. */
function listPacked() {
  const folder = scratchFolder();
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const name of manifest.files
    .map((file) => file.split('/')[0])
    .filter((file) => existsSync(join(ROOT, file))))
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  writeFileSync(join(folder, 'dist', 'hook.script.v20.cache'), '');
  const listing = execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], {
    cwd: folder,
    encoding: 'utf8',
  });
  return Object.values(JSON.parse(listing))[0].files;
}

test('the packed files serve, and give a typed library that exports only openMemory', async () => {
  const { app, bin } = installed();
  const { call } = await connect({ bin: [bin], cwd: app });
  await call('memory_store', { content: 'We use Kafka.' });
  expect((await call('memory_get_context', { query: 'kafka yesterday' })).context).toContain(
    'We use Kafka.',
  );

  const program = `import * as library from 'threadlore';
    const memory = await library.openMemory();
    const { edges } = await memory.search({ query: 'kafka' });
    console.log(Object.keys(library).join(), edges?.[0]?.fact);`;
  writeFileSync(join(app, 'use.mjs'), program);
  expect(run([], { bin: join(app, 'use.mjs'), cwd: app })).toMatchObject({
    stdout: 'openMemory We use Kafka.\n',
    stderr: '',
  });

  writeFileSync(
    join(app, 'use.mts'),
    `${program}\nawait memory.store({ content: 'x', kind: 'rumour' });`,
  );
  const tsc = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
  const errors = run(['--noEmit', '--strict', '--module', 'nodenext', 'use.mts'], {
    bin: tsc,
    cwd: app,
  })
    .stdout.trim()
    .split('\n');
  expect(errors).toEqual([expect.stringContaining('"rumour"')]);
});

test('mcp.json.example works as it stands, once the command is installed', async () => {
  const { command, args } = JSON.parse(readFileSync(join(ROOT, 'mcp.json.example'), 'utf8'))
    .mcpServers.threadlore;
  const commands = scratchFolder();
  symlinkSync(installed().bin, join(commands, 'threadlore'));
  const { client } = await connect({
    command,
    bin: args,
    env: { PATH: commands + delimiter + process.env.PATH },
  });
  expect((await client.listTools()).tools).toHaveLength(6);
});

test('the package has binaries for every system, and no compiled code, install script or native dependency', () => {
  const { modules } = installed();
  const files = packed.map(({ path }) => path);
  expect(files.filter((path) => path.endsWith('.node'))).toHaveLength(16);
  expect(files.filter((path) => path.includes('.cache'))).toEqual([]);
  const { scripts, dependencies } = JSON.parse(
    readFileSync(join(modules, 'threadlore', 'package.json')),
  );
  expect(Object.keys(scripts).filter((name) => /^(?:pre|post)?install$/.test(name))).toEqual([]);
  expect(Object.keys(dependencies)).toEqual(['sqlite-vec', 'zod']);
});

test('a clone needs no Python or make', () => {
  // `npm ci` goes by the lock file alone, and would run node-gyp. `npm install` drops this mark, so put it back.
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  expect(packages['node_modules/better-sqlite3'].gypfile).toBe(false);
});

test.each([
  ['missing', (path) => rmSync(path), /no binary for \w+ on \w+\. Install Threadlore again/],
  [
    'damaged',
    (path) => writeFileSync(path, 'not a binary'),
    /is damaged.*Install Threadlore again/,
  ],
])('a native module that is %s is named, with the cure', (_, spoil, message) => {
  const { bin, modules } = installed();
  for (const { path } of packed)
    if (path.endsWith('.node')) spoil(join(modules, 'threadlore', path));
  for (const args of [['status'], []])
    expect(run(args, { bin })).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  expect(run(['--help'], { bin }).status).toBe(0);
});

test('where better-sqlite3 does not load, the other driver serves', () => {
  const { bin, modules } = installed();
  for (const { path } of packed)
    if (path.includes('better-sqlite3-'))
      writeFileSync(join(modules, 'threadlore', path), 'for a newer glibc');
  expect(run(['store', 'We use Kafka.'], { bin }).status).toBe(0);
  expect(run(['doctor'], { bin }).stdout).toMatch(/ok +SQLite module +photostructure/);
});

test.each([
  ['src/store/ids.ts', '../graph/facts.js'],
  ['src/graph/facts.ts', '../recall/pack.js'],
  ['src/cli/commands/status.ts', '../../store/open.js'],
  ['src/memory.ts', './mcp/server.js'],
  ['src/memory.ts', '@modelcontextprotocol/sdk/types.js'],
])('the linter keeps %s from importing %s', async (filePath, source) => {
  const [{ messages }] = await new ESLint({
    cwd: ROOT,
    overrideConfig: tseslint.configs.disableTypeChecked,
  }).lintText(`import '${source}';\n`, {
    filePath,
  });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(['no-restricted-imports']);
});
