import { lstatSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/settings.js';
import { connect, run } from '../support/processes.js';

function configure(content) {
  const home = join(process.env.HOME, '.threadlore');
  mkdirSync(home, { recursive: true });
  writeFileSync(join(home, 'config.json'), content);
  return { home, read: () => readFileSync(join(home, 'config.json'), 'utf8') };
}

test('a flag beats the environment, which beats config.json', async () => {
  const count = async (options) => (await (await connect(options)).client.listTools()).tools.length;
  run(['config', 'set', 'tools', 'all']);
  expect(await count({})).toBeGreaterThan(6);
  expect(await count({ env: { THREADLORE_TOOLS: 'core' } })).toBe(6);
  expect(
    await count({ env: { THREADLORE_TOOLS: 'core' }, args: ['serve', '--tools', 'all'] }),
  ).toBeGreaterThan(6);
});

const CLEAN = '{\n  "project": "café",\n  "observeThreshold": 5000\n}\n';

test.each([
  ['a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
  [
    'comments, a trailing comma and a quoted number',
    '// mine\n{"project": "café", /* why */ "observeThreshold": "5,000",}',
  ],
])('config.json with %s reads like a clean one', (_, content) => {
  expect(loadSettings(configure(content).home)).toMatchObject({
    project: 'café',
    tools: 'core',
    observeThreshold: 5000,
  });
});

test('a bad value is refused with its name and what is allowed', () => {
  expect(run([], { env: { THREADLORE_OBSERVE_THRESHOLD: 'lots' } })).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/THREADLORE_OBSERVE_THRESHOLD.*whole number/),
  });
  configure('{"tools": ["all"]}');
  expect(run(['status']).stderr).toMatch(/"tools" in .*config\.json.*"core" or "all"/);
  expect(run(['config', 'set', 'tools', 'core']).status).toBe(0);
  expect(run(['status']).status).toBe(0);
});

test('setting a value keeps comments, other keys and a symbolic link', () => {
  const { home } = configure('');
  const target = join(process.env.HOME, 'dotfiles.json');
  writeFileSync(target, '{\n  // mine\n  "later": true\n}\n');
  const linked = join(home, 'linked');
  mkdirSync(linked);
  symlinkSync(target, join(linked, 'config.json'));
  const env = { THREADLORE_HOME: '~/.threadlore/linked' };
  run(['config', 'set', 'observeThreshold', '1000'], { env });
  expect(readFileSync(target, 'utf8')).toBe(
    '{\n  // mine\n  "later": true,\n  "observeThreshold": 1000\n}\n',
  );
  expect(lstatSync(join(linked, 'config.json')).isSymbolicLink()).toBe(true);
  expect(run(['config', 'get', 'observeThreshold'], { env }).stdout).toBe('1000\n');
  expect(run(['config'], { env }).stderr).toContain('"later" in config.json is not a setting');
});

test('a config.json that cannot be parsed is named by line, and left alone', () => {
  const { read } = configure('{\n"tools": all\n}');
  expect(run(['config', 'set', 'tools', 'all'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('line 2'),
  });
  expect(read()).toBe('{\n"tools": all\n}');
});
