import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hookRuns } from '../../src/clients/hook-log.js';
import { chatsIn } from '../../src/clients/opencode/database.js';
import { asTyped } from '../../src/clients/opencode/prompt.js';
import { bash, call, HEADLESS, openCodeDatabase, said } from '../support/opencode.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';
import { save, scratchSession } from '../support/transcripts.js';

function inOpenCode() {
  const scratch = scratchSession();
  const database = openCodeDatabase(scratch.memory.project);
  return {
    ...scratch,
    ...database,
    fire: (name, fields) => scratch.fire(name, fields, { client: 'opencode' }),
    async load() {
      const result = await scratch.memory.ingest({ clients: ['opencode'] });
      await scratch.memory.observe();
      return result;
    },
  };
}
const failed = (tool, input, error) => call(tool, input, { status: 'error', error });

describe('its history', () => {
  test('keeps what was said and done, and nothing that the client or we added', async () => {
    const { session, load, voices, messages, titles, memory } = inOpenCode();
    const { user, assistant, message } = session('s', { title: 'Rounding' });
    const file = join(memory.project, 'sum.ts');
    user('Fix the rounding.', said('Never use floats.', { synthetic: true }), { type: 'file' });
    assistant(
      { type: 'reasoning', text: 'Hmm.' },
      bash('make', 'Error: no rule\n\n<threadlore>\nMet before.\n</threadlore>', 2),
      bash('sleep 99', 'z\n<shell_metadata>\nUser aborted the command\n</shell_metadata>', null),
      call('read', { filePath: file }),
      call('edit', { filePath: file, oldString: 'a', newString: 'cents' }),
      failed('read', { filePath: 'gone.ts' }, 'File not found'),
      failed('bash', { command: 'make all' }, 'Tool execution aborted'),
      call('threadlore_memory_search', { query: 'sum' }),
      call('todowrite', { todos: [] }),
      call('write', { filePath: '/app/.opencode/plans/1-a.md', content: '1. Use cents.' }),
      'Done.',
    );
    user({ type: 'compaction' });
    message({ role: 'assistant', summary: true, time: { completed: 1 } }, ['Goal: cents.']);
    user(said('Continue if you have next steps.', { synthetic: true }));
    user(said('Never ship on Fridays. Ship it.', { metadata: { typed: '/ship it' } }));
    user('Create or update `AGENTS.md` for this repository.\n\nNever guess.');

    expect(await load()).toMatchObject({ skipped: { broken: 0 }, warnings: [], problems: [] });
    expect(await voices()).toEqual([
      'user: Fix the rounding.',
      'tool: $ make\nError: no rule',
      'tool: $ sleep 99\nz',
      'tool: read sum.ts',
      'tool: edit sum.ts\ncents',
      'plan: 1. Use cents.',
      'assistant: Done.',
      'summary: Goal: cents.',
      'user: /ship it',
    ]);
    const statuses = (await messages()).slice(1, 3).map(({ toolCall }) => toolCall.exitCode);
    expect(statuses).toEqual([2, undefined]);
    expect(await titles()).toEqual(['Rounding']);
  });

  test("an answer to a question and a reason for refusing are the user's words", async () => {
    const { session, load, voices } = inOpenCode();
    const options = [{ label: 'Redis', description: 'In memory' }, { label: 'Disk' }];
    const questions = [{ question: 'Which cache?', options }, { question: 'Skipped?' }];
    const refusal = 'The user rejected permission to use this specific tool call';
    session('s').assistant(
      call('question', { questions }, { metadata: { answers: [['Redis'], []] } }),
      failed('bash', { command: 'rm a' }, `${refusal}.`),
      failed('bash', { command: 'npm i' }, `${refusal} with the following feedback: Use pnpm.`),
    );
    await load();
    expect(await voices()).toEqual([
      'assistant: Which cache?\n- Redis: In memory',
      'user: Redis',
      'user: Use pnpm.',
    ]);
  });

  test.each([
    ['"Fix the \\"big\\" sum"', 'Fix the "big" sum'],
    ['"Explain this"\npiped "text"', 'Explain this\npiped "text"'],
    ['"Look in C:\\"', 'Look in C:\\'],
    ['/ship "the ledger"', '/ship the ledger'],
    ['"no such file" means "what now"', '"no such file" means "what now"'],
    ['"word"', '"word"'],
    ['"never closed at all', '"never closed at all'],
  ])('run records %j for %j', (recorded, typed) => {
    expect(asTyped(recorded, 'script')).toBe(typed);
    expect(asTyped(recorded, undefined)).toBe(recorded);
  });

  test('what is half written waits until it is whole', async () => {
    const { session, part, load, voices } = inOpenCode();
    const { user, message } = session('s');
    const prompt = user();
    await load();
    part(prompt, said('Build it.'));
    const reply = message({ role: 'assistant', time: {} }, []);
    const words = part(reply, said('I will bu', { time: { start: 1 } }));
    const step = part(reply, call('bash', { command: 'make' }, { status: 'running' }));
    await load();
    expect(await voices()).toEqual(['user: Build it.']);

    part(reply, said('I will build.', { time: { end: Date.now() + 100 } }), words);
    await load();
    part(reply, bash('make', 'built', 0), step);
    await load();
    expect((await voices()).sort()).toEqual([
      'assistant: I will build.',
      'tool: $ make\nbuilt',
      'user: Build it.',
    ]);
  });

  test('a turn that was undone is withdrawn, and its rule with it', async () => {
    const { session, run, load, kept, memory } = inOpenCode();
    const { user, assistant } = session('s');
    user('Hello.');
    assistant('Hi.');
    const undone = [user('Never use tabs.'), assistant('Noted.')];
    await load();
    expect(await memory.facts()).toEqual(['Never use tabs.']);
    run('DELETE FROM message WHERE id IN (?, ?)', ...undone);
    user('Never use semicolons.');
    await load();
    expect(await kept('withdrawn')).toEqual(['Never use tabs.', 'Noted.']);
    expect(await memory.facts()).toEqual(['Never use semicolons.']);
  });

  test('what is undone for now stays out until it is redone, and a fork adds only its own', async () => {
    const { session, run, load, voices } = inOpenCode();
    const { user } = session('s');
    user('One.');
    run('UPDATE session SET revert = ?', JSON.stringify({ messageID: user('Two.') }));
    const fork = session('fork');
    fork.message({ role: 'user' }, ['One.'], Date.now() - 60_000);
    fork.user('Three.');
    await load();
    expect([await voices(), await voices('fork')]).toEqual([['user: One.'], ['user: Three.']]);
    run('UPDATE session SET revert = NULL');
    await load();
    expect(await voices()).toEqual(['user: One.', 'user: Two.']);
  });

  test('of a long session, only the last stretch is read again', async () => {
    const { session, path, load, kept } = inOpenCode();
    const { user } = session('s');
    for (let turn = 0; turn < 60; turn++) user(`Turn ${turn}.`);
    const versions = () => [...chatsIn(path)].map(({ version }) => version);
    const before = versions();
    await load();
    user('One more.');
    expect(versions().map((version, at) => version === before[at])).toEqual([true, true, false]);
    expect(await load()).toMatchObject({ messages: 1 });
    expect(await kept('user')).toHaveLength(61);
  });

  test('credentials never reach the store, and the file is left as it was', async () => {
    const { session, db, path, memory, voices } = inOpenCode();
    db.exec(`CREATE TABLE credential (value); INSERT INTO credential VALUES ('plum-orchard');
             CREATE TABLE account (access_token); INSERT INTO account VALUES ('plum-orchard')`);
    session('s').user('Hello.');
    db.close();
    const folder = join(path, '..');
    save(join(folder, 'auth.json'), '{"key": "plum-orchard"}');
    const digest = () => readFileSync(path, 'hex');
    const before = digest();
    for (const given of [undefined, path, folder]) await memory.ingest({ path: given });
    expect(await voices()).toEqual(['user: Hello.']);
    expect(bytesUnder(memory.home)).not.toContain('plum-orchard');
    expect(digest()).toBe(before);
  });

  test('a broken row or page costs only itself, and is reported', async () => {
    const { session, run, db, path, load, voices } = inOpenCode();
    const { user } = session('s');
    run("UPDATE message SET data = '{' WHERE id = ?", user('Lost.'));
    run('UPDATE part SET data = NULL WHERE message_id = ?', user('Lost too.'));
    user('Kept.');
    session('torn').user('z'.repeat(40_000));
    session('later').user('Kept too.');
    db.close();
    // A page in the middle of the long text, which points to the next.
    const page = Math.floor(readFileSync(path).indexOf('z'.repeat(4_090)) / 4_096) + 1;
    const file = openSync(path, 'r+');
    writeSync(file, Buffer.alloc(4, 0xff), 0, 4, page * 4_096);
    closeSync(file);
    expect(await load()).toMatchObject({ skipped: { broken: 3 }, warnings: [{ path }] });
    expect([await voices(), await voices('later')]).toEqual([['user: Kept.'], ['user: Kept too.']]);
  });

  test('a file that is no database is named, and the one beside it is read', async () => {
    const { memory, voices } = scratchSession();
    process.env.XDG_DATA_HOME = scratchFolder();
    const at = (name) => join(process.env.XDG_DATA_HOME, 'opencode', name);
    save(at('opencode.db'), 'Not SQLite. '.repeat(100));
    openCodeDatabase(memory.project, at('opencode-dev.db')).session('s').user('Hello.');
    const { problems } = await memory.ingest({});
    expect(problems).toEqual([
      { path: at('opencode.db'), problem: expect.stringContaining('not a database') },
    ]);
    expect(await voices()).toEqual(['user: Hello.']);
  });
});

