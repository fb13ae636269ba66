import { clip, oneLine } from '../text/clip.js';

// Reads shell commands and their errors well enough to compare them. It does not parse the shell.

/** A command without where it ran and where its output went. */
export interface Invocation {
  /** The variables set for it, and the program. */
  readonly launcher: string;
  readonly program: string;
  readonly args: string;
  /** Its status is that of whatever it was piped to, or was thrown away. */
  readonly isMasked: boolean;
}

export function invocationOf(command: string): Invocation {
  const [line = ''] = command.trim().split('\n');
  const plain = line
    .replace(/^(?:cd \S+ *(?:&&|;) *)+/, '')
    .replace(/ \d?>>? ?(?:&\d|\/dev\/null)/g, '');
  // Whatever follows an opening quote may be a script with pipes of its own.
  const masked = /^((?:[^"'|;]|"[^"]*"|'[^']*')*)[|;]/.exec(plain.slice(0, 1_000));
  const [, launcher = '', program = '', args = ''] =
    /^((?:(?:\w+=\S*|sudo|time|timeout \d+s?) +)*(\S*)) *(.*)/.exec(masked?.[1] ?? plain) ?? [];
  return {
    launcher,
    program: program.replace(/^.*[\\/]/, ''),
    args: args.trim() + command.trim().slice(line.length),
    isMasked: masked !== null,
  };
}

const LOOKS_AROUND =
  /^(?:ls|cat|nl|less|jq|sort|printf|head|tail|grep|rg|find|fd|which|type|test|\[|echo|pwd|wc|diff|cd|sed|awk|file|stat|tree|env|printenv|sleep|rm|ps|lsof|true|false)$/;

/** Its failure says only that something is not there. */
export function onlyLooks({ program, args }: Invocation): boolean {
  return (
    LOOKS_AROUND.test(program) ||
    /^(?:-C \S+ )?(?:status|diff|log|show|grep|branch|rev-parse|list|ps)\b|--(?:version|help)\b/.test(
      args,
    )
  );
}

const SETS_UP =
  /^(?:(?:-m )?pip )?(?:install|add|ci|sync|upgrade|update|rebuild|generate|migrate|login|start|restart|up|mod (?:tidy|download)|submodule|trust|pull|clean|init|compose up|services start|use)\b|\b(?:build_ext|db:\w+|migrate|codegen)\b|^(?:run )?(?:build|generate|setup|bootstrap)$/;

/** It changes the machine or the checkout so that other commands can work. */
export function setsUp({ program, args }: Invocation): boolean {
  return (
    /^(?:chmod|export|source|ulimit|createdb|systemctl)$/.test(program) ||
    (SETS_UP.test(args) && !(program === 'git' && args.startsWith('add')))
  );
}

const TASK = new RegExp(
  `^(?:${[
    String.raw`(?:npm|pnpm|yarn|bun|deno task|mise run|just|task|make|rake|composer)(?: run)? (?:test|build|lint|check|typecheck|type-check|format|fmt|e2e|verify|ci(?=[:-]))[\w:-]*`,
    String.raw`(?:npx|pnpm(?: exec)?|yarn|bunx) (?:vitest(?: run)?|jest|tsc(?: --noEmit)?|eslint|playwright test)`,
    String.raw`(?:(?:uv|poetry|pipenv) run |python[\d.]* -m )?(?:pytest|mypy|tox|ruff check)`,
    String.raw`python[\d.]* (?:(?:tests/)?runtests\.py|manage\.py test|bin/test)`,
    String.raw`(?:cargo|go|dotnet|swift|mix|bazel|mvn|\./mvnw|gradle|\./gradlew) (?:test|build|clippy|vet|check|verify)(?: \./\.\.\.)?`,
    'golangci-lint run|bundle exec rspec|ctest',
  ].join('|')})(?= |$)`,
);

/** "pnpm test" of "pnpm test src/a.test.ts": how this project is tested, built or checked. */
export function taskOf({ launcher, program, args }: Invocation): string | undefined {
  const name = launcher.endsWith(`./${program}`) ? `./${program}` : program;
  const task =
    launcher.endsWith(name) && !launcher.endsWith(`/${name}`)
      ? TASK.exec(`${name} ${args}`)?.[0]
      : undefined;
  return task && /--(?:version|help|collect-only)\b/.test(args)
    ? undefined
    : task && launcher.slice(0, -name.length).replace(/(?:time|timeout \d+s?) +/g, '') + task;
}

const NAMED_ERROR = /^(?:E +|Uncaught )?(?:[\w.]+\.)?(\w*(?:Error|Exception)(?: \[\w+\])?: .+)/;
const SAYS_ERROR =
  /\b(?:error|err!|fatal|panic|cannot|can't|could not|couldn't|unable to|not found|no such file|no module named|no rule to make|denied|refused|already in use|not running|missing|timed out|undefined:)(?!\w)/i;
/** Such as ECONNREFUSED. */
const SYSTEM_ERROR = /\bE(?!RROR|XPECT)[A-Z]{4,}\b/;
const SAYS_LITTLE =
  /^(?:note:|hint:|info\b|collect(?:ing|ed) |\w*warning|deprecation|error: (?:subprocess-exited|Command ")|.*does not currently take into account|\[clipped|Traceback|FAILED \(|=+ |_+ |raise |File "|at |npm (?:ERR!|error) (?:code|errno|A complete log|path|syscall)|.*\btask failed$|.*\b(?:0|no) errors\b|make(?:\[\d+\])?: \*\*\* \[|.*ELIFECYCLE|\d+ (?:errors?|failed)\b|error:? (?:command|test) failed\b)/i;
/** Python prints this for a broken start-up file, and carries on. */
const IGNORED_TRACE =
  /^Error processing line \d+ of.*(?:\n(?:[ \t].*)?$){0,40}|^ .{0,300}\n+(?=Remainder of file ignored)/gm;
const LONGEST_ERROR = 160;

export function withoutIgnored(output: string): string {
  return output.replace(IGNORED_TRACE, '');
}

/** The line that says what went wrong, without what differs from one run to the next. */
export function errorIn(output: string): string | undefined {
  const lines = withoutIgnored(output)
    .split('\n')
    .map((line) => line.trim().slice(0, 600))
    .filter((line) => !line.startsWith('$ ') && !SAYS_LITTLE.test(line));
  // A stack trace ends with its cause; a compiler starts with it.
  const named = lines.map((line) => NAMED_ERROR.exec(line)?.[1]).findLast(Boolean);
  const line = named ?? lines.find((each) => SAYS_ERROR.test(each) || SYSTEM_ERROR.test(each));
  const general = line
    ?.replace(/^\S*[\\/](?=[\w.]+: )(?=python|node|ruby)/, '')
    .replace(/^(?:\(eval\)|\S*\b(?:ba|z)?sh):(?: line)? ?\d*:? /, '')
    .replace(/(?<=^|[\s('"])(?:[A-Z]:)?[.~]{0,2}(?:[\\/][\w.@+-]+)+[\\/]/g, '…/')
    .replace(/(?<=\.[a-z]\w{0,4})(?::\d+){1,2}|\(\d+,\d+\)|[.;,]? [Ss]ee:? https?:.*/g, '')
    .replace(/\b0x[\da-f]{6,}\b/gi, '0x…');
  return general && clip(oneLine(general).replace(/\.$/, ''), LONGEST_ERROR);
}

/** Whether it names a file, a symbol or a value. "Deadline exceeded" has a new cause each time. */
export function isSpecific(error: string): boolean {
  const detail = error.replace(/^[\w.]*(?:error|exception|panic)\w*(?: \[\w+\])?: /i, '');
  return isEnvironmental(error) || /[`'"]\S|[a-z][A-Z]|\w[_./]\w|[A-Z]\d{3}/.test(detail);
}

/** It is about the machine or its set-up, so it will come back whatever the code does. */
export function isEnvironmental(error: string): boolean {
  return (
    /no module named|cannot find (?:module|package)|command not found|: not found|permission denied|refused|already in use|not running|missing script|not installed|depends on|is required|requires|not set|does not exist|bad interpreter|no such command|cannot import/i.test(
      error,
    ) || SYSTEM_ERROR.test(error)
  );
}
