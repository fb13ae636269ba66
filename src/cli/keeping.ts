import type { Contents, CopyResult, OnProgress, RestoreResult } from '../api/keeping.js';
import { ourCommand } from '../config/command.js';
import { keepHeapSmall } from '../config/heap.js';
import type { Admin } from '../memory.js';
import { plural } from './format.js';
import { finishLocalWork } from './observing.js';
import { warn, withFacade } from './output.js';
import { Progress } from './progress.js';

/** Runs long work on the whole store behind progress bars, and finishes the jobs that it leaves. */
export function withProgress<Result>(
  work: (admin: Admin, onProgress: OnProgress) => Promise<Result>,
): Promise<Result> {
  keepHeapSmall();
  return withFacade(async (facade) => {
    let bar: Progress | undefined;
    const result = await work(await facade.admin(), (stage, done, total) => {
      if (bar?.label !== stage) {
        bar?.clear();
        bar = new Progress(stage);
      }
      bar.update(done, total);
    }).finally(() => bar?.clear());
    await finishLocalWork(facade);
    return result;
  });
}

export async function restoreFrom(file: string, project?: string): Promise<RestoreResult> {
  const result = await withProgress((admin, onProgress) =>
    admin.restore({ file, project }, onProgress),
  );
  for (const notice of result.notices) warn(notice);
  return result;
}

function describeContents({ threads, episodes, facts }: Contents): string {
  return `${plural(threads, 'thread')}, ${plural(episodes, 'episode')} and ${plural(facts, 'fact')}`;
}

export function describeCopy(copy: CopyResult): string {
  const size =
    copy.bytes < 1e6 ? `${Math.ceil(copy.bytes / 1e3)} KB` : `${(copy.bytes / 1e6).toFixed(1)} MB`;
  return `Wrote ${describeContents(copy)} to ${copy.file} (${size}).`;
}

export function describeRestore({ restored, skipped, forgotten, salvaged }: RestoreResult): string {
  const both = ({ episodes, facts }: RestoreResult['skipped']): string =>
    [episodes > 0 && plural(episodes, 'episode'), facts > 0 && plural(facts, 'fact')]
      .filter(Boolean)
      .join(' and ');
  const isEmpty = Object.values(restored).every((count) => count === 0);
  return [
    isEmpty
      ? `Found nothing new to ${salvaged ? 'salvage' : 'restore'}.`
      : `${salvaged ? 'Salvaged' : 'Restored'} ${describeContents(restored)}.`,
    both(skipped) && `Left out ${both(skipped)} that you have since forgotten or replaced.`,
    both(forgotten) && `Deleted ${both(forgotten)} that the file has as forgotten.`,
    salvaged &&
      `The file is damaged, so some may be missing. "${ourCommand('import')}" reads your clients' history again, and "${ourCommand('restore')}" adds an earlier backup.`,
  ]
    .filter(Boolean)
    .join('\n');
}
