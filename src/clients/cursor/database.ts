import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type Database from 'better-sqlite3';
import { connect } from '../../store/native.js';
import { parseTime } from '../../time.js';
import {
  plausibleTime,
  promptEntry,
  replyEntry,
  stepEntry,
  type Entry,
  type Origin,
} from '../entry.js';
import { embedded, integer, items, object, scalar, text, type Json } from '../json.js';
import { stepOf } from '../steps.js';

/** One chat in the editor's database. Its bubbles are read only if it has changed. */
export interface Chat {
  readonly id: string;
  readonly version: string;
  /** Undefined for a bubble that cannot be read. */
  readonly entries: () => (Entry | undefined)[];
}

/** For chats that name no folder, so that they do not land in whichever project is current. */
const NO_FOLDER = 'cursor-chats';
/** A reply grows in place while it streams, so a chat is left alone until it has been still. */
const SETTLED_AFTER_MS = 10 * 60_000;

/** The chats in state.vscdb, which is only ever opened for reading. Undefined for a broken one. */
export function* chatsIn(path: string): Generator<Chat | undefined> {
  const db = openReadOnly(path);
  try {
    if (!db.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'cursorDiskKV'").get()) return;
    const value = db.prepare('SELECT CAST(value AS TEXT) FROM cursorDiskKV WHERE key = ?').pluck();
    const keys = db
      .prepare("SELECT key FROM cursorDiskKV WHERE key > 'composerData:' AND key < 'composerData;'")
      .pluck()
      .all();
    let folders: Map<string, string> | undefined;
    for (const key of keys) {
      const id = String(key).slice('composerData:'.length);
      const chat = embedded(value.get(key));
      const bubbles = [...items(chat.fullConversationHeadersOnly), ...items(chat.conversation)].map(
        object,
      );
      if (Object.keys(chat).length === 0) yield undefined;
      const isStreaming =
        chat.status === 'generating' &&
        Date.now() - (integer(chat.lastUpdatedAt) ?? 0) < SETTLED_AFTER_MS;
      if (bubbles.length === 0 || isStreaming) continue;

      const entries = (): (Entry | undefined)[] => {
        const cwd =
          text(object(object(chat.workspaceIdentifier).uri).fsPath) ??
          (folders ??= foldersOfChats(path)).get(id) ??
          NO_FOLDER;
        let saidAt = timeOf(chat.createdAt);
        return bubbles.flatMap((header, at) => {
          const bubbleId = text(header.bubbleId) ?? String(at);
          const bubble =
            'text' in header ? header : embedded(value.get(`bubbleId:${id}:${bubbleId}`));
          saidAt = timeOf(bubble.createdAt) ?? saidAt;
          return Object.keys(bubble).length === 0
            ? [undefined]
            : entriesOf(
                { ...header, ...bubble },
                { threadId: id, cwd, saidAt, identity: `${id} ${bubbleId}` },
              );
        });
      };
      yield {
        id,
        version: `${bubbles.length} ${integer(chat.lastUpdatedAt)} ${text(chat.status)}`,
        entries,
      };
    }
  } finally {
    db.close();
  }
}

function entriesOf(bubble: Json, origin: Origin): Entry[] {
  const words = text(bubble.text) ?? '';
  if (bubble.type === 1) return promptEntry(origin, words);
  const tool = object(bubble.toolFormerData);
  const result = embedded(tool.result);
  const name = tool.status === 'cancelled' ? undefined : text(tool.name);
  const input = { ...embedded(tool.params), ...embedded(tool.rawArgs) };
  const step =
    name &&
    stepOf(name, input, {
      output: text(result.output),
      exitCode: integer(result.exitCodeV2 ?? result.exitCode),
      hasFailed: tool.status === 'error' || undefined,
    });
  return [...replyEntry(origin, words), ...(step ? stepEntry(origin, step) : [])];
}

/** Older versions list a folder's chats in a database of that folder's own. */
function foldersOfChats(globalDatabase: string): Map<string, string> {
  const storage = join(dirname(dirname(globalDatabase)), 'workspaceStorage');
  const folders = new Map<string, string>();
  for (const name of existsSync(storage) ? readdirSync(storage) : []) {
    let db: Database.Database | undefined;
    try {
      const folder = fileURLToPath(
        String(embedded(readFileSync(join(storage, name, 'workspace.json'), 'utf8')).folder),
      );
      db = openReadOnly(join(storage, name, 'state.vscdb'));
      const listed = db
        .prepare("SELECT CAST(value AS TEXT) FROM ItemTable WHERE key = 'composer.composerData'")
        .pluck()
        .get();
      for (const chat of items(embedded(listed).allComposers))
        folders.set(scalar(object(chat).composerId), folder);
    } catch {
      // A remote or multi-root workspace, or one with no chats.
    } finally {
      db?.close();
    }
  }
  return folders;
}

function openReadOnly(path: string): Database.Database {
  return connect(path, { readonly: true, fileMustExist: true });
}

function timeOf(value: unknown): number | undefined {
  return plausibleTime(integer(value) ?? parseTime(text(value) ?? ''));
}
