import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cursorDatabase } from '../../src/clients/cursor/paths.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { cursorLine, save } from './transcripts.js';

const TABLES = `
  CREATE TABLE IF NOT EXISTS ItemTable (key TEXT UNIQUE ON CONFLICT REPLACE, value BLOB);
  CREATE TABLE IF NOT EXISTS cursorDiskKV (key TEXT UNIQUE ON CONFLICT REPLACE, value BLOB)`;
const HEADERS = `
  CREATE TABLE IF NOT EXISTS composerHeaders (composerId TEXT PRIMARY KEY, workspaceId TEXT, isSubagent INTEGER, value TEXT)`;

function change(path, act) {
  mkdirSync(dirname(path), { recursive: true });
  const db = openDatabase(path).exec(TABLES);
  act(db);
  db.close();
  return path;
}

/** Adds rows to one of the editor's databases, by default the global one. */
export function editorDatabase(rows, folder = dirname(cursorDatabase())) {
  return change(join(folder, 'state.vscdb'), (db) => {
    for (const [key, value] of Object.entries(rows)) {
      db.prepare(
        `INSERT INTO ${key.includes(':') ? 'cursorDiskKV' : 'ItemTable'} VALUES (?, ?)`,
      ).run(key, Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)));
    }
  });
}

/** A chat whose bubbles are by turns the user's and the model's. */
export function chat(id, texts, data = {}) {
  const headers = texts.map((_, at) => ({ bubbleId: `b${at}`, type: (at % 2) + 1 }));
  editorDatabase({
    [`composerData:${id}`]: {
      createdAt: Date.now() - 60_000,
      fullConversationHeadersOnly: headers,
      ...data,
    },
    ...Object.fromEntries(texts.map((text, at) => [`bubbleId:${id}:b${at}`, { text }])),
  });
}

/** A row of Cursor 3's table of chats. */
export function header(id, value, { workspaceId = null, isSubagent = 0 } = {}) {
  change(cursorDatabase(), (db) =>
    db
      .exec(HEADERS)
      .prepare('INSERT INTO composerHeaders VALUES (?, ?, ?, ?)')
      .run(id, workspaceId, isSubagent, typeof value === 'string' ? value : JSON.stringify(value)),
  );
}

/** A workspace's own storage. */
export function workspace(id, description, rows = {}) {
  const folder = join(cursorDatabase(), '..', '..', 'workspaceStorage', id);
  editorDatabase(rows, folder);
  save(join(folder, 'workspace.json'), JSON.stringify(description));
}

export const slugOf = (path) => path.replace(/[^A-Za-z\d]+/g, '-').replace(/^-|-$/g, '');

/** An agent's transcript with one prompt. `name` is its path below agent-transcripts. */
export function agentTranscript(opened, name, prompt) {
  const folder = join(process.env.HOME, '.cursor', 'projects', slugOf(opened));
  return save(join(folder, 'agent-transcripts', `${name}.jsonl`), [
    cursorLine('user', `<user_query>${prompt}</user_query>`),
  ]);
}
