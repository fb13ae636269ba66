import { codeOf, messageOf } from '../../errors.js';
import { digest } from '../../store/ids.js';
import { openDatabase, type Connection, type Statement } from '../../store/sqlite/index.js';
import type { Chat } from '../client.js';
import { plausibleTime } from '../entry.js';
import { embedded, integer, object, scalar, text, type Json } from '../json.js';
import { entriesOfMessage } from './message.js';
import { typistOf } from './prompt.js';

// The same file holds the user's credentials. Only `session`, `message` and `part` are ever queried.

/** Each stretch is a transaction of its own, and is read again only if it has changed. */
const MESSAGES_IN_A_STRETCH = 25;
/** Milliseconds to wait for OpenCode's lock. What a hook misses, the next one reads. */
const LOCK_WAIT_MS = { hook: 200, import: 2_000 } as const;
const MOST_ANCESTORS = 20;
const UNTITLED = /^(?:New|Child) session - \d{4}-/;

/** The sessions, each in stretches. With `threadId`, only that one and its subagents'. */
export function* chatsIn(path: string, threadId?: string): Generator<Chat | undefined> {
  let db: Connection | undefined;
  try {
    const timeout = LOCK_WAIT_MS[threadId === undefined ? 'import' : 'hook'];
    db = openDatabase(path, { readonly: true, timeout });
    const sessions = new Sessions(db);
    for (const session of sessions.list(threadId))
      yield* unlessDamaged(() => sessions.stretchesOf(session));
  } catch (error) {
    throw asTheirs(error);
  } finally {
    db?.close();
  }
}

class Sessions {
  private readonly session: Statement;
  private readonly messages: Statement;
  private readonly message: Statement;
  private readonly parts: Statement;
  private readonly progress: Statement;

  constructor(private readonly db: Connection) {
    this.session = db.prepare('SELECT * FROM session WHERE id = ?');
    this.messages = db.prepare(
      'SELECT id, time_created, time_updated FROM message WHERE session_id = ? ORDER BY time_created, id',
    );
    this.message = db.prepare('SELECT CAST(data AS TEXT) FROM message WHERE id = ?').pluck();
    this.parts = db.prepare(
      'SELECT id, CAST(data AS TEXT) AS data FROM part WHERE message_id = ? ORDER BY id',
    );
    this.progress = db
      .prepare("SELECT count(*) || ' ' || total(time_updated) FROM part WHERE message_id = ?")
      .pluck();
  }

  list(threadId: string | undefined): Json[] {
    if (threadId === undefined)
      return this.db.prepare('SELECT * FROM session ORDER BY time_created').all().map(object);
    const family = this.db.prepare(
      `WITH RECURSIVE family (id) AS (
         SELECT ? UNION SELECT s.id FROM session s JOIN family f ON s.parent_id = f.id
       )
       SELECT s.* FROM family f CROSS JOIN session s ON s.id = f.id ORDER BY s.time_created`,
    );
    return family.all(threadId).map(object);
  }

  stretchesOf(session: Json): Chat[] {
    const id = scalar(session.id);
    const messages = this.messagesOf(session);
    const title = session.parent_id ? undefined : text(session.title);
    const stretches: Chat[] = [];
    for (let from = 0; from < messages.length; from += MESSAGES_IN_A_STRETCH) {
      const stretch = messages.slice(from, from + MESSAGES_IN_A_STRETCH);
      const isLast = stretch.at(-1) === messages.at(-1);
      const titles =
        isLast && title && !UNTITLED.test(title) ? [{ threadId: id, title, isByUser: false }] : [];
      // A message's row does not change while its parts are written.
      const progress = this.progress.get(scalar(stretch.at(-1)?.id));
      stretches.push({
        id: from === 0 ? id : `${id} ${from}`,
        version: digest(JSON.stringify([stretch, progress, titles])),
        entries: () =>
          unlessDamaged(() => [
            ...this.entriesOf(session, stretch, scalar(messages[from - 1]?.id)),
            ...titles,
          ]),
      });
    }
    return stretches;
  }

  /** Without those that a fork copied, which are older than it, and those that the user has undone. */
  private messagesOf({ id, time_created, revert }: Json): Json[] {
    const all = this.messages.all(scalar(id)).map(object);
    const { messageID, partID } = embedded(revert);
    const undoneAt = all.findIndex((message) => message.id === messageID);
    return all
      .slice(0, undoneAt < 0 ? undefined : undoneAt + (partID ? 1 : 0))
      .filter((message) => (integer(message.time_created) ?? 0) >= (integer(time_created) ?? 0));
  }

  private entriesOf(
    session: Json,
    rows: readonly Json[],
    before: string,
  ): ReturnType<Chat['entries']> {
    const root = this.rootOf(session);
    const place = {
      threadId: scalar(root.parent_id ?? root.id),
      cwd: text(root.directory),
      subagent: session.parent_id ? scalar(session.id) : undefined,
    };
    const typist = place.subagent ? undefined : typistOf(parsed(session.permission));
    return rows.flatMap(({ id, time_created }, at) => {
      const data = this.message.get(scalar(id));
      // The user has undone it since it was listed.
      if (data === undefined) return [];
      const info = embedded(data);
      if (!text(info.role)) return [undefined];
      const parts = this.parts
        .all(scalar(id))
        .map(object)
        .map((row): Json => ({ ...embedded(row.data), id: row.id }));
      const saidAt = plausibleTime(integer(time_created));
      const origin = { ...place, saidAt, identity: `${place.threadId} ${scalar(id)}` };
      const follows = at === 0 ? before : scalar(rows[at - 1]?.id);
      return [
        ...entriesOfMessage(origin, { info, parts, typist, follows }),
        ...parts.filter(({ type }) => !text(type)).map(() => undefined),
      ];
    });
  }

  /** The first ancestor that is still there. */
  private rootOf(session: Json): Json {
    let root = session;
    for (let depth = 0; depth < MOST_ANCESTORS && root.parent_id; depth++)
      root = object(this.session.get(scalar(root.parent_id)) ?? root);
    return root;
  }
}

function parsed(json: unknown): unknown {
  try {
    return JSON.parse(scalar(json));
  } catch {
    return undefined;
  }
}

/** A damaged page costs only what is on it. */
function unlessDamaged<Item>(read: () => Item[]): (Item | undefined)[] {
  try {
    return read();
  } catch (error) {
    if (codeOf(error).startsWith('SQLITE_CORRUPT')) return [undefined];
    throw asTheirs(error);
  }
}

/** Without SQLite's code, by which it would be taken for a failure of our own store. */
function asTheirs(error: unknown): unknown {
  return codeOf(error).startsWith('SQLITE_') ? new Error(messageOf(error)) : error;
}
