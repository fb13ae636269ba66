import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import { connect, ROOT, run } from './support/processes.js';
import { scratchFolder } from './support/scratch.js';

const SQLITE = join(ROOT, 'node_modules', 'better-sqlite3');

let packed;

/** The files that `npm pack` would ship, laid out as npm installs them, far from this checkout. */
function installed({ sqlite = 'working' } = {}) {
  const app = scratchFolder('my app');
  const modules = join(app, 'node_modules');
  writeFileSync(join(app, 'package.json'), '{}');
  for (const { path } of (packed ??= listPacked()))
    cpSync(join(ROOT, path), join(modules, 'threadlore', path));

  const link = (name) =>
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name), 'junction');
  link('zod');
  if (sqlite === 'working') link('better-sqlite3');
  else if (sqlite !== 'missing') {
    for (const part of ['package.json', 'lib'])
      cpSync(join(SQLITE, part), join(modules, 'better-sqlite3', part), { recursive: true });
  }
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

test.each([
  ['missing', undefined, /not installed/],
  ['unbuilt', undefined, /install scripts were blocked.*npm rebuild better-sqlite3.*my app/],
  ['damaged', 'not a binary', /damaged or made for another system.*npm rebuild/],
])('a native module that is %s is named, with the cure', (sqlite, binary, message) => {
  const { bin, modules } = installed({ sqlite });
  if (binary) {
    mkdirSync(join(modules, 'better-sqlite3', 'build', 'Release'), { recursive: true });
    writeFileSync(
      join(modules, 'better-sqlite3', 'build', 'Release', 'better_sqlite3.node'),
      binary,
    );
  }
  for (const args of [['status'], []])
    expect(run(args, { bin })).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  expect(run(['--help'], { bin }).status).toBe(0);
});

test('a native module from another Node version is named, with the cure', () => {
  const { app, bin } = installed();
  const preload = join(app, 'other-node.cjs');
  writeFileSync(
    preload,
    "process.dlopen = () => { throw new Error('compiled against a different Node.js version using NODE_MODULE_VERSION 1'); };",
  );
  expect(
    run(['status'], { bin, env: { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` } }).stderr,
  ).toMatch(/another version of Node.*npm rebuild/);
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
