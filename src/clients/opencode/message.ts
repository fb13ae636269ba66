import { dropElements } from '../../text/frame.js';
import {
  answerEntries,
  plausibleTime,
  promptEntry,
  refusalEntries,
  replyEntry,
  stepEntry,
  writingEntry,
  type Entry,
  type Origin,
} from '../entry.js';
import { integer, items, object, scalar, text, textOfBlocks, type Json } from '../json.js';
import { stepOf } from '../steps.js';
import { asTyped } from './prompt.js';

interface Message {
  readonly info: Json;
  readonly parts: readonly Json[];
  readonly typist: 'script' | undefined;
  /** The message before it. Undoing a turn deletes it, so that the next prompt follows the same one. */
  readonly follows: string;
}

const NEVER_RAN =
  /^(?:Error: )?(?:The user (?:rejected permission|has specified a rule|dismissed)|Tool execution (?:aborted|was interrupted)|Cancelled$)/;
const REASON_FOR_REFUSING = /^.{0,80} with the following feedback: ([^]+)/;
const AROUND_A_REPORT = /^(?:<\/?task(?:_result|_error| id=.*)?>|task_id: .*)$/gm;
const PLAN_FILE = /opencode[\\/]plans[\\/][^\\/]+\.md$/;

/** What is finished of a message. The rest is taken when it is. */
export function entriesOfMessage(origin: Origin, message: Message): Entry[] {
  const { info, parts } = message;
  if (info.role === 'user') return promptIn(origin, message);
  const isComplete = object(info.time).completed !== undefined;
  if (info.summary === true)
    return isComplete && !info.error
      ? writingEntry(origin, 'summary', textOfBlocks(parts.filter(isSaid)))
      : [];
  return parts.flatMap((part) => {
    const end = plausibleTime(integer(object(part.time ?? object(part.state).time).end));
    const own = {
      ...origin,
      saidAt: end ?? origin.saidAt,
      identity: `${origin.identity} ${scalar(part.id)}`,
    };
    if (part.type === 'tool') return callIn(own, part);
    return isSaid(part) && (isComplete || end) ? replyEntry(own, scalar(part.text)) : [];
  });
}

/** Not what the client or a plugin added, such as a file's content or our notes. */
function isSaid({ type, synthetic, ignored }: Json): boolean {
  return type === 'text' && !synthetic && !ignored;
}

function promptIn(origin: Origin, { parts, typist, follows }: Message): Entry[] {
  const words = parts
    .filter(isSaid)
    .map((part) => text(object(part.metadata).typed) ?? scalar(part.text))
    .join('\n');
  const [first, ...others] = promptEntry(origin, asTyped(words, typist), typist);
  return first ? [origin.subagent ? first : { ...first, follows }, ...others] : [];
}

function callIn(origin: Origin, part: Json): Entry[] {
  const name = text(part.tool) ?? 'tool';
  const state = object(part.state);
  const [input, metadata] = [object(state.input), object(state.metadata)];
  const hasFailed = state.status === 'error';
  // `invalid` stands for a call that the model got wrong.
  if ((!hasFailed && state.status !== 'completed') || /^(?:invalid|plan_\w+)$/.test(name))
    return [];
  const result = scalar(hasFailed ? state.error : state.output);
  if (hasFailed && NEVER_RAN.test(result))
    return refusalEntries(origin, REASON_FOR_REFUSING.exec(result)?.[1] ?? '');
  if (name === 'question') return answerEntries(origin, answersIn(input, metadata));
  if (name === 'write' && !hasFailed && PLAN_FILE.test(scalar(input.filePath)))
    return writingEntry(origin, 'plan', scalar(input.content));

  const exitCode = integer(metadata.exit);
  const output = name === 'task' ? result.replace(AROUND_A_REPORT, '') : result;
  const step = stepOf(name, input, {
    // A skill's output is its instructions.
    output: name === 'skill' ? '' : dropElements(output, 'shell_metadata'),
    exitCode,
    hasFailed: hasFailed || Boolean(exitCode),
    hasRun: exitCode !== undefined,
  });
  return step ? stepEntry(origin, step) : [];
}

/** Each question with what the chosen options meant, since their labels alone say little. */
function answersIn(input: Json, { answers }: Json): { question: string; answer: string }[] {
  return items(input.questions)
    .map(object)
    .flatMap(({ question, options }, at) => {
      const labels = items(items(answers)[at]).map(scalar);
      const chosen = items(options)
        .map(object)
        .filter(({ label }) => labels.includes(scalar(label)))
        .map(({ label, description }) => `- ${scalar(label)}: ${scalar(description)}`);
      return labels.length > 0
        ? { question: [scalar(question), ...chosen].join('\n'), answer: labels.join(', ') }
        : [];
    });
}
