import type { Bookmark } from '../archive/bookmarks.js';
import type { Client, TranscriptReader } from './client.js';
import { CLIENTS } from './clients.js';
import { isEntry, type Entry, type Title } from './entry.js';
import { chatFormatOf } from './history.js';
import type { Json } from './json.js';
import { linesOf, objectsOn } from './lines.js';

export type Place = Pick<Bookmark, 'offset' | 'line'>;

export interface Skipped {
  broken: number;
  unknown: number;
  oversized: number;
}

export interface Batch {
  readonly entries: (Entry | Title)[];
  /** Where a later reading can start without missing anything. */
  readonly resumeAt: Place;
  /** How far this reading has come. */
  readonly offset: number;
  readonly isLast: boolean;
  /** Undefined as long as no line was any client's. */
  readonly client?: string;
}

/** A transaction of this size takes tens of milliseconds, which hooks can wait for. */
const BATCH = { entries: 150, characters: 150_000 } as const;
const LINES_TRIED_FOR_A_HEADER = 200;

/** By how it starts. A packed file, a database or one that cannot be read yet is left to the importer to judge. */
export async function isTranscript(path: string): Promise<boolean> {
  if (/\.jsonl\.(?:zst|gz)$/i.test(path) || chatFormatOf(path)) return true;
  // A guide may quote a transcript's lines.
  if (/\.(?:md|markdown)$/i.test(path)) return false;
  let tried = 0;
  try {
    for await (const lines of linesOf(path, 0)) {
      for (const { text = '' } of lines) {
        if (objectsOn(text)?.some(writerOf)) return true;
        if (++tried >= LINES_TRIED_FOR_A_HEADER) return false;
      }
    }
  } catch {
    return /\.jsonl$/i.test(path);
  }
  return false;
}

/** Reads a transcript of any client from a place on. The last batch is always yielded, even if empty. */
export async function* readTranscript(
  path: string,
  modifiedAt: number,
  from: Place,
  skipped: Skipped,
  mostEntries: number = BATCH.entries,
): AsyncGenerator<Batch> {
  let writer: Client | undefined;
  let reader: TranscriptReader | undefined;
  const read = (line: Json, number: number): Batch['entries'] | undefined => {
    writer ??= writerOf(line);
    reader ??= writer?.history?.transcripts?.reader(path, modifiedAt);
    return reader?.read(line, number);
  };
  const isSettled = (): boolean => reader !== undefined && reader.hasHeader && reader.isAtRest;

  if (from.offset > 0) {
    let number = 0;
    header: for await (const lines of linesOf(path, 0)) {
      for (const { text = '' } of lines) {
        for (const line of objectsOn(text) ?? []) read(line, number);
        if (
          (isSettled() && !reader?.isReplaying) ||
          ++number >= Math.min(from.line, LINES_TRIED_FOR_A_HEADER)
        )
          break header;
      }
    }
  }

  let entries: Batch['entries'] = [];
  let characters = 0;
  let { offset, line: number } = from;
  let resumeAt = from;
  for await (const lines of linesOf(path, from.offset)) {
    for (const { text, end, isEnded } of lines) {
      const objects = text === undefined ? [] : objectsOn(text);
      if (!objects && !isEnded) break;
      if (text === undefined) skipped.oversized++;
      else if (!objects) skipped.broken++;
      for (const line of objects ?? []) {
        const found = read(line, number);
        if (!found) skipped.unknown++;
        for (const entry of found ?? []) {
          entries.push(entry);
          if (isEntry(entry)) characters += entry.content.length;
        }
      }
      offset = end;
      if (!isEnded) break;
      number++;
      if (isSettled()) resumeAt = { offset, line: number };
      if (entries.length < mostEntries && characters < BATCH.characters) continue;
      yield { entries, resumeAt, offset, isLast: false, client: writer?.name };
      [entries, characters] = [[], 0];
    }
  }
  yield { entries, resumeAt, offset, isLast: true, client: writer?.name };
}

function writerOf(line: Json): Client | undefined {
  return CLIENTS.find(({ history }) => history?.transcripts?.recognises(line));
}
