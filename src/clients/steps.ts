import type { Step } from './entry.js';
import { items, object, scalar, text, type Json } from './json.js';

// The clients name their tools differently, but give them much the same arguments.

const RUNS =
  /^(?:bash|powershell|shell|local_shell|shell_command|exec_command|container\.exec|run_terminal_\w+)$/i;
const CHANGES =
  /^(?:edit|multiedit|write|notebookedit|strreplace|delete|edit_file\w*|search_replace|create_file|delete_file|apply_?patch)$/i;
const READS = /^(?:read|readfile|read_file\w*|notebookread)$/i;
/** An agent's own bookkeeping, and looking around, whose results are out of date by the next edit. */
const NOT_WORK =
  /^(?:todo\w*|task(?:create|update|list|get|output|stop)|update_plan|toolsearch|tool_search|glob\w*|ls|list_dir\w*|killshell|killbash|write_stdin|view_image|wait|enterplanmode|exec)$/i;
const PATCHED_FILE = /^\*\*\* (?:(?:Add|Update|Delete) File|Move to): (.+)/gm;

/** A call with its result, or undefined if it is not worth keeping. */
export function stepOf(
  name: string,
  input: Json,
  result: Pick<Step, 'output' | 'exitCode' | 'hasFailed'> = {},
): Step | undefined {
  if (NOT_WORK.test(name)) return undefined;
  const command = RUNS.test(name) ? commandOf(input.command ?? input.cmd) : undefined;
  const patch =
    text(input.patch) ?? text(input.input) ?? (command?.startsWith('apply_patch') ? command : '');
  const patched = [...patch.matchAll(PATCHED_FILE)].map(([, path = '']) => path.trim());
  if (command !== undefined && patched.length === 0) return { name, command, ...result };

  const { hasFailed = Boolean(result.exitCode) } = result;
  const path = ['file_path', 'path', 'notebook_path', 'target_file', 'relativeWorkspacePath']
    .map((key) => text(input[key]))
    .find(Boolean);
  // An edit or a read that was refused did nothing.
  if (patched.length > 0)
    return hasFailed ? undefined : { name, filesChanged: patched, detail: addedLines(patch) };
  if (path && CHANGES.test(name)) {
    const written =
      text(input.new_string) ??
      text(object(items(input.edits)[0]).new_string) ??
      text(input.content) ??
      text(input.contents);
    return hasFailed ? undefined : { name, filesChanged: [path], detail: written };
  }
  if (path && READS.test(name)) return hasFailed ? undefined : { name, filesRead: [path] };

  const detail = ['pattern', 'query', 'url', 'description', 'skill', 'plan']
    .map((key) => text(input[key]))
    .find(Boolean);
  // A search's matches are the code as it stood then.
  return {
    name,
    detail,
    ...(/grep|codebase_search/i.test(name) ? {} : { output: result.output, hasFailed }),
  };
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
