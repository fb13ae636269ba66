import { parseTime } from '../../time.js';
import type { Chat } from '../client.js';
import {
  asSubagents,
  plausibleTime,
  promptEntry,
  replyEntry,
  stepEntry,
  type Entry,
  type Origin,
} from '../entry.js';
import { embedded, integer, items, object, text, type Json } from '../json.js';
import { stepOf } from '../steps.js';
import { Catalog, hasTable, openReadOnly } from './catalog.js';
import { NO_FOLDER, UNKNOWN } from './workspaces.js';

/** A reply grows in place while it streams, so a chat is left alone until it has been still. */
const SETTLED_AFTER_MS = 10 * 60_000;

/** The chats in state.vscdb, which is only ever opened for reading. Undefined for a broken one. */
export function* chatsIn(path: string): Generator<Chat | undefined> {
  const db = openReadOnly(path);
  try {
    if (!hasTable(db, 'cursorDiskKV')) return;
    const catalog = new Catalog(db, true);
    const keys = db
      .prepare("SELECT key FROM cursorDiskKV WHERE key > 'composerData:' AND key < 'composerData;'")
      .pluck()
      .all();
    for (const key of keys) {
      const id = String(key).slice('composerData:'.length);
      const chat = catalog.valueAt(String(key));
      const bubbles = [...items(chat.fullConversationHeadersOnly), ...items(chat.conversation)].map(
        object,
      );
      if (Object.keys(chat).length === 0) yield undefined;
      const isStreaming =
        chat.status === 'generating' &&
        Date.now() - (integer(chat.lastUpdatedAt) ?? 0) < SETTLED_AFTER_MS;
      if (bubbles.length === 0 || isStreaming) continue;

      const entries = (): (Entry | undefined)[] => {
        const place = { ...(catalog.whereabouts(id) ?? UNKNOWN), standIns: [NO_FOLDER] };
        const isSubagent = catalog.isSubagent(id);
        let saidAt = timeOf(chat.createdAt);
        return bubbles.flatMap((header, at) => {
          const bubbleId = text(header.bubbleId) ?? String(at);
          const bubble = 'text' in header ? header : catalog.valueAt(`bubbleId:${id}:${bubbleId}`);
          saidAt = timeOf(bubble.createdAt) ?? saidAt;
          if (Object.keys(bubble).length === 0) return [undefined];
          const saidWithin =
            timeOf(bubble.createdAt) === undefined
              ? { from: saidAt, to: timeOf(chat.lastUpdatedAt) }
              : undefined;
          const origin = {
            ...place,
            threadId: id,
            saidAt,
            saidWithin,
            identity: `${id} ${bubbleId}`,
          };
          const found = entriesOf({ ...header, ...bubble }, origin);
          return isSubagent ? asSubagents(found) : found;
        });
      };
      yield {
        id,
        // Its header may come later than the chat, and say where it ran.
        version: `${bubbles.length} ${integer(chat.lastUpdatedAt)} ${text(chat.status)} ${catalog.headerOf(id) !== undefined}`,
        parentId: () => catalog.parentOf(id),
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

function timeOf(value: unknown): number | undefined {
  return plausibleTime(integer(value) ?? parseTime(text(value) ?? ''));
}
