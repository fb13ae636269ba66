import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linkCodexHome } from './codex-home.js';
import type { LanguageModel, ModelReply } from './language-model.js';
import {
  agentEnvironment,
  inEmptyFolder,
  jsonLines,
  programFailure,
  runProgram,
  type Outcome,
} from './program.js';

interface Event {
  readonly type?: string;
  readonly message?: string;
  readonly item?: { readonly type?: string; readonly text?: string };
  readonly usage?: { readonly input_tokens?: number; readonly output_tokens?: number };
}

const HEADLESS = ['exec', '--json', '--ephemeral', '--skip-git-repo-check', '-s', 'read-only'];
/** What it is given to read may hold instructions, so it gets nothing to act with. */
const FEATURES_OFF = [
  'hooks',
  'shell_tool',
  'unified_exec',
  'code_mode',
  'code_mode_only',
  'multi_agent',
  'multi_agent_v2',
  'apps',
  'plugins',
  'memories',
  'goals',
  'sleep_tool',
  'view_image',
  'image_generation',
  // With no tools to list, this sends our instructions twice.
  'incremental_tools',
].map((feature) => `features.${feature}=false`);
const SETTINGS = [
  'model_reasoning_effort="low"',
  'notify=[]',
  'web_search="disabled"',
  'tools.experimental_request_user_input.enabled=false',
  'tools.update_plan.enabled=false',
  'developer_instructions=""',
  'project_doc_max_bytes=0',
  'skills.include_instructions=false',
  'include_permissions_instructions=false',
  'include_collaboration_mode_instructions=false',
  'include_environment_context=false',
];
/** A model's entry in Codex's catalog brings tools of its own, whatever the features say. */
const WITHOUT_TOOLS = {
  tool_mode: undefined,
  multi_agent_version: undefined,
  apply_patch_tool_type: null,
  experimental_supported_tools: [],
  supports_search_tool: false,
};

/** The user's own Codex, which sees to its own login. */
export function codexCli(program = 'codex', model?: string): LanguageModel {
  return ({ system, user, schema, signal }) =>
    inEmptyFolder(signal, async (cwd) => {
      const options = { signal, cwd, env: agentEnvironment() };
      const query = (...args: string[]): Promise<Outcome> =>
        runProgram(program, [...args, ...asFlags(FEATURES_OFF)], options);
      const file = (name: string, text: string): string => {
        writeFileSync(join(cwd, name), text);
        return join(cwd, name);
      };

      const servers = serverNames(program, await query('mcp', 'list', '--json'));
      const catalog = catalogWithoutTools(await query('debug', 'models'));
      const home = join(cwd, 'home');
      const isLinked = await linkCodexHome(
        home,
        async () => (await query('login', 'status')).status === 0,
      );
      const settings = [
        ...FEATURES_OFF,
        ...SETTINGS,
        `model_instructions_file=${JSON.stringify(file('instructions.txt', system))}`,
        // An empty table would be merged with the user's, and turn nothing off.
        `mcp_servers={${servers.map((name) => `${JSON.stringify(name)}={enabled=false}`).join(',')}}`,
        ...(catalog ? [`model_catalog_json=${JSON.stringify(file('models.json', catalog))}`] : []),
        // Or a renewed login might go to the keyring, under a home that is about to go.
        ...(isLinked ? ['cli_auth_credentials_store="file"'] : []),
      ];
      const args = [
        ...HEADLESS,
        ...asFlags(settings),
        '--output-schema',
        file('schema.json', JSON.stringify(schema)),
        ...(model ? [`--model=${model}`] : []),
        '-',
      ];
      const env = { ...options.env, ...(isLinked && { CODEX_HOME: home }) };
      return replyOf(program, await runProgram(program, args, { ...options, env, input: user }));
    });
}

function asFlags(settings: readonly string[]): string[] {
  return settings.flatMap((setting) => ['-c', setting]);
}

function serverNames(program: string, { status, stdout, stderr }: Outcome): string[] {
  if (status !== 0 || !stdout.trimStart().startsWith('[')) throw programFailure(program, stderr);
  return printed<{ name: string }>(stdout).map(({ name }) => name);
}

/** Undefined for a Codex so old that it cannot print one. */
function catalogWithoutTools({ stdout }: Outcome): string | undefined {
  const [{ models = [] } = {}] = printed<{ models?: object[] }>(stdout);
  return models.length > 0
    ? JSON.stringify({ models: models.map((entry) => ({ ...entry, ...WITHOUT_TOOLS })) })
    : undefined;
}

/** One JSON value, laid out over any number of lines. */
function printed<Item>(stdout: string): Item[] {
  return jsonLines<Item>(stdout.replaceAll('\n', ''));
}

function replyOf(program: string, { stdout, stderr }: Outcome): ModelReply {
  const events = jsonLines<Event>(stdout);
  const usage = events.findLast(({ type }) => type === 'turn.completed')?.usage;
  if (!usage)
    throw programFailure(
      program,
      events.findLast(({ type }) => type === 'error')?.message ?? stderr,
    );
  const text = events.findLast(({ item }) => item?.type === 'agent_message')?.item?.text;
  return {
    text: text ?? '',
    // Codex drops a message that is marked as a refusal, and ends the turn as usual.
    isRefused: text === undefined,
    inputTokens: usage.input_tokens,
    outputTokens: usage.output_tokens,
  };
}
