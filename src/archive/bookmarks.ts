import type { Store } from '../store/store.js';

/** How far a transcript has been read. It holds no text, and names its file only by a digest. */
export interface Bookmark {
  /** What the source looked like when it was last read to its end, or empty. */
  readonly version: string;
  readonly offset: number;
  readonly line: number;
  /** A digest of the bytes before `offset`, which shows whether the file was rewritten. */
  readonly tail: string;
}

export function bookmarkOf(store: Store, source: string): Bookmark | undefined {
  return store.get('SELECT version, offset, line, tail FROM bookmarks WHERE source = ?', source);
}

/** Call it in the transaction that stores what was read, so that an interruption loses nothing. */
export function saveBookmark(store: Store, source: string, bookmark: Bookmark): void {
  store.run(
    `INSERT OR REPLACE INTO bookmarks (source, version, offset, line, tail)
     VALUES (@source, @version, @offset, @line, @tail)`,
    { ...bookmark, source },
  );
}

export function deleteBookmark(store: Store, source: string): void {
  store.run('DELETE FROM bookmarks WHERE source = ?', source);
}

/** A migration gives a source a second bookmark under this key, if it is to be read once more. */
export function rereadKey(source: string): string {
  return `again ${source}`;
}

export function anyToReread(store: Store): boolean {
  return Boolean(store.value("SELECT 1 FROM bookmarks WHERE source GLOB 'again *' LIMIT 1"));
}
