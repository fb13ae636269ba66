import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { pluginCode } from '../../src/clients/opencode/plugin.js';
import { said } from '../support/opencode.js';
import { scratchFolder } from '../support/scratch.js';
import { save } from '../support/transcripts.js';

/** A hook that notes each payload, and answers with the event's name. */
const ECHO = `
  const fs = require('node:fs');
  const payload = { ...JSON.parse(fs.readFileSync(0, 'utf8')), off: process.env.THREADLORE_OFF };
  fs.appendFileSync(process.argv[1], JSON.stringify(payload) + '\\n');
  const additionalContext = '<threadlore>\\n' + payload.hook_event_name + '\\n</threadlore>';
  console.log(JSON.stringify({ hookSpecificOutput: { additionalContext }, systemMessage: 'For you' }));`;
const notes = (name) => `<threadlore>\n${name}\n</threadlore>`;

/** The plugin, called as OpenCode calls it. */
async function loaded(words = [process.execPath, '-e', ECHO]) {
  const folder = scratchFolder();
  const log = join(folder, 'log');
  const { Threadlore } = await import(save(join(folder, 'p.mjs'), pluginCode([...words, log])));
  const toasts = [];
  const client = {
    session: {
      get: async ({ path: { id } }) => ({
        data: { id, directory: '/app', parentID: { child: 's', grandchild: 'child' }[id] },
      }),
    },
    tui: { showToast: async ({ body }) => toasts.push(body.message) },
  };
  const on = await Threadlore({ client, directory: '/elsewhere' });
  return {
    on,
    toasts,
    heard: () =>
      (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []).map((line) =>
        JSON.parse(line),
      ),
    event: (type, properties) => on.event({ event: { type, properties } }),
    async prompt(sessionID, ...given) {
      const parts = given.map((part, at) => ({ id: `prt_${at}`, ...part }));
      await on['chat.message']({ sessionID }, { message: { id: 'msg' }, parts });
      return parts.slice(given.length);
    },
    async system(sessionID, start = 'Be good.') {
      const system = [start];
      await on['experimental.chat.system.transform']({ sessionID }, { system });
      return system;
    },
  };
}

test('each request has the index once, which is asked for again only after compaction', async () => {
  const { event, system, heard } = await loaded();
  await event('session.created', { info: { id: 'new' } });
  for (const id of ['new', 'new', 's'])
    expect(await system(id)).toEqual([`Be good.\n\n${notes('SessionStart')}`]);
  await event('session.compacted', { sessionID: 'new' });
  await system('new');
  expect(heard().map(({ source }) => source)).toEqual(['startup', 'resume', 'compact']);
  for (const start of ['You are a title generator.', `Server:\n    ${notes('From the server')}`])
    expect(await system('new', start)).toEqual([start]);
});

test('a subagent gets the index, and its prompt is not passed on', async () => {
  const { prompt, system, heard } = await loaded();
  expect(await prompt('grandchild', said('Never use tabs.'))).toEqual([]);
  expect(await system('grandchild')).toEqual([`Be good.\n\n${notes('SubagentStart')}`]);
  expect(heard()).toEqual([
    { hook_event_name: 'SubagentStart', session_id: 's', agent_id: 'grandchild', cwd: '/app' },
  ]);
});

test('the hook hears what was typed, with the environment, and its notice goes to the user alone', async () => {
  const { on, prompt, heard, toasts } = await loaded();
  process.env.THREADLORE_OFF = '1';
  const parts = [said('Never ship on Fridays.'), said('A file', { synthetic: true })];
  await on['command.execute.before']({ command: 'ship', arguments: 'it' }, { parts });
  expect(await prompt('s', ...parts)).toMatchObject([
    { synthetic: true, messageID: 'msg', text: notes('UserPromptSubmit') },
  ]);
  expect(heard().at(-1)).toMatchObject({ prompt: '/ship it', off: '1' });
  expect(toasts).toEqual(['For you', 'For you']);
});

test('only a failed command starts the hook', async () => {
  const { on, heard } = await loaded();
  const results = [0, null, undefined, 2].map((exit) => ({ output: 'out', metadata: { exit } }));
  for (const result of [...results, { content: [] }])
    await on['tool.execute.after']({ sessionID: 's', args: { command: 'make' } }, result);
  expect(heard()).toMatchObject([{ tool_response: { exit_code: 2, output: 'out' } }]);
  expect(results.at(-1).output).toBe(`out\n\n${notes('PostToolUse')}`);
});

test('on exit it waits for the last turn to be stored, and ends the sessions that were used', async () => {
  const { on, event, system, heard } = await loaded();
  await system('s');
  await system('child');
  void event('session.idle', { sessionID: 's' });
  await on.dispose();
  expect(heard().slice(2)).toMatchObject(
    ['Stop', 'SessionEnd'].map((hook_event_name) => ({ hook_event_name, session_id: 's' })),
  );
});

test.each([
  ['is gone', ['/no/such/node']],
  ['prints nonsense and reads nothing', [process.execPath, '-p', '"{"']],
])('a hook that %s changes nothing, and no input makes it throw', async (_, words) => {
  const { on, prompt, system } = await loaded(words);
  expect(await prompt('s', said('x'.repeat(500_000)))).toEqual([]);
  expect(await system('s')).toEqual(['Be good.']);
  for (const handle of Object.values(on)) await handle({}, undefined);
});

test('a hook that hangs is not waited for', async () => {
  const { prompt } = await loaded([process.execPath, '-e', 'setTimeout(() => {}, 60_000)']);
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const added = prompt('s', said('Hello.'));
  await vi.runAllTimersAsync();
  expect(await added).toEqual([]);
});
