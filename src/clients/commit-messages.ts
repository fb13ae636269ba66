import { text, type Json } from './json.js';
import { simpleCommandsIn, type SimpleCommand } from './shell-words.js';

// An agent sums its work up when it commits it or opens a pull request.

const WRITES_ONE = /\bcommit\b|\b[pm]r (?:create|edit)\b/;
const LONGEST_COMMAND = 50_000;
const TRAILER =
  /^(?:[A-Z][a-z]+(?:-[A-Za-z]+){0,2}-(?:[Bb]y: .*|[Ww]ith: .*|[A-Za-z]+: \S+)|[^\w\n]{0,6}Generated (?:with .*|by [A-Z[].*)|https:\/\/claude\.ai\/\S+)$/gm;
/** Git's own line on a commit that it made, which ends with the title. */
const MADE = /^\[[^\]\n]{1,200} [\da-f]{7,40}\] (.+)/gm;
const NOTHING_MADE = /^(?:nothing (?:added )?to commit|no changes added to commit)/m;
/** More than anyone makes in one go. */
const MOST_COMMANDS = 200;

/** Those of a command's messages that took effect, as far as its status and its output tell. */
export function messagesMade(line: string, output: string, hasFailed: boolean): string[] {
  const messages = messagesOfCommand(line);
  if (messages.length === 0) return [];
  // A pipe hides a commit's status. `git status` says the same words after one that was made.
  if (!hasFailed && (!NOTHING_MADE.test(output) || /\bstatus\b/.test(line))) return messages;
  // One link of a chain may fail, and another make its commit.
  const titles = [...output.matchAll(MADE)].map(([, title = '']) => title.trim());
  return messages.filter((each) =>
    titles.some((title) => title.startsWith(each.split('\n', 1)[0]?.trim() ?? '')),
  );
}

/** The messages of the commits and pull requests that a command makes, each with its title first. */
function messagesOfCommand(line: string): string[] {
  if (line.length > LONGEST_COMMAND || !WRITES_ONE.test(line)) return [];
  const commands = simpleCommandsIn(line).slice(0, MOST_COMMANDS);
  return commands.flatMap((command) => {
    const { words } = command;
    if (words.includes('--dry-run')) return [];
    const start = words.slice(0, 12).join(' ');
    const fromFile = (flag: RegExp): string[] =>
      valuesOf(words, flag)
        .slice(-1)
        .flatMap((path) => contentOf(path, command, commands) ?? []);
    if (/^(?:\w+=\S* )*git (?:-[Cc] \S+ |--\S+ )*commit\b/.test(start))
      return message([
        ...valuesOf(words, /^(?:-[a-z]*m|--message)$/),
        ...fromFile(/^(?:-F|--file)$/),
      ]);
    if (!/^(?:\w+=\S* )*(?:gh pr|glab mr) (?:create|edit)\b/.test(start)) return [];
    return message([
      ...valuesOf(words, /^(?:-t|--title)$/),
      ...valuesOf(words, /^(?:-b|--body|--description)$/),
      ...fromFile(/^(?:-F|--body-file)$/),
    ]);
  });
}

/** The same for a tool that opens a pull request. */
export function messagesOfTool(name: string, input: Json): string[] {
  return /(?:create|open|update)_?(?:pull|merge)_?request$/i.test(name)
    ? message([text(input.title) ?? '', text(input.body ?? input.description) ?? ''])
    : [];
}

function valuesOf(words: readonly string[], flag: RegExp): string[] {
  return words.flatMap((word, at) => {
    if (!word.startsWith('-')) return [];
    // A short flag's value may be joined to it, as in `-F-`.
    const [, name = word, value] =
      /^(--[\w-]+(?==)|-(?:[aqnsv]{0,4}m|[Ftb]))=?([^]+)/.exec(word) ?? [];
    return flag.test(name) ? (value ?? words[at + 1] ?? []) : [];
  });
}

/** Only if the same command line gives it: on standard input, or by writing the file first. */
function contentOf(
  path: string,
  command: SimpleCommand,
  commands: readonly SimpleCommand[],
): string | undefined {
  const before = commands[commands.indexOf(command) - 1];
  if (path === '-')
    return command.input ?? (before?.words.join(' ') === 'cat' ? before.input : undefined);
  return commands.find(
    ({ words, input }) => input && words.some((word) => word.replace(/^>/, '') === path),
  )?.input;
}

function message(paragraphs: readonly string[]): string[] {
  const [title = '', ...body] = paragraphs.join('\n\n').trim().split('\n');
  // What the shell would have filled in is not known.
  if (title === '' || /^\$[({\w]/.test(title)) return [];
  return [[title, body.join('\n').replace(TRAILER, '')].join('\n').trim()];
}
