import type { Row } from './out/rows.js';
import { checkRecord, type ExportRecord } from './records.js';

const MOST_REPAIRS = 20;

/** For a required field that is damaged. None of them lets a text pass for the user's own. */
const STAND_INS: Readonly<Record<string, Row>> = {
  project: { name: 'recovered' },
  entity: { type: 'Concept' },
  thread: { kind: 'conversation', source: 'direct' },
  episode: { type: 'text', role: 'tool', provenance: 'tool', seenBy: 0 },
  fact: { kind: 'fact', rating: 0.5 },
};

/** A salvaged record without the fields and list items that are damaged, if it can do without them. */
export function mendRecord(row: Row): ExportRecord | undefined {
  for (let repairs = 0; repairs < MOST_REPAIRS; repairs++) {
    const checked = checkRecord(row);
    if (!('problem' in checked)) return checked;
    const [field, place] = [String(checked.path[0]), checked.path[1]];
    const value = row[field];
    const standIn =
      STAND_INS[String(row.record)]?.[field] ??
      (field.endsWith('At') && value !== 0 ? 0 : undefined);
    const mended =
      Array.isArray(value) && typeof place === 'number' ? value.toSpliced(place, 1) : standIn;
    if (mended === value) return undefined;
    row = { ...row, [field]: mended };
  }
  return undefined;
}
