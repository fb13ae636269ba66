import type { CommandResult } from '../common-hook.js';
import { promptEntry, stepEntry, type Entry, type Origin } from '../entry.js';
import { items, object, textOfBlocks, type Json } from '../json.js';
import { stepOf } from '../steps.js';

// Qwen Code began as a fork of Gemini CLI, and the two still write messages and commands alike.

export const SHELL_TOOL = 'run_shell_command';

/** What follows is the files that the prompt named with @. */
const ATTACHED = /\n?--- Content from referenced \w+ ---[^]*/;
const OWN_COMMAND =
  /^I ran the following shell command:\s+```sh\n([^]*?)\n```\s+This produced the following result:\s+```\n([^]*)```$/;
/** The lines after a command's output, in their order. */
const FIELDS = ['Error', 'Exit Code', 'Signal', 'Background PIDs', 'Process Group PGID'];
const OUTPUT_LABEL = /^(?:Output|Stdout): /m;

/** The text of a message, without the model's thoughts. */
export function wordsOf(parts: unknown): string {
  return textOfBlocks(
    typeof parts === 'string' ? parts : [parts].flat().filter((part) => !object(part).thought),
  );
}

export function withoutAttachments(prompt: string): string {
  return prompt.replace(ATTACHED, '');
}

/** A user turn, which may be a command that the user ran with `!`. */
export function userEntries(origin: Origin, words: string, typist?: Entry['provenance']): Entry[] {
  const [, command, output] = OWN_COMMAND.exec(words.trim()) ?? [];
  return command === undefined
    ? promptEntry(origin, withoutAttachments(words), typist)
    : stepEntry(origin, { name: SHELL_TOOL, command, output });
}

/** A call with what the model was told of it. */
export function callEntries(
  origin: Origin,
  { name, input }: { readonly name: string; readonly input: Json },
  told: string,
  hasFailed: boolean,
): Entry[] {
  const report = withoutWrapping(told);
  const result = name === SHELL_TOOL ? commandResultIn(report) : { output: report, hasFailed };
  // Without a report, a command was refused, stopped or left running, and has no status.
  const step = stepOf(name, input, result ? { ...result, hasRun: true } : { output: report });
  return step ? stepEntry(origin, step) : [];
}

/** Undefined unless the command ran to its end. Gemini CLI leaves out a status of 0. */
export function commandResultIn(told: string): CommandResult | undefined {
  const report = withoutWrapping(told);
  const label = OUTPUT_LABEL.exec(report);
  if (!label || (label.index > 0 && !report.startsWith('Command: '))) return undefined;
  let output = report.slice(label.index + label[0].length);
  const fields = new Map<string, string>();
  for (const field of FIELDS.toReversed()) {
    const lastLine = output.slice(output.lastIndexOf('\n') + 1);
    // A command's own last line may start with "Error: " too.
    const isField =
      field === 'Error' ? lastLine === 'Error: (none)' : lastLine.startsWith(`${field}: `);
    if (!isField || lastLine === output) continue;
    fields.set(field, lastLine.slice(field.length + 2));
    output = output.slice(0, -lastLine.length - 1);
  }
  const exitCode = Number(fields.get('Exit Code') ?? (fields.has('Signal') ? NaN : 0));
  if (!Number.isInteger(exitCode)) return undefined;
  return {
    exitCode,
    output: output.replace(/^\(empty\)$|\nStderr: (?:\(empty\))?/gm, '\n').trim(),
  };
}

/** What a `functionResponse` part says. */
export function responseIn(parts: unknown): string {
  const responses = items(parts).map((part) =>
    object(object(object(part).functionResponse).response),
  );
  return textOfBlocks(responses.flatMap(({ output, error }) => [output, error]));
}

/** Hooks' notes come last, in a wrapper or escaped. */
function withoutWrapping(told: string): string {
  const notes = told.search(/^(?:<hook_context>|&lt;threadlore&gt;)/m);
  return (notes < 0 ? told : told.slice(0, notes)).replace(/<\/?untrusted_context>/g, '').trim();
}
