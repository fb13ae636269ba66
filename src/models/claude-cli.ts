import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LanguageModel } from './language-model.js';
import {
  agentEnvironment,
  inEmptyFolder,
  jsonLines,
  programFailure,
  runProgram,
} from './program.js';

interface Result {
  readonly type?: string;
  readonly result?: string;
  readonly is_error?: boolean;
  readonly stop_reason?: string;
  readonly usage?: Readonly<Record<string, number | undefined>>;
}

/** No hook, server, tool or transcript. `--bare` would do too, but ignores a subscription's login. */
const HEADLESS = [
  '-p',
  '--safe-mode',
  '--strict-mcp-config',
  '--tools',
  '',
  '--no-session-persistence',
  '--output-format',
  'json',
];

const WIDE_AT = '＠';

/** The user's own Claude Code, which sees to its own login. */
export function claudeCli(program = 'claude', model?: string): LanguageModel {
  return ({ system, user, mostOutputTokens, signal }) =>
    inEmptyFolder(signal, async (cwd) => {
      const instructions = join(cwd, 'instructions.txt');
      writeFileSync(instructions, system);
      const env = {
        ...agentEnvironment(),
        // Inherited from the session that started us, this would make it refuse to nest.
        CLAUDECODE: undefined,
        CLAUDE_CODE_MAX_OUTPUT_TOKENS: String(mostOutputTokens),
        MAX_THINKING_TOKENS: '0',
        // Newer models always think, and go by this. An older program would refuse it as a flag.
        CLAUDE_CODE_EFFORT_LEVEL: 'low',
        // It would send refused text again, to this model or a dearer one.
        CLAUDE_CODE_DISABLE_REFUSAL_RETRY: '1',
        CLAUDE_CODE_DISABLE_REFUSAL_FALLBACK: '1',
      };
      const args = [
        ...HEADLESS,
        '--system-prompt-file',
        instructions,
        ...(model ? [`--model=${model}`] : []),
      ];
      const { stdout, stderr } = await runProgram(program, args, {
        signal,
        cwd,
        env,
        input: asText(user),
      });
      const {
        result,
        is_error: isError,
        stop_reason: stopReason,
        usage = {},
      } = jsonLines<Result>(stdout).findLast(({ type }) => type === 'result') ?? {};
      const isCut = Boolean(isError && result?.includes('output token maximum'));
      const isRefused = stopReason === 'refusal';
      if (result === undefined || (isError && !isCut && !isRefused))
        throw programFailure(program, result ?? (stderr || stdout));
      const {
        input_tokens: fresh = 0,
        cache_creation_input_tokens: cached = 0,
        cache_read_input_tokens: reread = 0,
      } = usage;
      return {
        text: result.replaceAll(WIDE_AT, '@'),
        isCut,
        isRefused,
        inputTokens: fresh + cached + reread,
        outputTokens: usage.output_tokens,
      };
    });
}

/** It would attach any file that follows an @, secrets and all, and run a command that follows a leading slash. */
function asText(prompt: string): string {
  return `Input:\n${prompt.replace(/(?<!\w)@/g, WIDE_AT)}`;
}
