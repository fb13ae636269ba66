import { linesOf } from '../clients/lines.js';
import { ourCommand } from '../config/command.js';
import { placeOfJsonError, ThreadloreError } from '../errors.js';
import { VERSION } from '../package.js';
import { EXPORT_HEAD } from './marks.js';
import type { Row } from './out/rows.js';
import { checkRecord, EXPORT_VERSION, type ExportRecord } from './records.js';

/** The last line shows that none is missing. */
export function* jsonLines(records: Iterable<Row>): Generator<string> {
  // Escaped, so that a bare one shows that the file was saved in another encoding since.
  const line = (record: Row): string =>
    `${JSON.stringify(record).replaceAll('\ufffd', '\\ufffd')}\n`;
  yield line({
    record: EXPORT_HEAD,
    version: EXPORT_VERSION,
    writtenBy: VERSION,
    writtenAt: Date.now(),
  });
  let count = 0;
  for (const record of records) {
    count++;
    yield line(record);
  }
  yield line({ record: 'end', records: count });
}

/** The records of an export, some at a time. It throws at the first fault, which may be at the very end. */
export async function* readExport(path: string): AsyncGenerator<ExportRecord[]> {
  const fault = (problem: string): ThreadloreError =>
    new ThreadloreError('STORE_ERROR', `Cannot restore ${path}: ${problem}`);
  let [number, count, state] = [0, 0, 'start' as 'start' | 'records' | 'ended'];

  const read = (text: string | undefined): ExportRecord[] => {
    number++;
    if (text?.trim() === '') return [];
    const [row, problem] = parseLine(text);
    if (state === 'start') {
      const refusal = refuseHead(row);
      if (refusal) throw fault(refusal);
      state = 'records';
      return [];
    }
    if (state === 'ended')
      throw fault(`line ${number} follows its end. Restore each export by itself.`);
    if (!row)
      throw fault(`line ${number} ${problem}. If it was cut short or changed, use another copy.`);
    if (row.record === 'end') {
      if (row.records !== count)
        throw fault(
          `it has ${count} records, and its last line says ${String(row.records)}. If you took lines out on purpose, correct that number.`,
        );
      state = 'ended';
      return [];
    }
    count++;
    const record = checkRecord(row);
    if ('problem' in record)
      throw fault(`on line ${number}, ${record.problem}. Correct that, or use another copy.`);
    return [record];
  };

  for await (const lines of linesOf(path, 0)) yield lines.flatMap(({ text }) => read(text));
  if (state === 'start')
    throw fault(`it is empty. Give a file that "${ourCommand('export')}" wrote.`);
  if (state === 'records') throw fault(`it was cut short after line ${number}. Use a whole copy.`);
}

function parseLine(text: string | undefined): [Row] | [undefined, string] {
  if (text === undefined) return [undefined, 'is over 64 MB'];
  if (text.includes('\ufffd')) return [undefined, 'is not UTF-8'];
  try {
    const parsed: unknown = JSON.parse(text.trim());
    return typeof parsed === 'object' && parsed !== null
      ? [parsed as Row]
      : [undefined, 'is not a record'];
  } catch (error) {
    return [undefined, `is not JSON${placeOfJsonError(error)}`];
  }
}

function refuseHead(row: Row | undefined): string | undefined {
  if (row?.record !== EXPORT_HEAD || typeof row.version !== 'number')
    return `it is neither an export in JSON Lines nor a backup. For transcripts and documents, use "${ourCommand('import')}". A Markdown export is only for reading.`;
  return row.version > EXPORT_VERSION
    ? `it was written by a newer Threadlore (export version ${row.version}; this one knows up to ${EXPORT_VERSION}). Upgrade Threadlore.`
    : undefined;
}
