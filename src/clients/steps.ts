import { redact, redactFields, withoutPrivate } from '../archive/redact.js';
import { clip, oneLine } from '../text/clip.js';
import { isMemoFile } from '../text/instruction-files.js';
import { messagesMade, messagesOfTool } from './commit-messages.js';
import { hasPrivate, LONGEST_DETAIL, type Step } from './entry.js';
import { items, object, scalar, text, type Json } from './json.js';

// The clients name their tools differently, but give them much the same arguments.

const RUNS =
  /^(?:bash|powershell|shell|local_shell|shell_command|exec_command|container\.exec|run_terminal_\w+|run_shell_command)$/i;
const CHANGES =
  /^(?:edit|multiedit|write|notebookedit|strreplace|delete|edit_file\w*|search_replace|create_file|delete_file|apply_?patch|replace|write_file|create|patch)$/i;
const READS = /^(?:read|readfile|read_file\w*|notebookread|view)$/i;
/** An agent's own bookkeeping, and looking around, whose results are out of date by the next edit. */
const NOT_WORK =
  /^(?:todo\w*|task(?:create|update|list|get|output|stop)|update_plan|toolsearch|tool_search|glob\w*|ls|list_dir\w*|killshell|killbash|write_stdin|view_image|wait|enter_?plan_?mode|exec|list|write_todos|update_todo|report_intent|update_topic|tracker_\w+|read_many_files)$/i;
const PATCHED_FILE = /^\*\*\* (?:(?:Add|Update|Delete) File|Move to): (.+)/gm;
const PLANS = /^(?:exit_?plan_?mode|create_?plan)$/i;
/** How clients say that a command was stopped, or is running still. */
const UNFINISHED =
  /^(?:Error: |Exit code -?\d+\s+)?Command (?:timed out|did not complete|(?:is )?running in|was (?:manually )?(?:backgrounded|moved|interrupted|aborted))/i;
/** How they say that it was not let run. A command that did run may print the same words. */
const REFUSED =
  /^(?:.{0,80}\b(?:requires? approval|requested permissions?|rejected by (?:the )?user|aborted by (?:the )?user|was blocked|denied this tool)|PreToolUse:)/i;
const ARGS = { read: 20_000, longestValue: 1_000, mostValues: 40, deepest: 4 } as const;

interface Result extends Pick<Step, 'output' | 'exitCode' | 'hasFailed'> {
  /** The client says that the command itself gave the status. */
  readonly hasRun?: boolean;
}

/** Whether a command has neither passed nor failed. */
export function hasNoVerdict(output: string, hasRun = false): boolean {
  const start = output.slice(0, 200);
  return UNFINISHED.test(start) || (!hasRun && REFUSED.test(start));
}

export function commandStep(name: string, command: string, result: Result): Step {
  const { output = '', exitCode, hasFailed = Boolean(exitCode) } = result;
  const step = { name, command, output, hadPrivate: hasPrivate(command) || hasPrivate(output) };
  if (hasNoVerdict(output, result.hasRun || exitCode === 0)) return step;
  return { ...step, ...result, writings: commits(messagesMade(command, output, hasFailed)) };
}

/** A call with its result, or undefined if it is not worth keeping. */
export function stepOf(name: string, input: Json, result: Result = {}): Step | undefined {
  const step = describeCall(name, input, result);
  const texts = [result.output, ...Object.values(input).map(text)];
  return step && { ...step, hadPrivate: texts.some((each) => hasPrivate(each)) };
}

