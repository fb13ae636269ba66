import { readFileSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { decodeText } from '../../text/decode.js';
import { inside } from '../../text/elements.js';
import { parseTime } from '../../time.js';
import type { Chat, TranscriptFormat, TranscriptReader } from '../client.js';
import {
  answerEntries,
  discarded,
  firstKept,
  promptEntry,
  replyEntry,
  rewindEntry,
  writingEntry,
  type Entry,
  type Origin,
  type Title,
} from '../entry.js';
import { embedded, items, object, scalar, text, type Json } from '../json.js';
import { callEntries, responseIn, userEntries, wordsOf } from './parts.js';
import { projectRootOf } from './paths.js';

/** The project of chats whose folder cannot be told. */
const NO_FOLDER = 'gemini-chats';
const WORKSPACE =
  /(?:\*\*Workspace Directories:\*\*\s+- |currently working in the directory: )(.+)/;
/** What the client says in the user's turn, to keep the model going. */
const NUDGE = /^(?:(?:System: )?Please continue\.$|System: Potential loop detected|\[System: You )/;
const STEERING = /^User (?:steering update|hints):/;

/** A message is written again, under its id, whenever it gains a call or a result. */
class GeminiReader implements TranscriptReader {
  private header: Json | undefined;
  private cwd: string | undefined;
  private hasMessage = false;
  private saidAt: number | undefined;
  /** The client writes its shortened history again after a summary, under new ids. */
  private isRepeating = false;
  private lastEntries = new Map<string | undefined, string>();
  isAtRest = false;

  constructor(private readonly path: string) {
    this.cwd = projectRootOf(path);
  }

  get hasHeader(): boolean {
    return this.header !== undefined && this.hasMessage;
  }

  read(line: Json): (Entry | Title)[] | undefined {
    this.isAtRest = false;
    if (isHeader(line)) {
      this.header = line;
      return this.update(line);
    }
    if ('$set' in line || '$patch' in line) {
      this.isRepeating = false;
      return this.update(object(line.$set));
    }
    const target = text(line.$rewindTo);
    if (target) return [{ ...rewindEntry(this.origin(`rewind ${target}`)), follows: target }];
    return text(line.id) && text(line.type) ? this.message(line) : undefined;
  }

  private update({ lastUpdated, summary, messages }: Json): (Entry | Title)[] {
    const entries = items(messages).flatMap((message) => this.message(object(message)) ?? []);
    this.saidAt = parseTime(scalar(lastUpdated)) ?? this.saidAt;
    const { threadId, subagent } = this.origin('');
    const title = subagent ? undefined : text(summary);
    return title ? [...entries, { threadId, title, isByUser: false }] : entries;
  }

  private message(line: Json): Entry[] | undefined {
    const [id, words] = [scalar(line.id), wordsOf(line.content)];
    this.hasMessage = true;
    this.saidAt = parseTime(scalar(line.timestamp)) ?? this.saidAt;
    if (this.isRepeating || /^(?:info|warning|error)$/.test(scalar(line.type))) return [];
    if (line.type !== 'user' && line.type !== 'gemini') return undefined;
    const entries =
      line.type === 'user'
        ? this.userTurn(id, words, wordsOf(line.displayContent))
        : [
            ...replyEntry(this.origin(id), words),
            ...items(line.toolCalls).flatMap((call, at) => this.call(`${id} ${at}`, object(call))),
          ];
    // A line with the time follows each new message, and a rewind is dated by that.
    this.isAtRest = !this.isRepeating && !('toolCalls' in line);
    const before = this.lastEntries;
    this.lastEntries = new Map(entries.map(({ identity, content }) => [identity, content]));
    return entries.filter(({ identity, content }) => before.get(identity) !== content);
  }

  private userTurn(id: string, words: string, shown: string): Entry[] {
    if (/^(?:<session_context>|This is the Gemini CLI)/.test(words)) {
      this.cwd ??= WORKSPACE.exec(words)?.[1]?.trim();
      return [];
    }
    const origin = this.origin(id);
    if (words.trimStart().startsWith('<state_snapshot>')) {
      this.isRepeating = true;
      return writingEntry(origin, 'summary', inside(words, 'state_snapshot') ?? '');
    }
    if (NUDGE.test(words)) return [discarded(origin, 'user', words)];
    if (STEERING.test(words)) return saidWithinTurn(origin, inside(words, 'user_input') ?? '');
    // A custom command stands for a text that the user did not type now.
    const isExpanded = shown.startsWith('/') && !words.startsWith(shown);
    const entries = userEntries(origin, words, isExpanded ? 'system' : undefined);
    const prompt = origin.subagent ? undefined : firstKept(entries);
    // A rewind names the first message that it takes back.
    return entries.map((entry) => (entry === prompt ? { ...entry, follows: id } : entry));
  }

  private call(id: string, { name, args, status, result, timestamp }: Json): Entry[] {
    if (status !== 'success' && status !== 'error') return [];
    const origin = { ...this.origin(id), saidAt: parseTime(scalar(timestamp)) ?? this.saidAt };
    const [input, told] = [object(args), responseIn(result)];
    if (name === 'ask_user') {
      const answers = object(embedded(/\{.*\}/.exec(told)?.[0]).answers);
      const exchanges = items(input.questions).flatMap((asked, at) =>
        text(answers[at])
          ? { question: scalar(object(asked).question), answer: scalar(answers[at]) }
          : [],
      );
      return answerEntries(origin, exchanges);
    }
    const feedback = /^Plan rejected\. User feedback: ([^]*?)\s+The plan is stored at/m.exec(
      told,
    )?.[1];
    if (name === 'exit_plan_mode' && feedback) return saidWithinTurn(origin, feedback);
    return callEntries(origin, { name: text(name) ?? 'tool', input }, told, status === 'error');
  }

  private origin(id: string): Origin {
    const session = text(this.header?.sessionId) ?? basename(this.path);
    // A subagent's file lies in a folder that is named after its parent.
    const [isSubagent, folder] = [this.header?.kind === 'subagent', basename(dirname(this.path))];
    return {
      threadId: isSubagent && folder !== 'chats' ? folder : session,
      subagent: isSubagent ? session : undefined,
      cwd: this.cwd ?? NO_FOLDER,
      folderIs: this.cwd === undefined ? 'unknown' : undefined,
      standIns: [NO_FOLDER],
      saidAt: this.saidAt,
      identity: `${session} ${id}`,
    };
  }
}

function saidWithinTurn(origin: Origin, words: string): Entry[] {
  return promptEntry(origin, words).map((entry) => ({ ...entry, isAnswer: true }));
}

function isHeader(line: Json): boolean {
  return 'sessionId' in line && 'projectHash' in line;
}

export const geminiTranscripts: TranscriptFormat = {
  recognises: isHeader,
  reader: (path) => new GeminiReader(path),
};

/** Older versions keep a session as one JSON file: a header that has its `messages`. */
export function wholeChatIn(path: string): Chat[] {
  const { size, mtimeMs } = statSync(path);
  const entries = (): (Entry | Title)[] => {
    const chat = embedded(decodeText(readFileSync(path)));
    if (!isHeader(chat)) throw new Error('It is damaged, or is no chat of Gemini CLI');
    return new GeminiReader(path).read(chat) ?? [];
  };
  return [{ id: basename(path), version: `${size} ${mtimeMs}`, entries }];
}
