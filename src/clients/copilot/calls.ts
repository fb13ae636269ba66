import {
  answerEntries,
  refusalEntries,
  stepEntry,
  writingEntry,
  type Entry,
  type Origin,
} from '../entry.js';
import { embedded, integer, isObject, object, scalar, text, type Json } from '../json.js';
import { stepOf } from '../steps.js';
import { shellResult, withoutGuidance } from './texts.js';

interface Call {
  readonly name: string;
  readonly input: Json;
  readonly subagent?: string;
  /** What the user was shown and said, if the call put something before them. */
  readonly review?: Json;
}

/** Its own bookkeeping, and looking things up in its own notes and manual. */
const NOT_WORK =
  /^(?:(?:session_store_)?sql|(?:list|stop)_(?:bash|powershell)|(?:list|read|write)_agents?|task_complete|fetch_copilot_cli_documentation)$/;
const SHELL = /^(?:bash|powershell)$/;
const LOOKS_AT_A_SHELL = /^(?:read|write)_(?:bash|powershell)$/;
const REFUSED = /^The user rejected this tool call(?:\. User feedback: ([^]+))?/;
const ANSWERED = /^User (?:selected|responded): ?([^]+)/;

/** Pairs the agent's tool calls with their results. */
export class Calls {
  private readonly open = new Map<string, Call>();
  /** Commands that outlasted their call, by their shell. */
  private readonly running = new Map<string, { call: Call; origin: Origin }>();

  get areDone(): boolean {
    return this.open.size + this.running.size === 0;
  }

  /** An agent's calls that have no result by its next request were interrupted, and will get none. */
  abandon(subagent: string | undefined): void {
    for (const [id, call] of this.open) if (call.subagent === subagent) this.open.delete(id);
  }

  /** A server may run for the rest of the session, so nothing is waited for past a turn. */
  stopWaiting(): void {
    this.running.clear();
  }

  clear(): void {
    this.open.clear();
    this.stopWaiting();
  }

  start({ subagent }: Origin, { toolCallId, toolName, arguments: given }: Json): void {
    // A patch comes as bare text.
    const input = isObject(given) ? given : { input: given, ...embedded(given) };
    // Older versions have one tool for files, whose `command` says what it does.
    const name =
      toolName === 'str_replace_editor'
        ? scalar(input.command).replace(/^(?:str_replace|insert)$/, 'edit')
        : scalar(toolName);
    this.open.set(scalar(toolCallId), { name: name || 'tool', input, subagent });
  }

  review({ toolCallId, actor, response }: Json): void {
    const call = this.open.get(scalar(toolCallId));
    if (call)
      this.open.set(scalar(toolCallId), { ...call, review: { ...object(response), actor } });
  }

  finish(origin: Origin, data: Json): Entry[] {
    const call = this.open.get(scalar(data.toolCallId));
    this.open.delete(scalar(data.toolCallId));
    if (!call || NOT_WORK.test(call.name)) return [];
    const { name, input, review = {} } = call;
    const error = object(data.error);
    const output = withoutGuidance(scalar(object(data.result).content ?? error.message));
    const hasFailed = data.success === false;
    // A program that drives the client may answer in the user's place.
    const isByUser = review.actor !== 'host_automation';

    if (name === 'exit_plan_mode')
      return [
        ...writingEntry(origin, 'plan', text(review.planContent) ?? scalar(input.summary)),
        ...refusalEntries(origin, isByUser ? scalar(review.feedback) : ''),
      ];
    if (hasFailed && (REFUSED.test(output) || /^(?:denied|rejected)$/.test(scalar(error.code))))
      return refusalEntries(origin, REFUSED.exec(output)?.[1] ?? '');
    if (name === 'ask_user') {
      const [question, answer] = [scalar(input.question ?? input.message), ANSWERED.exec(output)];
      return answer?.[1] && isByUser
        ? answerEntries(origin, [{ question, answer: answer[1] }])
        : [];
    }
    if (LOOKS_AT_A_SHELL.test(name)) return this.lateResult(scalar(input.shellId), output);
    if (!SHELL.test(name)) return entriesOf(origin, call, { output, hasFailed });

    const result = shellResult(output);
    if (result.runsIn) this.running.set(result.runsIn, { call, origin });
    const exitCode = integer(object(data.shellExecution).exitCode) ?? result.exitCode;
    return entriesOf(origin, call, { output: result.output, exitCode, hasFailed });
  }

  /** The command's step once more, now with its status. It takes the place of the first. */
  private lateResult(shell: string, written: string): Entry[] {
    const started = this.running.get(shell);
    const { output, exitCode } = shellResult(written);
    if (!started || exitCode === undefined) return [];
    this.running.delete(shell);
    return entriesOf(started.origin, started.call, { output, exitCode, hasFailed: false });
  }
}

function entriesOf(
  origin: Origin,
  { name, input }: Call,
  { output, exitCode, hasFailed }: { output: string; exitCode?: number; hasFailed: boolean },
): Entry[] {
  const step = stepOf(name, input, {
    output,
    exitCode,
    hasFailed: hasFailed || Boolean(exitCode),
    hasRun: exitCode !== undefined,
  });
  return step ? stepEntry(origin, step) : [];
}
