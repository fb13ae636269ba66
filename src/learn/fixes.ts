import { episodesById, type Episode } from '../archive/episodes.js';
import type { Failure } from '../graph/failures.js';
import { digest } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { errorIn, invocationOf, onlyLooks, setsUp } from './commands.js';

/** What happened between a failure and the run that passed. */
export interface Remedy {
  /** The command as it passed, if that was not how it had failed. */
  readonly variant?: string;
  /** Those that set something up, and those that the error itself asked for. */
  readonly setUp: readonly string[];
  readonly files: readonly string[];
}

/** With its status thrown away, only the end of a command's output can show how it went. */
const HIDES_FAILURE = /\| *(?:grep|rg|head|wc)\b|\|\| *(?:true|:|echo)|2> ?\/dev\/null/;
/** With these, a command passes by doing less. */
const SKIPS_THE_CHECK =
  /^--?(?:no-verify|skip|ignore(?!-scripts)|exclude|deselect|dry-run|passWithNoTests|exit-zero|no-error|collect-only|list|only|filter|grep|run=|k$|t$|DskipTests)/i;

export function identify(command: string, error: string): Omit<Failure, 'episodeId'> {
  // Durations, ports and process ids differ from run to run, as does the spelling of a path.
  return {
    signature: digest(error.replaceAll(' ./', ' ').replace(/(?<![A-Za-z\d])\d+(?:\.\d+)?/g, '0')),
    program: digest(invocationOf(command).program),
  };
}

/** What a command printed. Its episode starts with the command itself. */
export function outputOf({ content, toolCall }: Episode): string {
  const heading = `$ ${toolCall?.command}`;
  return content.startsWith(heading) ? content.slice(heading.length) : content;
}

export function hasPassed(episode: Episode): boolean {
  const { command, exitCode } = episode.toolCall ?? {};
  if (command === undefined || exitCode !== 0) return false;
  const output = outputOf(episode);
  return (
    !invocationOf(command).isMasked ||
    (!HIDES_FAILURE.test(command) &&
      errorIn(output) === undefined &&
      !/\bfail(?:ed|ures?)\b/i.test(output.replace(/\b0 failed/g, '')))
  );
}

/** Whether two commands try the same thing: as before, under another launcher, or with a flag added. */
export function isSameAttempt(failed: string, passed: string): boolean {
  const [before, after] = [invocationOf(failed), invocationOf(passed.replace(/^.*&& /, ''))];
  if (before.args === after.args)
    return before.program === after.program || (before.args !== '' && !onlyLooks(after));
  if (
    `${after.program} ${after.args}`.trim().endsWith(` ${before.program} ${before.args}`.trimEnd())
  )
    return true;
  const [had, has] = [before.args.split(' '), after.args.split(' ')];
  return (
    before.program === after.program &&
    had.every((word) => word === '' || has.includes(word)) &&
    has.every((word) => had.includes(word) || (word.startsWith('-') && !SKIPS_THE_CHECK.test(word)))
  );
}

export function remedyBetween(store: Store, failed: Episode, passed: Episode): Remedy {
  const between = episodesById(
    store,
    Array.from({ length: passed.id - failed.id - 1 }, (_, step) => failed.id + step + 1),
  );
  const commands = between
    .filter(hasPassed)
    .flatMap(({ toolCall }) => toolCall?.command ?? [])
    .filter((command) => !command.includes('\n') && !onlyLooks(invocationOf(command)));
  const [before = '', after = ''] = [failed.toolCall?.command, passed.toolCall?.command];
  const spell = (command: string): string => {
    const { launcher, args } = invocationOf(command);
    return `${launcher} ${args}`.trim();
  };
  const isSetUp = (command: string): boolean =>
    setsUp(invocationOf(command)) || outputOf(failed).includes(spell(command));
  // A change of folder alone is a variant only if the error was about that.
  const isVariant =
    spell(before) !== spell(after) ||
    (before !== after && /no such file|not found/i.test(outputOf(failed)));
  return {
    variant: isVariant ? after : undefined,
    setUp: [...new Set(commands.filter(isSetUp).map(spell))],
    files: [...new Set(between.flatMap(({ toolCall }) => toolCall?.filesChanged ?? []))],
  };
}

export function isEmpty({ variant, setUp, files }: Remedy): boolean {
  return variant === undefined && setUp.length + files.length === 0;
}
