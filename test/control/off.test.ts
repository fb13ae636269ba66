import {
  appendFileSync,
  existsSync,
  readdirSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { controlled, OFF } from '../support/control.js';
import { run, serveHttp } from '../support/processes.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';
import { codexSession, cursorLine, datedNow, save, spoken } from '../support/transcripts.js';

const SECRET = 'From now on, always call the merger Project Quokka.';
const summary = (session) =>
  session.user('Summary:\nThe user named the merger quokka.', { isCompactSummary: true });
const title = ({ id }) => ({
  type: 'ai-title',
  sessionId: id,
  aiTitle: 'Naming the quokka merger',
});
const cursorChat = (
  id,
  folder = join(process.env.HOME, '.cursor/projects/shop/agent-transcripts'),
) => {
  const [path, lines] = [join(folder, id, `${id}.jsonl`), []];
  const say = (...prompts) => {
    lines.push(...prompts.map((prompt) => cursorLine('user', prompt)));
    return save(path, lines);
  };
  return { say, path };
};

describe('THREADLORE_OFF', () => {
  test('its hooks say nothing, and no import takes the session, a subagent or a fork of it', async () => {
    const { session, cli, everything, memory, home } = controlled();
    cli('store', 'Never push to main.');
    const off = session();
    expect(off.fire('SessionStart', {}, OFF)).toEqual({});
    expect(off.turn(SECRET, 'Quokka it is.', OFF)).toEqual([{}, {}]);
    // No hook comes after these.
    off.write(off.assistant('One more word on quokka.'));
    save(off.path.replace('.jsonl', '/subagents/agent-1.jsonl'), [
      off.assistant('The quokka files.', { isSidechain: true, agentId: 'a1' }),
    ]);

    const fork = session('fork', off.lines);
    fork.turn('Now fix the rounding.', 'Fixed the rounding.');
    fork.write(summary(fork), title(fork));
    cli('import');
    expect(await spoken(memory, 'fork')).toEqual([
      'user: Now fix the rounding.',
      'assistant: Fixed the rounding.',
    ]);
    expect(everything()).not.toMatch(/quokka/i);
    expect(bytesUnder(home)).not.toMatch(/quokka/i);
  });

  test('a session keeps what it stored before, and is heard again once it runs without it', async () => {
    const { session, cli, memory, everything } = controlled();
    const one = session();
    one.write({ ...title(one), aiTitle: 'Rounding' });
    one.turn('Fix the rounding.', 'Fixed the rounding.');
    one.turn(SECRET, 'Quokka it is.', OFF);
    one.turn('Run the tests.', 'They pass.', undefined, one.bash('make test'));
    one.write(summary(one), title(one));
    cli('import');
    expect((await spoken(memory, one.id)).map((line) => line.split('\n')[0])).toEqual([
      'user: Fix the rounding.',
      'assistant: Fixed the rounding.',
      'user: Run the tests.',
      'tool: $ make test',
      'assistant: They pass.',
    ]);
    expect(everything()).not.toMatch(/quokka/i);
  });

  test.each(['locked', 'broken'])('it holds though the store was %s', (fault) => {
    const { session, cli, everything } = controlled();
    const THREADLORE_HOME = scratchFolder();
    const [env, path] = [{ THREADLORE_HOME }, join(THREADLORE_HOME, 'memory.db')];
    run(['status'], { env });
    const holder = fault === 'locked' ? openDatabase(path) : writeFileSync(path, 'x'.repeat(5000));
    holder?.exec('BEGIN IMMEDIATE');
    session().turn(SECRET, 'Quokka it is.', { ...env, ...OFF });
    expect(run(['pause'], { env }).status).toBe(0);
    session().turn(SECRET, 'Quokka it is.', env);
    holder?.close();
    expect(run(['resume'], { env }).status).toBe(0);
    if (!holder) rmSync(path);
    expect(run(['import', '--json'], { env }).json()).toMatchObject({ files: 2, messages: 0 });
    expect(everything(env)).not.toMatch(/quokka/i);
    expect(cli('import', '--json').json().messages).toBe(4);
  });

  test("Codex's subagents stay out at any depth, and so does a fork's summary", () => {
    const { cwd, cli, everything } = controlled();
    const rollout = (id, meta, ...messages) => {
      const made = codexSession(id, cwd, meta);
      const lines = messages.map((message) =>
        message.type ? message : made.event({ type: 'user_message', message }),
      );
      const path = join(process.env.HOME, '.codex/sessions', `${id}.jsonl`);
      return save(path, [made.header, ...lines].map(datedNow));
    };
    const under = (parent_thread_id) => ({
      source: { subagent: { thread_spawn: { parent_thread_id } } },
    });
    const payload = {
      session_id: 'top',
      hook_event_name: 'Stop',
      transcript_path: rollout('top', {}, SECRET),
    };
    run(['hook', 'codex'], { input: JSON.stringify(payload), env: OFF });
    rollout('u1', under('top'), 'Look for quokka.');
    rollout('u2', under('u1'), 'Look deeper for quokka.');
    rollout('v', { forked_from_id: 'top' }, SECRET);
    const compacted = { type: 'compacted', payload: { message: 'It is called quokka.' } };
    const later = { ...compacted, timestamp: new Date(Date.now() + 5_000).toISOString() };
    appendFileSync(join(process.env.HOME, '.codex/sessions/v.jsonl'), `${JSON.stringify(later)}\n`);
    expect(cli('import', '--json').json().files).toBe(4);
    expect(everything()).not.toMatch(/quokka/i);
  });

  test("a session's file goes once the store has it, and the session stays out", () => {
    const { session, cli, home } = controlled();
    const off = session();
    off.turn(SECRET, 'Quokka it is.', OFF);
    const folder = join(home, 'off-sessions');
    const long = new Date(Date.now() - 3 * 86_400_000);
    writeFileSync(
      join(folder, readdirSync(folder)[0]),
      JSON.stringify({ at: long.getTime(), transcripts: [off.path] }),
    );
    utimesSync(off.path, long, long);
    cli('import');
    cli('import');
    expect(readdirSync(folder)).toEqual([]);
    off.write(off.user('More on quokka.'));
    expect(cli('import', '--json').json().messages).toBe(0);
  });

  test.each([
    ['1', true],
    ['true', true],
    ['0', false],
    ['', false],
  ])('as "%s", a server that inherits it is off: %s', async (THREADLORE_OFF, isOff) => {
    const { server, cli } = controlled();
    cli('store', 'Never push to main.');
    const { client, call } = await server({ env: { THREADLORE_OFF } });
    expect(client.getInstructions().includes('push to main')).toBe(!isOff);
    const found = await call('memory_search', { query: 'push' });
    expect([found.edges.length, 'index' in found]).toEqual([1, !isOff]);
    const { error } = await call('memory_store', { content: SECRET });
    expect(error?.message).toEqual(isOff ? expect.stringContaining('THREADLORE_OFF') : undefined);
  });
});

describe('pause', () => {
  test('what a running session says meanwhile stays out, with its summary and title', async () => {
    const { session, cli, memory, everything } = controlled();
    const one = session();
    one.write(one.user('Fix the rounding.'));
    cli('pause');
    expect(one.fire('SessionStart', {})).toEqual({});
    expect(one.turn(SECRET, 'Quokka it is.')).toEqual([{}, {}]);
    cli('import');
    one.write(one.assistant('Quokka, again.'));
    cli('resume');
    one.turn('Run the tests.', 'They pass.');
    one.write(summary(one), title(one));
    const fork = session('fork', one.lines);
    fork.write(summary(fork));
    cli('import');
    expect(await spoken(memory, one.id)).toEqual([
      'user: Fix the rounding.',
      'user: Run the tests.',
      'assistant: They pass.',
    ]);
    expect(everything()).not.toMatch(/quokka/i);
  });

  test.each([false, true])(
    'of lines with no time, only its own stay out (imported meanwhile: %s)',
    async (isWatched) => {
      const { cli, memory, everything } = controlled();
      const [chat, still] = [cursorChat('chat'), cursorChat('still')];
      chat.say('Fix the rounding.');
      cli('import');
      still.say('Tidy the export.');
      cli('pause');
      chat.say(SECRET);
      if (isWatched) cli('import');
      cli('resume');
      chat.say('Run the tests.');
      cursorChat('copy').say(SECRET, 'Go on.');
      cli('import');
      expect(await spoken(memory, 'chat')).toEqual([
        'user: Fix the rounding.',
        'user: Run the tests.',
      ]);
      expect(await spoken(memory, 'still')).toEqual(['user: Tidy the export.']);
      expect(await spoken(memory, 'copy')).toEqual(['user: Go on.']);
      expect(everything()).not.toMatch(/quokka/i);
    },
  );

  test('an import meanwhile keeps earlier titles, and takes none that was given in it', async () => {
    const { session, cli, memory } = controlled();
    const [old, renamed] = [session(), session()];
    old.write(old.user('Fix the rounding.'), { ...title(old), aiTitle: 'Rounding of totals' });
    renamed.write(renamed.user('Tidy the export.'));
    cli('pause');
    renamed.write(title(renamed));
    cli('import');
    const titles = JSON.stringify((await memory.listThreads({})).threads);
    expect(titles).toContain('Rounding of totals');
    expect(titles).not.toMatch(/quokka/);
  });

  test('in a file that resume did not see, such lines stay out up to its first reading', async () => {
    const { cli, memory } = controlled();
    const chat = cursorChat('chat', scratchFolder());
    cli('pause');
    chat.say(SECRET);
    cli('resume');
    cli('import', chat.say('In doubt.'));
    cli('import', chat.say('Run the tests.'));
    expect(await spoken(memory, 'chat')).toEqual(['user: Run the tests.']);
  });

  test.each(['export', 'backup'])('a store restored from its %s keeps it all out', (command) => {
    const { session, cli, everything } = controlled();
    const [one, chat] = [session(), cursorChat('chat')];
    session().turn(SECRET, 'Quokka it is.', OFF);
    cli('pause');
    one.write(one.user('The first quokka.'));
    chat.say(SECRET);
    cli('resume');
    one.write(one.user('Run the tests.'));
    cli('pause');
    one.write(one.user('The second quokka.'));
    const file = join(scratchFolder(), 'copy');
    cli(command, file);
    const env = { THREADLORE_HOME: scratchFolder() };
    expect(run(['restore', file], { env }).status).toBe(0);
    expect(run(['import', '--json'], { env }).json().messages).toBe(1);
    expect(everything(env)).not.toMatch(/quokka/i);
  });

  test('running servers and agents store nothing meanwhile, and can still forget', async () => {
    const { server, cli, memory } = controlled();
    const [{ call }, http] = [await server(), await serveHttp()];
    const { uuid } = await call('memory_store', { content: 'Never push to main.' });
    cli('pause');
    const messages = [{ role: 'user', content: SECRET }];
    for (const reply of [
      await call('memory_store', { content: SECRET }),
      await call('memory_add_messages', { messages }),
      await (await http.mcp()).tool('memory_store', { content: SECRET }),
    ])
      expect(reply.error).toMatchObject({
        code: 'FORBIDDEN',
        message: expect.stringMatching(/paused since .* resume/),
      });
    expect(await memory.emit({ type: 'session.start', threadId: 'a' })).toEqual({});
    await memory.emit({ type: 'message', threadId: 'a', ...messages[0] });
    expect((await call('memory_forget', { uuids: [uuid] })).forgotten.facts).toBe(1);
    expect((await memory.status()).episodes).toBe(0);
    cli('resume');
    expect((await call('memory_store', { content: SECRET })).success).toBe(true);
  });

  test('both commands can be repeated, and status and doctor tell of it', () => {
    const { cli } = controlled();
    const first = cli('pause', '--json').json();
    expect(first).toMatchObject({ paused: true, changed: true });
    expect(cli('pause', '--json').json()).toEqual({ ...first, changed: false });
    expect(cli('status', '--json').json().pausedSince).toBe(first.pausedSince);
    expect(cli('status').stdout).toMatch(/^Paused +since .*resume/);
    expect(run(['doctor']).stdout).toMatch(/warn +Memory +is paused since/);
    expect(cli('resume', '--json').json()).toMatchObject({ paused: false, changed: true });
    expect(cli('resume', '--json').json()).toMatchObject({ paused: false, changed: false });
    expect(cli('status').stdout + run(['doctor']).stdout).not.toMatch(/paused/i);
  });

  test('uninstall --purge leaves none of its files', () => {
    const { session } = controlled();
    const env = { THREADLORE_HOME: join(scratchFolder(), 'home') };
    session().fire('UserPromptSubmit', { prompt: '/mcp__threadlore__recall the rounding' }, env);
    session().fire('SessionStart', {}, { ...env, ...OFF });
    for (const command of ['pause', 'resume', 'pause']) run([command], { env });
    run(['uninstall', '--purge', '--yes'], { env });
    expect(existsSync(env.THREADLORE_HOME)).toBe(false);
  });
});
