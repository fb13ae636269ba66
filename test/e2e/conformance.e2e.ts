import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ROOT, serveHttp } from '../support/processes.js';

/** docs/guides/http.md says why each of the others does not apply. */
const SCENARIOS = [
  'server-initialize',
  'ping',
  'tools-list',
  'tools-call-simple-text',
  'tools-call-error',
  'resources-list',
  'prompts-list',
  'server-sse-multiple-streams',
  'dns-rebinding-protection',
];

test('the MCP conformance scenarios that apply all pass', async () => {
  // It imports fs.globSync for another command, and Node 20 has none.
  const dist = join(ROOT, 'test/e2e/clients/node_modules/@modelcontextprotocol/conformance/dist');
  const suite = join(dist, 'without-glob.js');
  writeFileSync(
    suite,
    readFileSync(join(dist, 'index.js'), 'utf8').replace(/globSync as \w+,/, ''),
  );

  const { url } = await serveHttp({ args: ['--tools', 'all'] });
  for (const scenario of SCENARIOS) {
    const { stdout } = await promisify(execFile)(
      process.execPath,
      [suite, 'server', '--url', `${url}/mcp`, '--scenario', scenario],
      { cwd: process.env.HOME },
    );
    expect(stdout, scenario).toMatch(/Passed: ([1-9])\/\1, 0 failed/);
  }
});
