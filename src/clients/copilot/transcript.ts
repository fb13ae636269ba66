import { basename, dirname } from 'node:path';
import { isUuid } from '../../store/ids.js';
import { oneLine } from '../../text/clip.js';
import { parseTime } from '../../time.js';
import type { TranscriptFormat, TranscriptReader } from '../client.js';
import {
  discarded,
  firstKept,
  hasPrivate,
  promptEntry,
  replyEntry,
  writingEntry,
  type Entry,
  type Origin,
  type Title,
} from '../entry.js';
import { isObject, items, object, scalar, text, type Json } from '../json.js';
import { Calls } from './calls.js';
import { asTyped } from './texts.js';
import { stateBeside, type SessionState } from './workspace.js';

/** Each release adds kinds of bookkeeping to these families. Several repeat what was said, or hold our notes. */
const KNOWN =
  /^(?:abort$|prompt_cache_break$|(?:session|user|assistant|tool|tool_search|subagent|agent|hook|system|model|permission|skill|mcp|mcp_app|external_tool|human_response|user_input|elicitation|exit_plan_mode|commands?|sandbox|sampling|workflow)\.)/;
/** A prompt follows the last of these. The other lines before it are written anew after a rewind. */
const SAID = /^(?:user\.message|assistant\.(?:message|turn_end)|abort)$/;

class CopilotReader implements TranscriptReader {
  private readonly calls = new Calls();
  private readonly state: SessionState;
  private threadId: string;
  private cwd: string | undefined;
  private branch: string | undefined;
  private firstPrompt: string | undefined;
  /** What the hooks were given for the prompt that comes next. */
  private heard: string | undefined;
  private lastSaid: string | undefined;
  private lastLine = 0;
  private isAtRequest = false;

  constructor(path: string) {
    const name = basename(path).replace(/\..*/, '');
    this.threadId = name === 'events' ? basename(dirname(path)) : name;
    this.state = stateBeside(path);
  }

  get hasHeader(): boolean {
    return this.cwd !== undefined;
  }

  /** Only where a request to the model starts, so that the next reading sees what the next prompt follows. */
  get isAtRest(): boolean {
    return this.isAtRequest && this.calls.areDone;
  }

  read(line: Json, lineNumber: number): (Entry | Title)[] | undefined {
    const type = scalar(line.type);
    if (!KNOWN.test(type)) return undefined;
    const data = object(line.data);
    // The lines that this reading has passed over may have changed the branch.
    if (lineNumber > this.lastLine + 1 && this.isAtRest) this.branch = this.state.branch;
    this.lastLine = lineNumber;

    const id = text(line.id) ?? String(lineNumber);
    const subagent = text(line.agentId) ?? text(data.parentToolCallId);
    const found = this.entriesOf(type, data, {
      threadId: this.threadId,
      cwd: this.cwd,
      branch: this.branch,
      subagent,
      saidAt: parseTime(scalar(line.timestamp)),
      // A fork repeats earlier lines with their ids unchanged.
      identity: isUuid(id) ? id : `${this.threadId} ${id}`,
    });
    this.isAtRequest = !subagent && type === 'assistant.turn_start';
    if (this.isAtRequest) this.lastSaid = this.heard = undefined;
    else if (!subagent && SAID.test(type)) this.lastSaid = id;
    return found;
  }

  private entriesOf(type: string, data: Json, origin: Origin): (Entry | Title)[] {
    switch (type) {
      case 'user.message':
        return this.prompt(origin, data);
      case 'assistant.message': {
        const endsTurn = !origin.subagent && items(data.toolRequests).length === 0;
        return [...replyEntry(origin, scalar(data.content)), ...(endsTurn ? this.title() : [])];
      }
      case 'tool.execution_complete':
        return this.calls.finish(origin, data);
      case 'session.task_complete':
        return replyEntry(origin, scalar(data.summary));
      case 'session.compaction_complete':
        return origin.subagent ? [] : writingEntry(origin, 'summary', scalar(data.summaryContent));
      default:
        this.note(type, data, origin);
        return [];
    }
  }

  private note(type: string, data: Json, origin: Origin): void {
    if (type === 'session.start') {
      this.threadId = text(data.sessionId) ?? this.threadId;
      this.lastSaid = '';
    }
    if (/^session\.(?:start|resume|context_changed)$/.test(type) && !origin.subagent) {
      const { cwd, branch } = object(data.context ?? data);
      this.cwd ??= text(cwd);
      if (text(cwd)) this.branch = text(branch);
    }
    if (type === 'session.resume') this.calls.clear();
    if (/^(?:assistant\.turn_start|subagent\.(?:completed|failed))$/.test(type))
      this.calls.abandon(origin.subagent);
    if (/^tool\.(?:execution_start|user_requested)$/.test(type)) this.calls.start(origin, data);
    if (type === 'human_response.recorded') this.calls.review(data);
    if (type === 'hook.start' && data.hookType === 'userPromptSubmitted' && !origin.subagent)
      this.heard = asTyped(scalar(object(data.input).prompt));
  }

  private prompt(origin: Origin, data: Json): Entry[] {
    const words = asTyped(scalar(data.content));
    if (origin.subagent) return promptEntry(origin, words);
    const [source, heard = words] = [text(data.source) ?? 'user', this.heard];
    this.heard = undefined;
    if (source.startsWith('agent-')) return promptEntry(origin, words, 'subagent');
    const asHeard = firstKept(promptEntry(origin, heard))?.content;
    // A skill, a schedule or the autopilot. A hook cannot tell these from what is typed.
    if (source !== 'user' || data.isAutopilotContinuation === true)
      return [{ ...discarded(origin, 'user', asHeard), hadPrivate: hasPrivate(words) }];

    this.firstPrompt ??= words;
    this.calls.stopWaiting();
    const [first, ...others] = promptEntry(origin, words);
    if (!first) return [];
    // For a slash command, a hook is given the text that it stands for.
    const expansion =
      asHeard === undefined || asHeard === first.content
        ? []
        : [discarded({ ...origin, identity: `${origin.identity} heard` }, 'user', asHeard)];
    return [...expansion, { ...first, follows: this.lastSaid }, ...others];
  }

  /** Until a model or the user names a session, its name is the start of its first prompt. */
  private title(): Title[] {
    const { title, isNamedByUser: isByUser } = this.state;
    if (!title) return [];
    const start = oneLine(title).replace(/(?:\.\.\.|…)$/, '');
    const isPrompt = oneLine(this.firstPrompt?.slice(0, 2_000) ?? '').startsWith(start);
    return isByUser || !isPrompt ? [{ threadId: this.threadId, title, isByUser }] : [];
  }
}

export const copilotTranscripts: TranscriptFormat = {
  recognises: (line) => 'parentId' in line && isObject(line.data) && KNOWN.test(scalar(line.type)),
  reader: (path) => new CopilotReader(path),
};
