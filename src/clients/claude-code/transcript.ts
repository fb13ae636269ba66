import { basename, join } from 'node:path';
import { isUuid } from '../../store/ids.js';
import { parseTime } from '../../time.js';
import type { TranscriptFormat, TranscriptReader } from '../client.js';
import { promptEntry, replyEntry, stepEntry, type Entry, type Origin } from '../entry.js';
import { isObject, items, object, scalar, text, textOfBlocks, type Json } from '../json.js';
import { stepOf } from '../steps.js';
import { inside } from '../wrappers.js';
import { claudeFolder } from './paths.js';

/** Bookkeeping. Several of these repeat the prompt, or hold what our hooks injected. */
const SKIPPED = new Set([
  'summary',
  'system',
  'progress',
  'file-history-snapshot',
  'queue-operation',
  'last-prompt',
  'api-request',
  'api-request-blob',
  'api-request-route',
  'api-request-shape',
  'tools-used',
  'call-started',
  'cost-state',
  'mode',
  'atis-latch',
  'custom-title',
  'ai-title',
  'permission-mode',
  'agent-name',
  'pr-link',
  'tag',
]);
const REFUSED =
  /^The user doesn't want to|^\[Request interrupted|^Permission (?:to use|for this)|^<tool_use_error>/;
const REASON_FOR_REFUSING = /the user said:\n([^]+)/;

class ClaudeReader implements TranscriptReader {
  private readonly calls = new Map<string, { name: string; input: Json }>();
  private typedCommand: { origin: Origin; command: string } | undefined;
  /** The folder that the session started in. Later lines follow the agent's `cd`. */
  private cwd: string | undefined;
  private isWarmUp = false;

  constructor(private readonly path: string) {}

  get hasHeader(): boolean {
    return this.cwd !== undefined;
  }

  get isAtRest(): boolean {
    return this.calls.size === 0 && !this.typedCommand;
  }

  read(line: Json, lineNumber: number): Entry[] | undefined {
    const type = text(line.type) ?? '';
    if (type !== 'user' && type !== 'assistant' && type !== 'attachment')
      return SKIPPED.has(type) ? [] : undefined;
    this.cwd ??= text(line.cwd);
    const origin = this.originOf(line, lineNumber);
    if (type === 'attachment') {
      // What the user typed while the agent was working.
      const { type: kind, prompt, commandMode = 'prompt' } = object(line.attachment);
      return kind === 'queued_command' && commandMode === 'prompt'
        ? promptEntry(origin, textOfBlocks(prompt))
        : [];
    }

    const { content, model } = object(line.message);
    if (content === undefined) return undefined;
    if (line.isMeta || line.isCompactSummary || line.isApiErrorMessage || model === '<synthetic>')
      return [];
    const blocks = items(content).map(object);
    const words =
      typeof content === 'string'
        ? content
        : textOfBlocks(blocks.filter((block) => block.type === 'text'));
    // Claude Code starts subagents with this word only to fill its cache.
    this.isWarmUp =
      origin.subagent !== undefined &&
      (type === 'user' && words ? words === 'Warmup' : this.isWarmUp);
    if (this.isWarmUp) return [];
    if (type === 'user')
      return [
        ...blocks.flatMap((block) => this.result(origin, block)),
        ...this.typed(origin, words),
      ];

    for (const { type: kind, id, name, input } of blocks) {
      if (kind === 'tool_use')
        this.calls.set(scalar(id), { name: text(name) ?? 'tool', input: object(input) });
    }
    return replyEntry(origin, words);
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
      saidAt: parseTime(text(line.timestamp) ?? ''),
      // A resumed session repeats earlier lines under its own id, with their uuids unchanged.
      identity: isUuid(uuid) ? uuid : `${threadId} ${uuid}`,
    };
  }

  private typed(origin: Origin, words: string): Entry[] {
    const earlier = this.typedCommand;
    const command = words.startsWith('<bash-input>') ? inside(words, 'bash-input') : undefined;
    this.typedCommand = command ? { origin, command } : undefined;
    if (earlier && words.startsWith('<bash-stdout>')) {
      const output = [inside(words, 'bash-stdout'), inside(words, 'bash-stderr')]
        .filter(Boolean)
        .join('\n');
      return stepEntry(earlier.origin, { name: 'Bash', command: earlier.command, output });
    }
    const entries = promptEntry(origin, words);
    // A call that has no result by the next prompt was interrupted, and will get none.
    if (entries.length > 0 && !origin.subagent) this.calls.clear();
    return entries;
  }

  private result(origin: Origin, block: Json): Entry[] {
    const id = text(block.tool_use_id) ?? '';
    const call = this.calls.get(id);
    if (block.type !== 'tool_result' || !call) return [];
    this.calls.delete(id);
    const own = { ...origin, identity: `${origin.identity} ${id}` };
    const output = textOfBlocks(block.content);
    const hasFailed = block.is_error === true;
    if (hasFailed && REFUSED.test(output)) {
      return output.startsWith('The user')
        ? promptEntry({ ...own, subagent: undefined }, REASON_FOR_REFUSING.exec(output)?.[1] ?? '')
        : [];
    }
    const step = stepOf(call.name, call.input, {
      hasFailed,
      ...exitOf(output, hasFailed, call.input.run_in_background === true),
    });
    return step ? stepEntry(own, step) : [];
  }
}

/** A failed command's result starts with its status. One sent to the background has none yet. */
function exitOf(
  output: string,
  hasFailed: boolean,
  isInBackground: boolean,
): { output: string; exitCode?: number } {
  if (!hasFailed) return { output, exitCode: isInBackground ? undefined : 0 };
  const [line = '', code = '1'] = /^(?:Error: )?Exit code (\d{1,9})\s*/.exec(output) ?? [];
  return { output: output.slice(line.length), exitCode: Number(code) };
}

export const claudeTranscripts: TranscriptFormat = {
  recognises: (line) =>
    ('sessionId' in line && 'type' in line) ||
    'leafUuid' in line ||
    line.type === 'file-history-snapshot' ||
    ((line.type === 'user' || line.type === 'assistant') && isObject(line.message)),
  reader: (path) => new ClaudeReader(path),
  history: () => [join(claudeFolder(), 'projects')],
};
