import { basename } from 'node:path';
import { isUuid } from '../../store/ids.js';
import { parseTime } from '../../time.js';
import type { TranscriptFormat, TranscriptReader } from '../client.js';
import {
  answerEntries,
  discarded,
  firstKept,
  replyEntry,
  rewindEntry,
  writingEntry,
  type Entry,
  type Origin,
  type Title,
} from '../entry.js';
import { callEntries, responseIn, userEntries, wordsOf } from '../gemini/parts.js';
import { items, object, scalar, text, type Json } from '../json.js';

const HOOKS_NOTES = '<qwen:user-prompt-submit-context>';
const SUMMARY_TRAILER = /Resume the prior task using the summary above[^]*/;

/** What the user typed while the agent was working reaches the model behind a label. */
export function withoutLeadIn(words: string): string {
  return words.replace(/^\s*\[User message received during tool execution\]:/, '');
}

class QwenReader implements TranscriptReader {
  private readonly calls = new Map<string, { name: string; input: Json }>();
  private cwd: string | undefined;

  constructor(private readonly path: string) {}

  get hasHeader(): boolean {
    return this.cwd !== undefined;
  }

  get isAtRest(): boolean {
    return this.calls.size === 0;
  }

  read(line: Json, lineNumber: number): (Entry | Title)[] | undefined {
    this.cwd ??= text(line.cwd);
    const origin = this.originOf(line, lineNumber);
    const parts = items(object(line.message).parts).map(object);
    switch (line.type) {
      case 'user':
        return this.userTurn(origin, line, parts);
      case 'assistant':
        for (const { functionCall } of parts.filter((part) => part.functionCall)) {
          const { id, name, args } = object(functionCall);
          this.calls.set(scalar(id), { name: text(name) ?? 'tool', input: object(args) });
        }
        return replyEntry(origin, wordsOf(parts));
      case 'tool_result':
        return parts.flatMap((part) => this.result(origin, part, object(line.toolCallResult)));
      case 'system':
        return notesIn(origin, line);
      default:
        return undefined;
    }
  }

  private userTurn(origin: Origin, line: Json, parts: readonly Json[]): Entry[] {
    const words = withoutLeadIn(
      wordsOf(parts.filter((part) => !scalar(part.text).startsWith(HOOKS_NOTES))),
    );
    const isWithinTurn = line.subtype === 'mid_turn_user_message';
    // Notifications, scheduled prompts and goals.
    if (
      !origin.subagent &&
      !isWithinTurn &&
      (line.subtype !== undefined || (line.provenance ?? 'real_user') !== 'real_user')
    )
      return [discarded(origin, 'user', words)];
    const typed = scalar(object(line.systemPayload).displayText).trim();
    const isExpanded = typed.startsWith('/') && !words.includes(typed);
    const entries = userEntries(origin, words, isExpanded ? 'system' : undefined);
    if (origin.subagent) return entries;
    if (isWithinTurn) return entries.map((entry) => ({ ...entry, isAnswer: true }));
    // A call that has no result by the next prompt was interrupted, and will get none.
    this.calls.clear();
    const prompt = firstKept(entries);
    return entries.map((entry) =>
      entry === prompt ? { ...entry, follows: parentOf(line) } : entry,
    );
  }

  private result(origin: Origin, part: Json, { status, resultDisplay }: Json): Entry[] {
    const id = scalar(object(part.functionResponse).id);
    const call = part.functionResponse ? this.calls.get(id) : undefined;
    if (!call) return [];
    this.calls.delete(id);
    if (status === 'cancelled') return [];
    const own = { ...origin, identity: `${origin.identity} ${id}` };
    const exchanges = items(object(resultDisplay).answers)
      .map(object)
      .map(({ question, answer }) => ({ question: scalar(question), answer: scalar(answer) }));
    if (exchanges.length > 0) return answerEntries(own, exchanges);
    const hasFailed =
      status === 'error' || 'error' in object(object(part.functionResponse).response);
    return callEntries(own, call, responseIn([part]), hasFailed);
  }

  private originOf(line: Json, lineNumber: number): Origin {
    const file = basename(this.path).replace(/\..*/, '');
    const threadId = text(line.sessionId) ?? file;
    const uuid = text(line.uuid) ?? `${file}:${lineNumber}`;
    return {
      threadId,
      cwd: this.cwd,
      branch: text(line.gitBranch),
      subagent: line.isSidechain === true ? (text(line.agentId) ?? 'subagent') : undefined,
      saidAt: parseTime(scalar(line.timestamp)),
      // A fork repeats its parent's lines, with their uuids unchanged.
      identity: isUuid(uuid) ? uuid : `${threadId} ${uuid}`,
    };
  }
}

/** Most of the client's own lines are bookkeeping. */
function notesIn(origin: Origin, line: Json): (Entry | Title)[] {
  const { customTitle, titleSource, compressedHistory } = object(line.systemPayload);
  const title = text(customTitle);
  if (title) return [{ threadId: origin.threadId, title, isByUser: titleSource !== 'auto' }];
  // It hangs from the same line as the first prompt that it takes back.
  if (line.subtype === 'rewind') return [{ ...rewindEntry(origin), follows: parentOf(line) }];
  const summary = wordsOf(object(items(compressedHistory)[0]).parts);
  // The history may also have been only trimmed, and then starts with a prompt.
  const isSummary = SUMMARY_TRAILER.test(summary) || summary.includes('<state_snapshot>');
  return isSummary
    ? writingEntry(
        origin,
        'summary',
        summary.replace(SUMMARY_TRAILER, '').replace(/<\/?state_snapshot>/g, ''),
      )
    : [];
}

function parentOf({ parentUuid, version }: Json): string | undefined {
  // Only the client itself can be trusted to mean the start of the session by no parent.
  return text(parentUuid) ?? (parentUuid === null && version ? '' : undefined);
}

export const qwenTranscripts: TranscriptFormat = {
  recognises: (line) =>
    'sessionId' in line && ('systemPayload' in line || 'parts' in object(line.message)),
  reader: (path) => new QwenReader(path),
};
