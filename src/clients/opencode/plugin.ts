import { HOOK_TIMEOUT } from '../hook-settings.js';

/** The file that OpenCode loads. It runs inside OpenCode, so it only hands events to our hook, which `words` run. */
export function pluginCode(words: readonly string[]): string {
  return String.raw`// Written by Threadlore, which replaces this file on init and removes it on uninstall.
import { spawn } from 'node:child_process';

const [PROGRAM, ...ARGS] = ${JSON.stringify(words)};
const LONGEST_WAIT_MS = ${HOOK_TIMEOUT.sessionEnd * 1_000};
const LONGEST_RUN_MS = ${HOOK_TIMEOUT.usual * 1_000};

/** What the work gives, or undefined if it fails or takes too long. */
function bounded(work) {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, LONGEST_WAIT_MS);
    (async () => work())()
      .then(resolve, () => resolve())
      .finally(() => clearTimeout(timer));
  });
}

function runHook(payload) {
  return new Promise((resolve, reject) => {
    const child = spawn(PROGRAM, ARGS, {
      env: process.env,
      stdio: ['pipe', 'pipe', 'ignore'],
      timeout: LONGEST_RUN_MS,
      windowsHide: true,
    });
    const chunks = [];
    child.on('error', reject).on('close', () => resolve(Buffer.concat(chunks).toString()));
    child.stdout.on('data', (chunk) => chunks.push(chunk));
    child.stdin.on('error', reject).end(JSON.stringify(payload));
  });
}

export const Threadlore = async ({ client, directory }) => {
  const sessions = new Map();
  const ending = new Set();

  const sessionOf = (id) => {
    if (!sessions.has(id)) sessions.set(id, { source: 'resume' });
    return sessions.get(id);
  };
  const infoOf = async (id) =>
    (sessionOf(id).info ??= (await bounded(() => client.session.get({ path: { id } })))?.data ?? {});

  /** Gives what the hook has for the model. A subagent's events count as its first ancestor's. */
  const fire = (id, name, fields) =>
    bounded(async () => {
      let root = id;
      for (let depth = 0; depth < 20 && (await infoOf(root)).parentID; depth++)
        root = (await infoOf(root)).parentID;
      const { directory: cwd = directory, permission } = await infoOf(root);
      const agent_id = root === id ? undefined : id;
      const payload = { hook_event_name: name, session_id: root, agent_id, cwd, permission };
      const answer = JSON.parse((await runHook({ ...payload, ...fields })) || '{}');
      const message = answer.systemMessage;
      if (message) bounded(() => client.tui.showToast({ body: { message, variant: 'info' } }));
      return answer.hookSpecificOutput?.additionalContext;
    });

  /** Asked for once, so that the start of each request stays the same and can be cached. */
  const indexOf = (id) =>
    (sessionOf(id).index ??= infoOf(id).then(({ parentID }) =>
      parentID
        ? fire(id, 'SubagentStart')
        : fire(id, 'SessionStart', { source: sessionOf(id).source }),
    ));

  const handlers = {
    async event({ event: { type, properties } }) {
      if (type === 'session.created')
        sessions.set(properties.info.id, { source: 'startup', info: properties.info });
      if (type === 'session.deleted') sessions.delete(properties.info.id);
      if (type === 'session.compacted')
        Object.assign(sessionOf(properties.sessionID), { source: 'compact', index: undefined });
      if (type !== 'session.idle') return;
      const stop = fire(properties.sessionID, 'Stop');
      ending.add(stop);
      await stop;
      ending.delete(stop);
    },
    async dispose() {
      await Promise.all(ending);
      const used = [...sessions].filter(([, { index, info }]) => index && !info?.parentID);
      for (const [id] of used.reverse()) await fire(id, 'SessionEnd');
    },
    // A command's template takes the place of what was typed, which is kept beside it.
    async 'command.execute.before'({ command, arguments: rest = '' }, { parts }) {
      const part = parts.find(({ type }) => type === 'text');
      if (part) part.metadata = { ...part.metadata, typed: ('/' + command + ' ' + rest).trim() };
    },
    async 'chat.message'({ sessionID }, { message, parts }) {
      await indexOf(sessionID);
      const prompt = parts
        .filter(({ type, synthetic, ignored }) => type === 'text' && !synthetic && !ignored)
        .map(({ text, metadata }) => metadata?.typed ?? text)
        .join('\n');
      if (!prompt || (await infoOf(sessionID)).parentID) return;
      const text = await fire(sessionID, 'UserPromptSubmit', { prompt });
      // Parts are put in the order of their ids.
      const id = parts.at(-1).id + 'z';
      if (text) parts.push({ id, sessionID, messageID: message.id, type: 'text', synthetic: true, text });
    },
    async 'experimental.chat.system.transform'({ sessionID }, { system }) {
      const isForTitle = system[0].startsWith('You are a title generator');
      // The server gives the index if this hook failed the last time.
      const hasIndex = system.some((part) => /^ *<threadlore>$/m.test(part));
      const index = sessionID && !isForTitle && !hasIndex && (await indexOf(sessionID));
      // Some models take only one system message.
      if (index) system[0] += '\n\n' + index;
    },
    async 'tool.execute.after'({ sessionID, args }, result) {
      const exit_code = result.metadata?.exit;
      if (!exit_code || typeof result.output !== 'string') return;
      const tool_response = { output: result.output, exit_code };
      const text = await fire(sessionID, 'PostToolUse', { tool_input: args, tool_response });
      if (text) result.output += '\n\n' + text;
    },
  };
  return Object.fromEntries(
    Object.entries(handlers).map(([name, handle]) => [
      name,
      (...given) => bounded(() => handle(...given)),
    ]),
  );
};
`;
}
