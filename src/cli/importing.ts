import type { ImportedFile, ImportedMemories, IngestResult } from '../api/results.js';
import { keepHeapSmall } from '../config/heap.js';
import type { Facade } from '../memory.js';
import { plural, table } from './format.js';
import { finishLocalWork } from './observing.js';
import { warn } from './output.js';
import { Progress } from './progress.js';

/** The transcripts stay where they are, so an import need not wait for the disk at each step. */
export const FOR_IMPORT = { isDurable: false } as const;

/** Imports, and finishes the work that follows from it. */
export async function importAndLearn(
  facade: Facade,
  request: Parameters<Facade['import']>[0],
): Promise<IngestResult> {
  keepHeapSmall();
  const progress = new Progress('Reading');
  const result = await facade
    .import(request, { onProgress: progress.update, leavesVectors: true })
    .finally(() => progress.clear());
  for (const { path, problem } of [...result.warnings, ...result.problems])
    warn(`threadlore: ${path}: ${problem}`);
  if (!request.dryRun) await finishLocalWork(facade);
  return result;
}

export function describeImport({
  messages,
  threads,
  skipped,
  documents,
  memories = [],
  planned,
}: IngestResult): string {
  if (planned) return describePlan(planned);
  const { imported, pieces, facts, unchanged, removed, projects } = documents;
  const hasDocuments = imported + unchanged > 0;
  const reasons = [
    [skipped.broken, 'broken line'],
    [skipped.unknown, 'line of an unknown kind', 'lines of an unknown kind'],
    [skipped.oversized, 'line over 64 MB', 'lines over 64 MB'],
    [skipped.excluded, messages > 0 || !hasDocuments ? 'excluded message' : 'excluded file'],
    [skipped.forgotten, messages > 0 || !hasDocuments ? 'forgotten message' : 'forgotten piece'],
  ] as const;
  const left = reasons.flatMap(([count, one, many]) => (count > 0 ? plural(count, one, many) : []));
  return [
    messages > 0 && `Imported ${plural(messages, 'message')} in ${plural(threads, 'thread')}.`,
    imported > 0 &&
      `Imported ${plural(imported, 'file')} into ${projects.join(', ')}: ${plural(pieces, 'piece')}, ${plural(facts, 'fact')}.`,
    ...memories.flatMap(describeMemories),
    messages + imported === 0 &&
      memories.every((each) => each.imported + each.removed === 0) &&
      'Found nothing new to import.',
    unchanged > 0 && `${plural(unchanged, 'file')} had not changed.`,
    removed > 0 && `Removed ${plural(removed, 'file')}, now moved, gone or empty.`,
    left.length > 0 && `Skipped ${left.join(', ')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function describeMemories(counts: ImportedMemories): string[] {
  const { source, imported, pieces, facts, removed, projects } = counts;
  return [
    imported > 0 &&
      `Imported ${plural(pieces, 'note')} with ${plural(facts, 'fact')} from ${source} into ${projects.join(', ')}.`,
    removed > 0 && `Removed ${plural(removed, 'entry', 'entries')} that ${source} no longer has.`,
  ].filter((sentence) => sentence !== false);
}

function describePlan(planned: readonly ImportedFile[]): string {
  if (planned.length === 0) return 'Found nothing to import.';
  const rows = planned.map(({ type, project = '', pieces = '', facts = '', path }) => [
    type,
    project,
    `${pieces}`,
    `${facts}`,
    path,
  ]);
  return `${table([['TYPE', 'PROJECT', 'PIECES', 'FACTS', 'FILE'], ...rows])}\n\nWould read ${plural(planned.length, 'file')}. Nothing was stored.`;
}
