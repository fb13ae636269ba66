import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LanguageModel } from './language-model.js';
import { inEmptyFolder, jsonLines, programFailure, runProgram } from './program.js';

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
  'multi_agent',
  'apps',
  'plugins',
  'memories',
  'goals',
  'view_image',
  'image_generation',
];

/** The user's own Codex, which sees to its own login. */
export function codexCli(program = 'codex', model?: string): LanguageModel {
  return ({ system, user, schema, signal }) =>
    inEmptyFolder(signal, async (cwd) => {
      const [instructions, schemaFile] = [join(cwd, 'instructions.txt'), join(cwd, 'schema.json')];
      writeFileSync(instructions, system);
      writeFileSync(schemaFile, JSON.stringify(schema));
      const off = FEATURES_OFF.flatMap((feature) => ['-c', `features.${feature}=false`]);
      const servers = await serverNames(program, off, { signal, cwd });
      const settings = [
        `model_instructions_file=${JSON.stringify(instructions)}`,
        'model_reasoning_effort="low"',
        'web_search="disabled"',
        'notify=[]',
        // An empty table would be merged with the user's, and turn nothing off.
        `mcp_servers={${servers.map((name) => `${JSON.stringify(name)}={enabled=false}`).join(',')}}`,
      ].flatMap((setting) => ['-c', setting]);
      const args = [
        ...HEADLESS,
        ...off,
        ...settings,
        '--output-schema',
        schemaFile,
        ...(model ? [`--model=${model}`] : []),
        '-',
      ];
      const { stdout, stderr } = await runProgram(program, args, { signal, cwd, input: user });

      const events = jsonLines<Event>(stdout);
      const usage = events.findLast(({ type }) => type === 'turn.completed')?.usage;
      if (!usage)
        throw programFailure(
          program,
          events.findLast(({ type }) => type === 'error')?.message ?? stderr,
        );
      const text = events.findLast(({ item }) => item?.type === 'agent_message')?.item?.text ?? '';
      return { text, inputTokens: usage.input_tokens, outputTokens: usage.output_tokens };
    });
}

async function serverNames(
  program: string,
  flags: readonly string[],
  options: { signal: AbortSignal; cwd: string },
): Promise<string[]> {
  const { status, stdout, stderr } = await runProgram(
    program,
    ['mcp', 'list', '--json', ...flags],
    options,
  );
  if (status !== 0 || !stdout.trimStart().startsWith('[')) throw programFailure(program, stderr);
  return jsonLines<{ name: string }>(stdout.replace(/\s*\n\s*/g, '')).map(({ name }) => name);
}
