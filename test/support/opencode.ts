import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';

/** What `opencode run` gives a session. */
export const HEADLESS = ['question', 'plan_enter', 'plan_exit'].map((permission) => ({
  permission,
  pattern: '*',
  action: 'deny',
}));

export const said = (text, more) => ({ type: 'text', text, ...more });
export const call = (tool, input, state) => ({
  type: 'tool',
  tool,
  state: { status: 'completed', input, output: 'ok', metadata: {}, ...state },
});
export const bash = (command, output, exit) =>
  call('bash', { command }, { output, metadata: { exit } });

/** A made-up database in OpenCode's shape and usual place, kept open as OpenCode keeps it. */
export function openCodeDatabase(
  directory,
  path = join(process.env.HOME, '.local', 'share', 'opencode', 'opencode.db'),
) {
  mkdirSync(dirname(path), { recursive: true });
  const db = openDatabase(path).exec(`
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = OFF;
    CREATE TABLE session (id TEXT PRIMARY KEY, parent_id, directory, title, revert, permission, time_created);
    CREATE TABLE message (id TEXT PRIMARY KEY, session_id, time_created, time_updated, data);
    CREATE TABLE part (id TEXT PRIMARY KEY, message_id, time_updated, data);
    CREATE INDEX by_message ON part (message_id, id)`);
  onTestFinished(() => db.open && db.close());
  let last = 0;
  const tick = () => (last = Math.max(last + 1, Date.now()));
  const run = (sql, ...values) => db.prepare(sql).run(values);
  const part = (messageId, data, id = `prt_${tick()}`) => {
    run('REPLACE INTO part VALUES (?, ?, ?, ?)', id, messageId, tick(), JSON.stringify(data));
    return id;
  };

  const session = (id, { parent = null, title = 'New session - 2026-02-01', permission } = {}) => {
    const row = [id, parent, directory, title, JSON.stringify(permission ?? null), tick()];
    run('INSERT INTO session VALUES (?, ?, ?, ?, NULL, ?, ?)', ...row);
    const message = (info, parts, at = tick()) => {
      const messageId = `msg_${tick()}`;
      const data = JSON.stringify(info);
      run('INSERT INTO message VALUES (?, ?, ?, ?, ?)', messageId, id, at, at, data);
      for (const each of parts) part(messageId, typeof each === 'string' ? said(each) : each);
      return messageId;
    };
    return {
      message,
      user: (...parts) => message({ role: 'user' }, parts),
      assistant: (...parts) => message({ role: 'assistant', time: { completed: 1 } }, parts),
    };
  };
  return { db, path, run, part, session };
}
