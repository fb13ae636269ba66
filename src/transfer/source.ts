import { copyFileSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { allProjects } from '../archive/projects.js';
import { codeOf } from '../errors.js';
import { copyStore, headerOf, SQLITE_MARK } from '../store/copies.js';
import { damageIn } from '../store/damage.js';
import { openStore } from '../store/open.js';
import { salvageRows } from '../store/salvage/index.js';
import type { Store } from '../store/store.js';
import { readExport } from './jsonl.js';
import { mendRecord } from './mend-record.js';
import { mendSalvaged } from './mend-store.js';
import { recordsOf } from './out/index.js';
import { checkRecord, type ExportRecord } from './records.js';

/** What a restore reads. */
export interface Source {
  /** For a progress bar. */
  readonly total: number;
  readonly records: AsyncIterable<ExportRecord[]> | Iterable<ExportRecord[]>;
  /** A working copy, if the file is a store and not an export. */
  readonly store?: Store;
  readonly isSalvaged: boolean;
  close(): void;
}

const RECORDS_AT_ONCE = { count: 1_000, characters: 1_000_000 } as const;

/** Reads the whole file once, so that a bad one is refused before anything is written. The file is never changed. */
export async function openSource(path: string, workFolder: string): Promise<Source> {
  // A store whose header is lost can only be told by its name.
  if (headerOf(path).toString('latin1').startsWith(SQLITE_MARK) || basename(path) === 'memory.db')
    return openCopy(path, workFolder);
  let total = 0;
  for await (const records of readExport(path)) total += records.length;
  return { total, records: readExport(path), isSalvaged: false, close: () => undefined };
}

function openCopy(path: string, folder: string): Source {
  let store: Store | undefined;
  const close = (): void => {
    store?.close();
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    close();
    mkdirSync(folder, { mode: 0o700 });
    const isDamaged = copyInto(folder, path);
    // This also migrates a backup that an earlier release made.
    const copy = (store = openStore(folder, { isDurable: false }));
    copy.db.pragma('foreign_keys = OFF');
    // SQLite does not notice a changed byte within a value.
    let [total, isSalvaged] = [0, isDamaged];
    for (const row of rowsIn(copy)) {
      total++;
      isSalvaged ||= 'problem' in checkRecord(row);
    }
    if (isSalvaged) copy.write(() => mendSalvaged(copy));
    return { total, records: recordsIn(copy), store: copy, isSalvaged, close };
  } catch (error) {
    close();
    throw error;
  }
}

/** Returns whether the store is damaged. */
function copyInto(folder: string, path: string): boolean {
  const asFound = join(folder, 'as-found.db');
  try {
    const isDamaged = damageIn(path) !== undefined;
    if (isDamaged) salvageRows(path, folder);
    else copyStore(path, join(folder, 'memory.db'));
    return isDamaged;
  } catch (error) {
    if (path === asFound || !/^SQLITE_(?:CANTOPEN|READONLY|IOERR_SHM)/.test(codeOf(error)))
      throw error;
    // To read a store that has been used, SQLite must write beside it, and this folder is read-only or full.
    for (const suffix of ['', '-wal'])
      if (existsSync(path + suffix)) copyFileSync(path + suffix, asFound + suffix);
    return copyInto(folder, asFound);
  }
}

function rowsIn(copy: Store): ReturnType<typeof recordsOf> {
  return recordsOf(
    copy,
    allProjects(copy).map(({ id }) => id),
  );
}

function* recordsIn(copy: Store): Generator<ExportRecord[]> {
  let [records, characters] = [[] as ExportRecord[], 0];
  for (const row of rowsIn(copy)) {
    const record = mendRecord(row);
    if (!record) continue;
    characters += record.record === 'episode' ? record.content.length : 0;
    if (records.push(record) < RECORDS_AT_ONCE.count && characters < RECORDS_AT_ONCE.characters)
      continue;
    yield records;
    [records, characters] = [[], 0];
  }
  yield records;
}
