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
import { addedLines, commandOf, stepOf } from '../steps.js';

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
      return {
        name: 'shell',
        command: commandOf(event.command) ?? '',
        exitCode: integer(event.exit_code),
        output,
        filesRead,
      };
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

const STILL_RUNNING = /^Process running with session ID (\d+)/m;
const STATUS = /^(?:Exit code:|Process exited with code) (-?\d{1,9})$/m;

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

  read(item: Json): { id: string; step: Step | undefined } | undefined {
    const id = text(item.call_id) ?? '';
    if (/^(?:function|custom_tool|local_shell)_call$/.test(scalar(item.type))) {
      const given = item.arguments ?? item.input ?? item.action;
      const name = [text(item.namespace), text(item.name) ?? 'shell'].filter(Boolean).join('__');
      this.open.set(id, { name, input: { input: given, ...embedded(given) } });
      return undefined;
    }
    const call = this.open.get(id);
    if (!call || !scalar(item.type).endsWith('_call_output')) return undefined;

    const written = textOfBlocks(item.output);
    const wrapped = embedded(written);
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
    const result = { output: typeof wrapped.output === 'string' ? wrapped.output : body, exitCode };

    const starter =
      call.name === 'write_stdin' && exitCode !== undefined
        ? this.running.get(scalar(call.input.session_id))
        : undefined;
    const finished = starter === undefined ? call : this.open.get(starter);
    this.drop(starter);
    return finished && { id: starter ?? id, step: stepOf(finished.name, finished.input, result) };
  }
}
