import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrate.js';
import { openStore } from '../../src/store/open.js';
import { integrityOf } from '../support/contents.js';
import { user } from '../support/memory.js';
import { connect, run, runAside } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';

const [CLIENTS, WRITES, SESSIONS] = [16, 5, 200];
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

test('16 servers and 16 hooks at once beside an import: no error, and each write there once', async () => {
  const [home, history, live] = [scratchFolder(), scratchFolder(), scratchFolder()];
  const env = { THREADLORE_HOME: home, THREADLORE_PROJECT: 'shop' };
  const session = (folder, id, turns) => {
    const { user, assistant } = claudeSession(id, 'shop');
    return save(
      join(folder, `${id}.jsonl`),
      times(turns, (at) => [user(`Question ${at} of ${id}.`), assistant(`Answer ${at}.`)]),
    );
  };
  times(SESSIONS, (at) => session(history, `old-${at}`, 5));
  const servers = await Promise.all(times(CLIENTS, () => connect({ env })));

  const hook = (at) => {
    const session_id = `live-${at}`;
    const transcript_path = session(live, session_id, 1);
    const payload = {
      session_id,
      transcript_path,
      cwd: 'shop',
      hook_event_name: 'UserPromptSubmit',
      prompt: `Question 0 of ${session_id}.`,
    };
    return runAside(['hook', 'claude-code'], { env, input: JSON.stringify(payload) });
  };
  let isImporting = true;
  const work = async ({ call }, server) => {
    const replies = [];
    for (let at = 0; at < WRITES; at++) {
      replies.push(await call('memory_store', { content: `Server ${server} knows fact ${at}.` }));
      replies.push(
        await call('memory_add_messages', {
          threadId: 'common',
          messages: [user(`Line ${at} of ${server}.`)],
        }),
      );
      if (isImporting) replies.push(await call('memory_search', { query: 'Question' }));
    }
    return replies;
  };
  const [imported, hooks, replies] = await Promise.all([
    runAside(['import', history], { env }).finally(() => (isImporting = false)),
    Promise.all(times(CLIENTS, hook)),
    Promise.all(servers.map(work)),
  ]);

  expect(imported).toMatchObject({ status: 0, stdout: expect.stringContaining('2,000 messages') });
  expect(hooks.map(({ status, stderr }) => [status, stderr])).toEqual(
    times(CLIENTS, () => [0, '']),
  );
  expect(replies.flat().filter(({ success }) => !success)).toEqual([]);
  // A hook never waits long for the lock. What it missed comes from the transcript.
  expect(run(['import', live], { env }).status).toBe(0);
  expect(run(['status', '--json'], { env }).json()).toMatchObject({
    threads: SESSIONS + CLIENTS + 1,
    episodes: SESSIONS * 10 + CLIENTS * 2 + CLIENTS * WRITES * 2,
    facts: CLIENTS * WRITES,
    jobs: { failed: 0 },
  });
  expect(integrityOf(home)).toEqual(['ok']);
}, 300_000);

test('a server that is running when a newer release migrates the store refuses to write, and says what to do', async () => {
  const env = { THREADLORE_HOME: scratchFolder() };
  const { call } = await connect({ env });
  await call('memory_store', { content: 'Before.' });
  openStore(env.THREADLORE_HOME, {
    migrations: [...MIGRATIONS, (db) => db.exec('CREATE TABLE later (x)')],
  }).close();
  expect((await call('memory_store', { content: 'After.' })).error).toMatchObject({
    code: 'STORE_ERROR',
    message: expect.stringMatching(/newer Threadlore.*Upgrade Threadlore, then restart it/),
  });

  const elsewhere = { env: { THREADLORE_HOME: scratchFolder() } };
  const backup = join(env.THREADLORE_HOME, `memory.db.format-${MIGRATIONS.length}.bak`);
  expect(run(['restore', backup, '--json'], elsewhere).json().restored).toMatchObject({ facts: 1 });
});
