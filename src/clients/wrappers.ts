import { withoutPrivate } from '../archive/redact.js';
import { dropElements } from '../text/frame.js';

/** What clients put into the user's turn, around or instead of the user's words. */
const WRAPPERS = [
  'threadlore',
  'system-reminder',
  'system_reminder',
  'local-command-caveat',
  'local-command-stdout',
  'local-command-stderr',
  'command-message',
  'bash-input',
  'bash-stdout',
  'bash-stderr',
  'task-notification',
  'user-prompt-submit-hook',
  'ide_opened_file',
  'ide_selection',
  'ide_diagnostics',
  'environment_context',
  'user_instructions',
  'turn_aborted',
  'user_shell_command',
  'subagent_notification',
  'attached_files',
  'additional_data',
  'user_info',
];

const NOT_A_PROMPT =
  /^(?:\[Request interrupted[^\]]*\]$|# AGENTS\.md instructions|This session is being continued from|Caveat: The messages below)/;
/** Codex's editor extension puts the open files first. */
const AFTER_EDITOR_CONTEXT = /^# Context from my IDE setup:[^]*?## My request for Codex:/;

/** The part of a user turn that the user typed, or an empty string. */
export function typedByUser(written: string): string {
  let typed = withoutPrivate(written);
  if (typed.includes('<'))
    for (const name of WRAPPERS) if (typed.includes(`<${name}>`)) typed = dropElements(typed, name);
  // A slash command is kept in the form that it was typed in, which is also how hooks report it.
  const command = typed.trimStart().startsWith('<command-')
    ? inside(typed, 'command-name')
    : undefined;
  const args = inside(typed, 'command-args');
  if (command !== undefined) typed = args ? `${command.replace(/^\/?/, '/')} ${args}` : '';
  typed = typed.replace(AFTER_EDITOR_CONTEXT, '').trim();
  return NOT_A_PROMPT.test(typed) ? '' : typed;
}

export function inside(text: string, element: string): string | undefined {
  const [start, end] = [text.indexOf(`<${element}>`), text.lastIndexOf(`</${element}>`)];
  return start >= 0 && end > start ? text.slice(start + element.length + 2, end).trim() : undefined;
}
