import { writeFileSync } from 'node:fs';
import type { Contents, CopyResult, ExportRequest } from '../../api/keeping.js';
import { allProjects, GLOBAL_PROJECT_ID } from '../../archive/projects.js';
import { replaceFile } from '../../config/write-file.js';
import { ThreadloreError } from '../../errors.js';
import { copyStore, isBackupHeader } from '../../store/copies.js';
import { openDatabase } from '../../store/sqlite/index.js';
import { Store } from '../../store/store.js';
import { jsonLines } from '../../transfer/jsonl.js';
import { markdownOf } from '../../transfer/markdown.js';
import { JSONL_MARK, MARKDOWN_MARK } from '../../transfer/marks.js';
import { recordsOf } from '../../transfer/out/index.js';
import { noteForCopy } from '../off-sweep.js';
import { requireProject } from '../scope.js';
import type { Workspace } from '../session.js';
import { contentsOf } from './contents.js';
import { writeCopy } from './files.js';

const CHARACTERS_AT_ONCE = 2 ** 18;

/** Writes one snapshot of the store as text. */
export async function exportTo(
  workspace: Workspace,
  { file, format, project = '*' }: ExportRequest,
): Promise<CopyResult> {
  const { store } = workspace;
  await noteForCopy(workspace);
  const mark = format === 'markdown' ? MARKDOWN_MARK : JSONL_MARK;
  return store.read(() => {
    const projects = project === '*' ? allProjects(store) : [requireProject(workspace, project)];
    const ids = projects.map(({ id }) => id);
    if (format !== 'markdown' && project !== '*' && ids.includes(GLOBAL_PROJECT_ID))
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        "Global facts come from every project's threads, so they cannot be restored alone. Export the whole store, or use Markdown.",
      );
    const texts = format === 'markdown' ? markdownOf(store, ids) : jsonLines(recordsOf(store, ids));
    const written = writeCopy(
      workspace,
      file,
      (header) => header.toString().startsWith(mark),
      (path) => replaceFile(path, (draft) => writeAll(draft, texts)),
    );
    return { ...written, ...contentsOf(store, project === '*' ? undefined : ids) };
  });
}

/** Writes one snapshot of the store as a store. */
export async function backUp(
  workspace: Workspace,
  { file }: { file: string },
): Promise<CopyResult> {
  const { store } = workspace;
  await noteForCopy(workspace);
  const written = writeCopy(workspace, file, isBackupHeader, (path) => copyStore(store.path, path));
  return { ...written, ...contentsOfCopy(written.file, store.format) };
}

function contentsOfCopy(path: string, format: number): Contents {
  const copy = new Store(openDatabase(path, { readonly: true }), format, 0);
  try {
    return contentsOf(copy);
  } finally {
    copy.close();
  }
}

function writeAll(file: number, texts: Iterable<string>): void {
  let held = '';
  for (const text of texts) {
    held += text;
    if (held.length < CHARACTERS_AT_ONCE) continue;
    writeFileSync(file, held);
    held = '';
  }
  writeFileSync(file, held);
}
