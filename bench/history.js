// Reads a coding history: sessions/ID.jsonl.gz from Claude Code or Codex, and labels.json if it has labels.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const NOT_A_PROMPT =
  /^(?:<(?:local-command|bash-|command-)|\[Request interrupted|Caveat: The messages)/;

export function parsed(line) {
  try {
    return JSON.parse(line);
  } catch {
    return {};
  }
}

function textOf(content) {
  const text =
    typeof content === 'string'
      ? content
      : (content ?? []).map((block) => block.text ?? '').join('\n');
  return text.trim();
}

/** As a hook would have seen it. */
function promptIn(line) {
  if (line.payload?.type === 'user_message') return line.payload.message.trim();
  if (line.type !== 'user' || line.isMeta || line.isSidechain || line.isCompactSummary) return '';
  const text = textOf(line.message?.content);
  const [name, args] = ['name', 'args'].map(
    (part) => new RegExp(`<command-${part}>([^]*?)</command-${part}>`).exec(text)?.[1],
  );
  if (name && args) return `${name} ${args}`;
  return NOT_A_PROMPT.test(text) ? '' : text;
}

function replyIn(line) {
  if (line.payload?.type === 'agent_message') return line.payload.message;
  return line.type === 'assistant' ? textOf(line.message?.content) : '';
}

function sessionIn(file, id) {
  const text = () => gunzipSync(readFileSync(file)).toString();
  const lines = text().split('\n').map(parsed);
  const header = lines[0].type === 'session_meta' ? lines[0].payload : undefined;
  // A continued session starts with lines of the one before it.
  const own = lines.filter((line) => line.timestamp && (header || line.sessionId === id));
  const isSubagent = typeof header?.source === 'object';
  const prompts = own
    .map((line) => ({ text: isSubagent ? '' : promptIn(line), at: Date.parse(line.timestamp) }))
    .filter(({ text }) => text);
  const times = own.map(({ timestamp }) => Date.parse(timestamp));
  return {
    id,
    text,
    prompts,
    messages: own
      .map((line) => ({ content: promptIn(line) || replyIn(line) }))
      .filter(({ content }) => content),
    client: header ? 'codex' : 'claude-code',
    branch: header ? header.git?.branch : own.find(({ gitBranch }) => gitBranch)?.gitBranch,
    start: prompts[0]?.at ?? times[0],
    end: times.reduce((a, b) => Math.max(a, b), 0),
  };
}

export function historyIn(folder) {
  const sessions = readdirSync(join(folder, 'sessions'))
    .map((name) => sessionIn(join(folder, 'sessions', name), name.replace('.jsonl.gz', '')))
    .filter(({ start }) => start)
    .sort((a, b) => a.start - b.start || a.id.localeCompare(b.id));
  const file = join(folder, 'labels.json');
  const labels = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  return { sessions, labels: { questions: [], prompts: [], lasting: [], ...labels } };
}

/** Whether a text has one phrase of each group. */
export function holds(text, groups) {
  const plain = (some) =>
    some
      .toLowerCase()
      .replace(/[`*"“”]/g, '')
      .replace(/\s+/g, ' ');
  return groups.every((group) => group.some((phrase) => plain(text).includes(plain(phrase))));
}
