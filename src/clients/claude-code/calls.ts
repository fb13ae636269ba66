import {
  answerEntries,
  discarded,
  refusalEntries,
  stepEntry,
  type Entry,
  type Origin,
} from '../entry.js';
import { items, object, scalar, text, textOfBlocks, type Json } from '../json.js';
import { stepOf } from '../steps.js';

const REFUSED =
  /^The user doesn't want to|^\[Request interrupted|^Permission (?:to use|for this)|^<tool_use_error>/;
const REASON_FOR_REFUSING = /(?:the user said|reason for the rejection):\s+([^]+)/;
/** What a button says for the user, and what the client adds to their words. */
const NOT_TYPED = /^The user wants to [^]*|\nNote: The user's next message [^]*/;

/** Pairs the agent's tool calls with their results. */
export class Calls {
  private readonly open = new Map<string, { name: string; input: Json }>();

  get areDone(): boolean {
    return this.open.size === 0;
  }

  clear(): void {
    this.open.clear();
  }

  start({ type, id, name, input }: Json): void {
    if (type === 'tool_use')
      this.open.set(scalar(id), { name: text(name) ?? 'tool', input: object(input) });
  }

  /** What a block of a user line tells, if it is a result. */
  finish(origin: Origin, block: Json, line: Json): Entry[] {
    const id = text(block.tool_use_id) ?? '';
    const call = this.open.get(id);
    if (block.type !== 'tool_result' || !call) return [];
    this.open.delete(id);
    const own = { ...origin, identity: `${origin.identity} ${id}` };
    const output = textOfBlocks(block.content);
    const hasFailed = block.is_error === true;
    if (hasFailed && REFUSED.test(output))
      return output.startsWith('The user') ? reasonIn(own, output) : [];

    const recorded = object(line.toolUseResult);
    const answers = call.name === 'AskUserQuestion' ? answersIn(call.input, recorded, output) : [];
    if (answers.length > 0) return answerEntries(own, answers);
    // The user may have edited the plan before approving it.
    const input = text(recorded.plan) ? { ...call.input, plan: recorded.plan } : call.input;
    const isUnfinished = Boolean(
      input.run_in_background || recorded.backgroundTaskId || recorded.interrupted,
    );
    const [status = '', code] = hasFailed
      ? (/^(?:Error: )?Exit code (\d{1,9})\s*/.exec(output) ?? [])
      : [];
    // Since version 2, a command that ran and failed has its status first.
    const neverRan = hasFailed && code === undefined && parseInt(scalar(line.version)) >= 2;
    const step = stepOf(call.name, input, {
      hasFailed,
      hasRun: code !== undefined,
      output: output.slice(status.length),
      exitCode: isUnfinished || neverRan ? undefined : Number(code ?? hasFailed),
    });
    return step ? stepEntry(own, step) : [];
  }
}

function reasonIn(origin: Origin, output: string): Entry[] {
  const reason = REASON_FOR_REFUSING.exec(output)?.[1]?.replace(NOT_TYPED, '') ?? '';
  return reason ? refusalEntries(origin, reason) : [discarded(origin, 'user')];
}

/** Each question with what the chosen options meant, since their labels alone say little. */
function answersIn(
  input: Json,
  recorded: Json,
  output: string,
): { question: string; answer: string }[] {
  return items(input.questions)
    .map(object)
    .flatMap((asked) => {
      const question = scalar(asked.question);
      const quoted = output.split(`"${question}"="`)[1]?.split(/"(?:, "|\.(?: |$)| user notes)/)[0];
      const answer = text(textOfBlocks(object(recorded.answers)[question])) ?? quoted;
      if (!answer) return [];
      const chosen = items(asked.options)
        .map(object)
        .filter(({ label }) => `, ${answer}, `.includes(`, ${scalar(label)}, `))
        .map(({ label, description }) => `- ${scalar(label)}: ${scalar(description)}`);
      const notes = text(object(object(recorded.annotations)[question]).notes);
      return {
        question: [question, ...chosen].join('\n'),
        answer: notes && notes !== answer ? `${answer}\n${notes}` : answer,
      };
    });
}
