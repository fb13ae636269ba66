import { randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { scratchMemory } from './memory.js';
import { run } from './processes.js';
import { scratchFolder } from './scratch.js';

// Made-up sessions, in the shapes that the clients write.

export const jsonLines = (lines) =>
  lines
    .flat()
    .map((line) => `${JSON.stringify(line)}\n`)
    .join('');

export function save(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, Array.isArray(content) ? jsonLines(content) : content);
  return path;
}

function clock(start) {
  let tick = 0;
  return () => new Date(Date.parse(start) + 1000 * tick++).toISOString();
}

/** Builds the lines of one Claude Code session. */
export function claudeSession(sessionId, cwd, start = '2026-02-01T10:00:00Z') {
  const now = clock(start);
  const line = (type, content, extra) => ({
    type,
    uuid: randomUUID(),
    sessionId,
    cwd,
    gitBranch: 'main',
    isSidechain: false,
    timestamp: now(),
    message: { role: type, content },
    ...extra,
  });
  const tool = (name, input, output = 'ok', isError = false) => {
    const id = `toolu_${randomUUID()}`;
    return [
      line('assistant', [{ type: 'tool_use', id, name, input }]),
      line('user', [{ type: 'tool_result', tool_use_id: id, content: output, is_error: isError }]),
    ];
  };
  return {
    line,
    tool,
    user: (text, extra) => line('user', text, extra),
    assistant: (text, extra) => line('assistant', [{ type: 'text', text }], extra),
    bash: (command, output = 'ok', status = 0) =>
      tool('Bash', { command }, status ? `Exit code ${status}\n${output}` : output, status !== 0),
    edit: (path) =>
      tool('Edit', { file_path: path, old_string: 'a', new_string: 'const total = sum(cents);' }),
  };
}

/** Builds the lines of one Codex rollout, in its second or third layout. */
export function codexSession(id, cwd, meta = {}) {
  const now = clock('2026-02-01T10:00:00Z');
  const line = (type, payload) => ({ timestamp: now(), type, payload });
  return {
    header: line('session_meta', { id, cwd, timestamp: now(), source: 'cli', ...meta }),
    item: (payload) => line('response_item', payload),
    event: (payload) => line('event_msg', payload),
    completed: (item) => line('event_msg', { type: 'item_completed', item }),
  };
}

export const codexMessage = (role, text) => ({
  type: 'message',
  role,
  content: [{ type: role === 'assistant' ? 'output_text' : 'input_text', text }],
});
export const cursorLine = (role, text, ...blocks) => ({
  role,
  message: { content: [{ type: 'text', text }, ...blocks] },
});

/** A thread as "role: content" lines. */
export async function spoken(memory, threadId) {
  const { messages } = await memory.getMessages({ threadId, limit: 1000 });
  return messages.map(
    ({ role, subagent, content }) => `${subagent ? 'subagent ' : ''}${role}: ${content}`,
  );
}

/** Gives each of Claude Code's lines the one before it as its parent, unless it names its own. */
export function chained(lines) {
  return lines
    .flat()
    .map((line, at, all) => ({ parentUuid: all[at - 1]?.uuid ?? null, version: '2.1.0', ...line }));
}

/** A memory, and a session "s" of either client in its project, to import or to fire the built hook for. */
export function scratchSession({ exclude } = {}) {
  const home = scratchFolder();
  if (exclude) run(['config', 'set', 'exclude', exclude], { env: { THREADLORE_HOME: home } });
  const memory = scratchMemory({ home });
  const folder = scratchFolder();
  const write = (lines, name = 's') => save(join(folder, `${name}.jsonl`), lines);
  const codex = (id = 's', meta = {}) => {
    const rollout = codexSession(id, memory.project, meta);
    return {
      ...rollout,
      user: (message) => rollout.event({ type: 'user_message', message }),
      assistant: (message) => rollout.event({ type: 'agent_message', message }),
    };
  };
  const messages = async (threadId = 's') =>
    (await memory.getMessages({ threadId, limit: 1000 })).messages;
  return {
    memory,
    claude: claudeSession('s', memory.project),
    codex,
    write,
    messages,
    async load(lines, name) {
      const result = await memory.ingest({ path: write(lines, name) });
      await memory.observe();
      return result;
    },
    fire(hook_event_name, fields, { client = 'claude-code', env } = {}) {
      const payload = { session_id: 's', cwd: memory.project, hook_event_name, ...fields };
      const { status, stdout, stderr } = run(['hook', client], {
        input: JSON.stringify(payload),
        env: { THREADLORE_HOME: home, ...env },
      });
      expect([status, stderr]).toEqual([0, '']);
      return stdout && (JSON.parse(stdout).hookSpecificOutput?.additionalContext ?? '');
    },
    /** A thread as "whose: content" lines. */
    voices: async (threadId) =>
      (await messages(threadId)).map(
        ({ role, subagent, provenance = subagent ? 'subagent' : role, content }) =>
          `${provenance}: ${content}`,
      ),
    /** What is kept with one provenance. */
    kept: async (wanted) =>
      (await messages()).flatMap(({ role, provenance = role, content }) =>
        provenance === wanted ? content : [],
      ),
    titles: async () => (await memory.listThreads({})).threads.map(({ title }) => title),
  };
}

/** For a line that must fall in order with what hooks have stored. */
export const datedNow = (line) => ({ ...line, timestamp: new Date().toISOString() });
