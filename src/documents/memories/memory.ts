import { statSync } from 'node:fs';
import type { DocumentFact, DocumentSection } from '../../api/documents.js';
import { withoutPrivate } from '../../archive/redact.js';
import type { ProjectFolders } from '../../clients/claude-code/project-folders.js';
import { withFullStop } from '../fields.js';
import { readText } from '../read.js';

/** One of another tool's memories, which is stored as a document: a note, or all that it has on one folder or session. */
export interface Memory {
  /** Its thread's id, whatever project it is in. Those that differ only after a slash belong together. */
  readonly name: string;
  /** Its file, and after a # the part of it. */
  readonly path: string;
  readonly modifiedAt: number;
  readonly sections: readonly MemorySection[];
  readonly origin: MemoryOrigin;
}

export interface MemorySection extends DocumentSection {
  readonly saidAt?: number;
  /** What it was written from. If any of that is forgotten or excluded, so is this. */
  readonly sessions?: readonly string[];
  readonly folders?: readonly string[];
  readonly files?: readonly string[];
}

/** What tells which project a memory is about. */
export interface MemoryOrigin {
  /** The folders that it may be about. */
  readonly folders: readonly string[];
  readonly sessions: readonly string[];
  /** Set if no more than a folder's name found `folders`. */
  readonly folderName?: string;
  /** The whole path of its folder, with only its letters and digits known. */
  readonly slug?: string;
  /** The project for it if nothing tells. Undefined stands for the current one. */
  readonly fallback?: string;
}

export interface Reading {
  readonly folders: ProjectFolders;
  /** Names a file that cannot be read. What was stored of it stays. */
  readonly fail: (path: string, error: unknown) => void;
}

/** All below what the user says themselves. From 0.5 a preference may be in the index, and from 0.6 anything else. */
export const IMPORTANCE = {
  preference: 0.68,
  note: 0.62,
  lesson: 0.6,
  preferenceOfATask: 0.55,
  detail: 0.45,
} as const;

const FACT_CHARACTERS = { least: 12, most: 600 } as const;
const ITEM = /^(?:[-*+]|\d{1,3}[.)])\s+/;

export function fileOf(path: Memory['path']): string {
  return path.replace(/#\w+$/, '');
}

export function readMemoryFile(path: string): { text: string; modifiedAt: number } {
  const stat = statSync(path);
  if (!stat.isFile()) throw new Error('It is not a file');
  return { text: withoutPrivate(readText(path)), modifiedAt: stat.mtimeMs };
}

/** Each paragraph, and each item of a list with what is nested in it. A piece each, so that one can end or be forgotten alone. */
export function itemsOf(markdown: string): string[] {
  const items: string[][] = [];
  let [isFenced, isAfterGap] = [false, true];
  for (const line of markdown.split('\n')) {
    const isFence = /^\s*(?:```|~~~)/.test(line);
    const opens = !isFenced && !isFence && (ITEM.test(line) || (isAfterGap && /^\S/.test(line)));
    if (opens || items.length === 0) items.push([]);
    items.at(-1)?.push(line);
    if (isFence) isFenced = !isFenced;
    isAfterGap = line.trim() === '';
  }
  return items.map((lines) => lines.join('\n').trim()).filter((item) => /\p{L}/u.test(item));
}

export function isListItem(item: string): boolean {
  return ITEM.test(item);
}

export function withoutListMark(item: string): string {
  return item.replace(ITEM, '');
}

/** None for a text that is too short or too long to be one statement. It can still be searched. */
export function factOf(text: string, fact: Omit<DocumentFact, 'content'>): DocumentFact[] {
  return Buffer.byteLength(text) >= FACT_CHARACTERS.least && text.length <= FACT_CHARACTERS.most
    ? [{ ...fact, content: withFullStop(text) }]
    : [];
}
