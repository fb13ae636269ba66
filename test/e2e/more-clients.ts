import { join } from 'node:path';
import { save } from '../support/transcripts.js';
import { MODULES, realClients } from './real-clients.js';

const SYSTEM = `${process.platform}-${process.arch}`;
const QUIET = {
  general: { enableAutoUpdate: false },
  privacy: { usageStatisticsEnabled: false },
  telemetry: { enabled: false },
};

/** For each: its settings and environment for the scripted model, its command before the prompt, and its names for tools. */
const RECIPES = {
  gemini: ({ cwd, model }) => ({
    files: {
      '.gemini/settings.json': { ...QUIET, security: { auth: { selectedType: 'gemini-api-key' } } },
      '.gemini/trustedFolders.json': { [cwd]: 'TRUST_FOLDER' },
    },
    env: { GOOGLE_GEMINI_BASE_URL: model.url, GEMINI_API_KEY: 'unused' },
    command: [join(MODULES, '.bin', 'gemini'), '-m', 'gemini-2.5-flash', '--yolo'],
    beforePrompt: ['-p'],
    shell: 'run_shell_command',
    ours: 'mcp_threadlore_',
  }),
  qwen: ({ model }) => ({
    files: {
      '.qwen/settings.json': {
        ...QUIET,
        security: { auth: { selectedType: 'openai' } },
        memory: {
          enableManagedAutoMemory: false,
          enableManagedAutoDream: false,
          enableAutoSkill: false,
        },
      },
    },
    env: { OPENAI_BASE_URL: `${model.url}/v1`, OPENAI_MODEL: 'scripted', OPENAI_API_KEY: 'unused' },
    command: [join(MODULES, '.bin', 'qwen'), '--yolo'],
    beforePrompt: ['-p'],
    shell: 'run_shell_command',
    ours: 'mcp__threadlore__',
  }),
  copilot: ({ model }) => ({
    files: {},
    env: {
      COPILOT_OFFLINE: 'true',
      COPILOT_AUTO_UPDATE: 'false',
      COPILOT_PROVIDER_BASE_URL: `${model.url}/v1`,
      COPILOT_MODEL: 'scripted',
    },
    command: [join(MODULES, '@github', `copilot-${SYSTEM}`, 'copilot'), '--allow-all-tools'],
    beforePrompt: ['-p'],
    shell: 'bash',
    ours: 'threadlore-',
  }),
  opencode: ({ model }) => ({
    files: {
      '.config/opencode/opencode.json': {
        $schema: 'https://opencode.ai/config.json',
        model: 'mock/scripted',
        share: 'disabled',
        provider: {
          mock: {
            npm: '@ai-sdk/openai-compatible',
            options: { baseURL: `${model.url}/v1` },
            models: { scripted: {} },
          },
        },
      },
    },
    env: {
      npm_config_offline: 'true',
      ...Object.fromEntries(
        ['AUTOUPDATE', 'MODELS_FETCH', 'DEFAULT_PLUGINS', 'LSP_DOWNLOAD'].map((name) => [
          `OPENCODE_DISABLE_${name}`,
          '1',
        ]),
      ),
    },
    command: [join(MODULES, `opencode-${SYSTEM}`, 'bin', 'opencode'), 'run'],
    beforePrompt: [],
    shell: 'bash',
    ours: 'threadlore_',
  }),
};

/** `realClients`, and as `other` one more real client. A call is a `command`, one of our `tool`s, or the `name` of one of its own. */
export async function realClientsWith(name) {
  const clients = await realClients();
  const { files, env, command, beforePrompt, shell, ours } = RECIPES[name](clients);
  for (const [path, settings] of Object.entries(files))
    save(join(clients.home, path), JSON.stringify(settings, undefined, 2));
  const named = (call) =>
    call.command
      ? { name: shell, input: { command: call.command, description: 'Run it' } }
      : { name: call.name ?? ours + call.tool, input: call.input };
  return {
    ...clients,
    other: (prompt, calls = [], { flags = [], more } = {}) =>
      clients.session(
        command[0],
        [...command.slice(1), ...flags, ...beforePrompt, prompt],
        calls.map(named),
        { ...env, ...more },
      ),
  };
}