function describeCall(name: string, input: Json, result: Result): Step | undefined {
  if (NOT_WORK.test(name)) return undefined;
  const command = RUNS.test(name) ? commandOf(input.command ?? input.cmd) : undefined;
  const patch =
    text(input.patch ?? input.patchText) ??
    text(input.input) ??
    (command?.startsWith('apply_patch') ? command : '');
  const patched = [...patch.matchAll(PATCHED_FILE)].map(([, path = '']) => path.trim());
  if (command !== undefined && patched.length === 0) return commandStep(name, command, result);

  const { hasFailed = Boolean(result.exitCode) } = result;
  const path = [
    'file_path',
    'filePath',
    'absolute_path',
    'path',
    'notebook_path',
    'target_file',
    'relativeWorkspacePath',
  ]
    .map((key) => text(input[key]))
    .find(Boolean);
  // An edit or a read that was refused did nothing.
  if (patched.length > 0)
    return hasFailed ? undefined : { name, filesChanged: patched, detail: addedLines(patch) };
  if (path && CHANGES.test(name)) {
    const written =
      text(input.new_string ?? input.newString ?? input.new_str) ??
      text(object(items(input.edits)[0]).new_string) ??
      text(input.content) ??
      text(input.contents ?? input.file_text);
    const detail =
      isMemoFile(path) && written
        ? newLines(written, text(input.old_string ?? input.oldString ?? input.old_str))
        : written;
    return hasFailed ? undefined : { name, filesChanged: [path], detail };
  }
  if (path && READS.test(name)) return hasFailed ? undefined : { name, filesRead: [path] };

  const detail = ['pattern', 'query', 'url', 'description', 'skill', 'plan']
    .map((key) => text(input[key]))
    .find(Boolean);
  // A search's matches are the code as it stood then.
  if (/grep|codebase_search|search_file_content|^rg$/i.test(name)) return { name, detail };
  const plan = PLANS.test(name) ? text(input.plan) : undefined;
  if (plan) return { name, detail, writings: [{ provenance: 'plan', content: plan }] };
  return {
    name,
    detail,
    args: argsOf(input, detail),
    output: result.output,
    hasFailed,
    writings: hasFailed ? [] : commits(messagesOfTool(name, input)),
  };
}

/** An edit repeats the lines around it, which it did not write. */
function newLines(written: string, replaced = ''): string {
  // Masked first, since the lines that mark a secret may be among those that stay.
  const linesOf = (part: string): string[] =>
    redact(withoutPrivate(part.slice(0, ARGS.read))).split('\n');
  const old = new Set(
    linesOf(replaced).filter((line) => /\w{4}/.test(line) && !line.startsWith('```')),
  );
  return linesOf(written)
    .filter((line) => !old.has(line))
    .join('\n')
    .trim();
}

function commits(messages: readonly string[]): Step['writings'] {
  return messages.map((content) => ({ provenance: 'commit', content }));
}

/** As JSON. Secrets are masked before any value is cut, while each still has its name beside it. */
function argsOf(input: Json, detail: string | undefined): string | undefined {
  const pruned = (name: string, value: unknown, depth: number): unknown => {
    if (typeof value === 'string')
      return oneLine(
        clip(
          scalar(Object.values(redactFields({ [name]: value.slice(0, ARGS.read) }))[0]),
          ARGS.longestValue,
        ),
      );
    if (typeof value !== 'object' || value === null)
      return Object.values(redactFields({ [name]: value }))[0];
    if (depth >= ARGS.deepest) return '…';
    if (Array.isArray(value))
      return value.slice(0, ARGS.mostValues).map((item) => pruned(name, item, depth + 1));
    const fields = Object.entries(value).slice(0, ARGS.mostValues);
    return Object.fromEntries(fields.map(([key, item]) => [key, pruned(key, item, depth + 1)]));
  };
  // The detail is kept too, but only its start.
  const rest = Object.entries(input).filter(
    ([, value]) => value !== detail || scalar(value).length > LONGEST_DETAIL,
  );
  return rest.length > 0 ? JSON.stringify(pruned('', Object.fromEntries(rest), 0)) : undefined;
}

/** `["bash", "-lc", "make"]` is `make`. */
export function commandOf(value: unknown): string | undefined {
  const words = items(value).map(scalar);
  if (words.length === 0) return text(value);
  return words.length === 3 && /^(?:-l?c|-Command|\/c)$/i.test(words[1] ?? '')
    ? words[2]
    : words.join(' ');
}

export function addedLines(diff: string): string {
  return (diff.slice(0, 20_000).match(/(?<=^\+)(?!\+\+).+/gm) ?? []).join('\n');
}
