import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { stringify } from 'smol-toml';
import { BIN, ROOT } from '../support/processes.js';
import { repository, scratchFolder } from '../support/scratch.js';
import { scriptedModel } from './scripted-model.js';

export const MODULES = join(ROOT, 'test', 'e2e', 'clients', 'node_modules');
const CLAUDE = join(
  MODULES,
  '@anthropic-ai',
  `claude-code-${process.platform}-${process.arch}`,
  'claude',
);
const CODEX = join(MODULES, '.bin', 'codex');

/** Claude Code and Codex in a scratch home, with a repository to work in and nothing to phone. */
export async function realClients({ hasDefaultModel = false } = {}) {
  const model = await scriptedModel();
  const home = scratchFolder('Zoë Smith');
  const cwd = repository(join(home, 'ledger'));
  for (const folder of ['.claude', '.codex', 'tmp']) mkdirSync(join(home, folder));
  const off = (...names) => Object.fromEntries(names.map((name) => [name, false]));
  const config = {
    ...(!hasDefaultModel && { model: 'scripted' }),
    model_provider: 'scripted',
    check_for_update_on_startup: false,
    analytics: off('enabled'),
    feedback: off('enabled'),
    otel: { metrics_exporter: 'none' },
    features: off('plugins', 'remote_plugin', 'apps', 'daemon_auto_start', 'daemon_updates'),
    model_providers: {
      scripted: { name: 'scripted', base_url: `${model.url}/v1`, wire_api: 'responses' },
    },
  };
  writeFileSync(join(home, '.codex', 'config.toml'), stringify(config));
  const env = {
    THREADLORE_EMBEDDINGS: 'off',
    PATH: `${dirname(process.execPath)}:/usr/bin:/bin`,
    HOME: home,
    TZ: 'UTC',
    TMPDIR: join(home, 'tmp'),
    ANTHROPIC_BASE_URL: model.url,
    ANTHROPIC_API_KEY: 'unused',
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    CLAUDE_CODE_DISABLE_OFFICIAL_MARKETPLACE_AUTOINSTALL: '1',
    DISABLE_AUTOUPDATER: '1',
  };

  const run = async (file, args, more = {}) => {
    const running = promisify(execFile)(file, args, {
      cwd,
      env: { ...env, ...more },
      timeout: 90_000,
    });
    running.child.stdin.end();
    return (await running).stdout;
  };
  /** Resolves to what the model was sent, first and last, as text. */
  const session = async (file, args, calls, more) => {
    model.requests.length = 0;
    model.calls.splice(0, Infinity, ...calls);
    const stdout = await run(file, args, more);
    return {
      stdout,
      first: JSON.stringify(model.requests[0]),
      last: JSON.stringify(model.requests.at(-1)),
    };
  };
  return {
    cwd,
    env,
    home,
    model,
    session,
    programs: { 'claude-cli': CLAUDE, 'codex-cli': CODEX },
    threadlore: (...args) => run(process.execPath, [BIN, ...args]),
    validatePlugin: (folder) => run(CLAUDE, ['plugin', 'validate', folder]),
    claude: (prompt, calls = [], flags = []) =>
      session(
        CLAUDE,
        [
          '-p',
          prompt,
          ...flags,
          '--permission-mode',
          'manual',
          '--allowedTools',
          'mcp__threadlore',
          'Bash',
          'Agent',
        ],
        calls,
      ),
    // The first flag stands in for a person's approval of the hooks. The commands are the test's own, in its own folder.
    codex: (prompt, calls = [], flags = ['--dangerously-bypass-hook-trust']) =>
      session(CODEX, ['exec', ...flags, '-s', 'danger-full-access', prompt], calls),
  };
}
