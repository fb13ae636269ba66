import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { HEADER, SQLITE_MARK } from '../copies.js';

// sqlite.org/fileformat2.html describes what is read here. SQLite itself stops at the first bad page
// of a tree, and at a bad header; its own recovery is not part of better-sqlite3.

const USUAL_PAGE_BYTES = 4096;
const WAL = {
  headerBytes: 32,
  frameHeaderBytes: 24,
  salts: 16,
  frameSalts: 8,
  saltBytes: 8,
} as const;

/** The pages of a database, as of the last commit in its write-ahead log. It only reads. */
export class Pages {
  readonly size: number;
  readonly count: number;
  private readonly file: number;
  private readonly wal: number | undefined;
  /** Where the log has a page's latest version. */
  private readonly logged = new Map<number, number>();

  constructor(path: string) {
    this.file = openSync(path, 'r');
    this.wal = existsSync(`${path}-wal`) ? openSync(`${path}-wal`, 'r') : undefined;
    const header = bytesAt(this.file, 0, HEADER.bytes);
    const stated = header.readUInt16BE(HEADER.pageSize);
    const isSound =
      header.toString('latin1').startsWith(SQLITE_MARK) &&
      stated >= 512 &&
      Number.isInteger(Math.log2(stated));
    this.size = isSound ? stated : USUAL_PAGE_BYTES;
    const inFile = Math.ceil(fstatSync(this.file).size / this.size);
    const committed = this.wal === undefined ? undefined : this.readLog(this.wal);
    // A damaged count must not send us through pages that are nowhere.
    this.count = Math.min(committed ?? inFile, inFile + this.logged.size);
  }

  /** Numbered from 1. What is missing reads as zeros. */
  at(number: number): Buffer {
    const offset = this.logged.get(number);
    return offset === undefined || this.wal === undefined
      ? bytesAt(this.file, (number - 1) * this.size, this.size)
      : bytesAt(this.wal, offset, this.size);
  }

  close(): void {
    closeSync(this.file);
    if (this.wal !== undefined) closeSync(this.wal);
  }

  /** Returns how many pages the database had at its last commit, if there was one. */
  private readLog(wal: number): number | undefined {
    const salts = bytesAt(wal, WAL.salts, WAL.saltBytes);
    const [frameBytes, end] = [WAL.frameHeaderBytes + this.size, fstatSync(wal).size];
    const pending = new Map<number, number>();
    let count: number | undefined;
    for (let offset: number = WAL.headerBytes; offset + frameBytes <= end; offset += frameBytes) {
      const frame = bytesAt(wal, offset, WAL.frameHeaderBytes);
      // Other salts mark what is left from before the log was last started over.
      if (!frame.subarray(WAL.frameSalts, WAL.frameSalts + WAL.saltBytes).equals(salts)) break;
      pending.set(frame.readUInt32BE(0), offset + WAL.frameHeaderBytes);
      if (frame.readUInt32BE(4) === 0) continue;
      count = frame.readUInt32BE(4);
      for (const [page, at] of pending) this.logged.set(page, at);
      pending.clear();
    }
    return count;
  }
}

function bytesAt(file: number, offset: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  try {
    readSync(file, bytes, 0, length, offset);
  } catch {
    // A bad sector is one more damaged page.
  }
  return bytes;
}
