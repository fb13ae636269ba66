import { text, type Json } from './json.js';
import { simpleCommandsIn, type SimpleCommand } from './shell-words.js';

// An agent sums its work up when it commits it or opens a pull request.

const WRITES_ONE = /\bcommit\b|\b[pm]r (?:create|edit)\b/;
const LONGEST_COMMAND = 50_000;
const TRAILER =
  /^(?:[A-Z][a-z]+(?:-[A-Za-z]+){1,3}: .*|\W{0,6}Generated (?:with|by) .*|https:\/\/claude\.ai\/\S+)$/gm;

/** The messages of the commits and pull requests that a command makes, each with its title first. */
export function messagesOfCommand(line: string): string[] {
  if (line.length > LONGEST_COMMAND || !WRITES_ONE.test(line)) return [];
  const commands = simpleCommandsIn(line);
  return commands.flatMap((command) => {
    const { words } = command;
    const start = words.slice(0, 12).join(' ');
    const fromFile = (flag: RegExp): string[] =>
      valuesOf(words, flag).flatMap((path) => contentOf(path, command, commands) ?? []);
    if (/^(?:\w+=\S* )*git (?:-[Cc] \S+ )*commit\b/.test(start))
      return message([...valuesOf(words, /^(?:-[a-z]*m|--message)$/), ...fromFile(/^-F|--file$/)]);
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
    const [name = '', value] = word.split(/=([^]*)/);
    return flag.test(name) ? (value ?? words[at + 1] ?? []) : [];
  });
}

/** Only if the same command line gives it: on standard input, or by writing the file first. */
function contentOf(
  path: string,
  command: SimpleCommand,
  commands: readonly SimpleCommand[],
): string | undefined {
  if (path === '-') return command.input;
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
