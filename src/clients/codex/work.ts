import type { Step } from '../entry.js';
import {
  embedded,
  integer,
  items,
  object,
  scalar,
  text,
  textOfBlocks,
  type Json,
} from '../json.js';
import { addedLines, commandOf, commandStep, stepOf } from '../steps.js';

/** The step that an event reports as finished, if it reports one. */
export function stepOfEvent(event: Json): Step | undefined {
  switch (event.type) {
    case 'exec_command_end':
    case 'CommandExecution': {
      const filesRead = items(event.parsed_cmd)
        .map(object)
        .flatMap(({ type, path }) => (type === 'read' && text(path)) || []);
      const output =
        filesRead.length > 0 && !event.exit_code
          ? ''
          : (text(event.aggregated_output) ?? textOfBlocks([event.stdout, event.stderr]));
      const command = commandOf(event.command) ?? '';
      const exitCode = integer(event.exit_code);
      if (event.status === 'declined' || hasNoStatus(exitCode))
        return { name: 'shell', command, output };
      return { ...commandStep('shell', command, { exitCode, output }), filesRead };
    }
    case 'patch_apply_end':
    case 'FileChange': {
      const changes = Object.entries(object(event.changes));
      if (
        changes.length === 0 ||
        event.success === false ||
        /failed|declined/.test(scalar(event.status))
      )
        return undefined;
      const { unified_diff: diff, content } = object(changes[0]?.[1]);
      return {
        name: 'apply_patch',
        filesChanged: changes.map(([path]) => path),
        detail: text(content) ?? addedLines(text(diff) ?? ''),
      };
    }
    case 'mcp_tool_call_end':
    case 'McpToolCall': {
      const {
        server,
        tool,
        arguments: input,
      } = event.invocation ? object(event.invocation) : event;
      const result = object(object(event.result).Ok ?? event.result);
      const error = text(object(event.error).message) ?? text(event.error) ?? text(result.Err);
      return stepOf(`mcp__${text(server)}__${text(tool)}`, object(input), {
        output: error ?? textOfBlocks(result.content),
        hasFailed: error !== undefined || result.isError === true,
      });
    }
    default:
      return undefined;
  }
}

/** Codex's own codes for a command that never started, and for one that ran out of time. */
function hasNoStatus(exitCode: number | undefined): boolean {
  return exitCode === -1 || exitCode === 124;
}

const STILL_RUNNING = /^Process running with session ID (\d+)/m;
const STATUS = /^(?:Exit code:|Process exited with code) (-?\d{1,9})$/m;

const QUESTIONS = 'request_user_input';
/** In code mode, the model calls its tools from JavaScript. */
const SCRIPT = 'exec';
const COMMAND_IN_A_SCRIPT = /\bcmd"?: {0,4}("(?:[^"\\\n]|\\.){1,20000}")/g;

interface Finished {
  readonly id: string;
  readonly step?: Step;
  readonly answers?: readonly { question: string; answer: string }[];
}

/** Pairs the model's calls with their outputs, for the versions whose events do not report them. */
export class Calls {
  private readonly open = new Map<string, { name: string; input: Json }>();
  /** The call that started each process that outlived it. */
  private readonly running = new Map<string, string>();

  get areDone(): boolean {
    return this.open.size === 0;
  }

  clear(): void {
    this.open.clear();
    this.running.clear();
  }

  drop(id: unknown): void {
    this.open.delete(text(id) ?? '');
  }

  /** An event has told of a step, so the script that took it need not. */
  dropScripts(): void {
    for (const [id, { name }] of this.open) if (name === SCRIPT) this.open.delete(id);
  }

  read(item: Json, isOnlyForQuestions: boolean): Finished | undefined {
    const id = text(item.call_id) ?? '';
    if (/^(?:function|custom_tool|local_shell)_call$/.test(scalar(item.type))) {
      const given = item.arguments ?? item.input ?? item.action;
      const name = [text(item.namespace), text(item.name) ?? 'shell'].filter(Boolean).join('__');
      if (isOnlyForQuestions && !name.endsWith(QUESTIONS)) return undefined;
      const fields = embedded(given);
      const hasFields = Object.keys(fields).length > 0 || given === '{}';
      this.open.set(id, { name, input: hasFields ? fields : { input: given } });
      return undefined;
    }
    const call = this.open.get(id);
    if (!call || !scalar(item.type).endsWith('_call_output')) return undefined;

    const written = textOfBlocks(item.output);
    const wrapped = embedded(written);
    if (call.name.endsWith(QUESTIONS) || call.name === SCRIPT) {
      this.open.delete(id);
      return call.name === SCRIPT
        ? { id, step: stepOfScript(scalar(call.input.input), written) }
        : { id, answers: answersIn(call.input, object(wrapped.answers)) };
    }
    const [head = '', body = written] = written.split(/^Output:\n([^]*)/m);
    const process = STILL_RUNNING.exec(head)?.[1];
    if (process !== undefined && call.name !== 'write_stdin') {
      this.running.set(process, id);
      return undefined;
    }
    this.open.delete(id);
    const status = STATUS.exec(head)?.[1];
    const exitCode =
      status === undefined ? integer(object(wrapped.metadata).exit_code) : Number(status);
    const result = {
      output: typeof wrapped.output === 'string' ? wrapped.output : body,
      exitCode: hasNoStatus(exitCode) ? undefined : exitCode,
    };

    const starter =
      call.name === 'write_stdin' && exitCode !== undefined
        ? this.running.get(scalar(call.input.session_id))
        : undefined;
    const finished = starter === undefined ? call : this.open.get(starter);
    this.drop(starter);
    return finished && { id: starter ?? id, step: stepOf(finished.name, finished.input, result) };
  }
}

function answersIn(input: Json, answers: Json): Finished['answers'] {
  return items(input.questions)
    .map(object)
    .map(({ id, question }) => ({
      question: scalar(question),
      answer: textOfBlocks(object(answers[scalar(id)]).answers).replace(/^user_note: /gm, ''),
    }));
}

/** A script prints what it likes, so its commands have a status only if it printed their whole result. */
function stepOfScript(script: string, written: string): Step | undefined {
  const commands = [...script.matchAll(COMMAND_IN_A_SCRIPT)].flatMap(
    ([, literal]) => text(embedded(`{"cmd":${literal}}`).cmd) ?? [],
  );
  if (commands.length === 0) return undefined;
  const [, printed = ''] = written.split(/^Output:\n([^]*)/m);
  const result = embedded(printed);
  return commandStep('shell', commands.join('\n'), {
    output: typeof result.output === 'string' ? result.output : printed,
    exitCode: commands.length === 1 ? integer(result.exit_code) : undefined,
  });
}