describe('its hook', () => {
  test('a turn that comes by hook and by history is kept once, and other sessions are left alone', async () => {
    const { session, fire, load, voices, memory } = inOpenCode();
    const prompt = '"From now on, never use tabs."';
    session('other').user('Elsewhere.');
    const { user, assistant } = session('s', { permission: HEADLESS });
    fire('UserPromptSubmit', { prompt, permission: HEADLESS });
    user(prompt);
    assistant('Noted.');
    fire('Stop');
    expect((await memory.listThreads({})).threads).toHaveLength(1);
    expect(await load()).toMatchObject({ messages: 1 });
    expect(await voices()).toEqual(['script: From now on, never use tabs.', 'assistant: Noted.']);
  });

  test("subagents are in their first ancestor's thread, and make no rules", async () => {
    const { session, fire, voices, titles, memory } = inOpenCode();
    const parent = session('s', { title: 'Audit' });
    parent.user('Audit it.');
    fire('UserPromptSubmit', { prompt: 'Never use tabs.', agent_id: 'child' });
    session('child', { parent: 's', title: 'Look (@general subagent)' }).user('Never use tabs.');
    session('grandchild', { parent: 'child' }).assistant('All is well.');
    const output =
      '<task id="child" state="completed">\n<task_result>\nFine.\n</task_result>\n</task>';
    parent.assistant(call('task', { description: 'Look' }, { output }));
    fire('Stop');
    await memory.observe();
    expect(await voices()).toEqual([
      'user: Audit it.',
      'subagent: Never use tabs.',
      'subagent: All is well.',
      'tool: task Look\nFine.',
    ]);
    expect([await memory.facts(), await titles()]).toEqual([[], ['Audit']]);
  });

  test('a locked database is not blamed on our store, and the next hook reads it', async () => {
    const { session, db, fire, voices, memory } = inOpenCode();
    session('s').user('Hello.');
    db.exec('PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE');
    fire('Stop');
    expect(hookRuns(memory.home, 'opencode')[0].error).toMatch(/Cannot read .*opencode\.db.*lock/);
    db.exec('COMMIT');
    fire('Stop');
    expect(await voices()).toEqual(['user: Hello.']);
  });
});
