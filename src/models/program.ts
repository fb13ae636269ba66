import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import spawn from 'cross-spawn';
import { codeOf, messageOf } from '../errors.js';
import { clip, oneLine } from '../text/clip.js';
import { REMEDIES, troubleIn } from './diagnose.js';
import { ModelFailure } from './language-model.js';

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

interface Options {
  readonly signal: AbortSignal;
  readonly input?: string;
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly shell?: boolean;
}

const MOST_OUTPUT = 4 * 2 ** 20;
const HAS_GROUPS = process.platform !== 'win32';

/** Runs a program to its end. The signal ends it at once, with whatever it started. */
export function runProgram(
  program: string,
  args: readonly string[],
  { signal, input, ...options }: Options,
): Promise<Outcome> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { ...options, detached: HAS_GROUPS, windowsHide: true });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const)
      child[name]?.setEncoding('utf8').on('data', (text: string) => {
        if (output[name].length < MOST_OUTPUT) output[name] += text;
      });
    const end = (): void => {
      try {
        if (child.pid) process.kill(HAS_GROUPS ? -child.pid : child.pid, 'SIGKILL');
      } catch {
        // It has gone already.
      }
    };
    signal.addEventListener('abort', end);
    child.on('error', (error) => {
      const cause = codeOf(error) === 'ENOENT' ? 'it is not on the PATH' : messageOf(error);
      reject(
        new ModelFailure(
          'down',
          `Cannot run ${program}: ${cause}. Install it, or set llmProgram to its path.`,
        ),
      );
    });
    child.on('close', (status) => {
      signal.removeEventListener('abort', end);
      resolve({ status, ...output });
    });
    // A program that fails early does not read its input.
    child.stdin?.on('error', () => undefined).end(input);
  });
}

/** An agent reads the instructions and settings of the folder that it starts in, so it gets one with none. */
export async function inEmptyFolder<Result>(
  signal: AbortSignal,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'threadlore-'));
  const remove = (): void => {
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch {
      // Windows holds a folder while a program runs in it. It has no text of the user's.
    }
  };
  // A server that is told to stop exits before any promise settles.
  signal.addEventListener('abort', remove);
  try {
    return await work(folder);
  } finally {
    signal.removeEventListener('abort', remove);
    remove();
  }
}

/** Ours, but an agent whose model is on this machine must not reach it through a proxy. */
export function agentEnvironment(): NodeJS.ProcessEnv {
  const { env } = process;
  const theirs = env.no_proxy || env.NO_PROXY;
  // The star counts only when it stands alone.
  const direct = theirs === '*' ? theirs : `${theirs ? `${theirs},` : ''}localhost,127.0.0.1,::1`;
  return { ...env, NO_PROXY: direct, no_proxy: direct };
}

export function lastWords(output: string): string {
  return clip(oneLine(output.trim().split('\n').slice(-3).join(' ')), 200).replace(/\.$/, '');
}

export function programFailure(program: string, output: string): ModelFailure {
  const cause = lastWords(output) || 'it gave no answer';
  const failure = (kind: ModelFailure['kind'], advice: string): ModelFailure =>
    new ModelFailure(
      kind,
      `${program} failed: ${cause}. ${advice}.`,
      undefined,
      /(?:rate|usage) limit/i.test(cause),
    );
  const trouble = troubleIn(output);
  if (trouble) return failure(...REMEDIES[trouble]);
  return failure('down', "Check that it is up to date and logged in, and within its plan's limits");
}

/** Each line of some output that is a JSON object. */
export function jsonLines<Line>(output: string): Line[] {
  return output.split('\n').flatMap((line) => {
    try {
      return /^[[{]/.test(line) ? (JSON.parse(line) as Line | Line[]) : [];
    } catch {
      return [];
    }
  });
}
