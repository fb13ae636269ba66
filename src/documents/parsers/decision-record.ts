import { posix } from 'node:path';
import type { DocumentFact, DocumentFile, DocumentParser } from '../../api/documents.js';
import { quote } from '../../errors.js';
import { namesIn } from '../../learn/things.js';
import { readDate } from '../dates.js';
import { fieldOf, leadOf, partOf, withFullStop } from '../fields.js';
import { MARKDOWN_EXTENSIONS, outlineOf, type Markdown } from '../markdown.js';
import { wholeIfShort } from '../pieces.js';
import { recordNamed, recordPath, recordsAfter, statusIn, type Status } from './record-status.js';

const DECISION =
  /^(?:the |final )?decisions?(?: outcome| made| taken| and \w+)?$|^outcome$|^chosen option$/;
const CONTEXT = /^(?:context|problem|background|considered options)\b/;
const NAMED_AS_ONE =
  /(?:^|\/)adr[-_ ]?\d[^/]*$|(?:^|\/)(?:adrs?|decisions|decision[-_]records)\/\d[^/]*$/i;
const TEMPLATE = /^(?:adr)?[-_ 0]*template|[-_]template$/i;
const LINKS = /^(?:links|related(?: \w+)?|more information)$/;
const NUMBERED_TITLE = /^\[?(?:adr[-_ #]*(\d{1,6})\]?[\s.:—–-]*|(\d{1,6})\s*[.:—–-]\s+)/i;
const DECISION_CHARACTERS = 300;

/** How one that was not taken is worded, so that nobody reads it as a decision. */
const NOT_TAKEN: Partial<Record<Status | 'unknown', { label: string; importance: number }>> = {
  proposed: { label: 'Only proposed', importance: 0.4 },
  unknown: { label: 'Of unknown status', importance: 0.4 },
  rejected: { label: 'Rejected', importance: 0.6 },
};

/** Architecture decision records, in Nygard's layout or MADR's. */
export const decisionRecords: DocumentParser = {
  type: 'adr',
  extensions: MARKDOWN_EXTENSIONS,
  recognises(file) {
    const { dir, name } = recordPath(file.path);
    const isNamed = NAMED_AS_ONE.test(`${dir}/${name}`);
    if (
      TEMPLATE.test(name) ||
      (!isNamed && /^(?:readme|claude|agents)\./i.test(posix.basename(file.path)))
    )
      return false;
    const outline = outlineOf(file);
    const has = (label: RegExp): boolean => partOf(outline, label).length > 0;
    const hasStatus = fieldOf(outline, 'status') !== undefined;
    return isNamed
      ? has(DECISION) || hasStatus
      : has(DECISION) && has(CONTEXT) && (hasStatus || has(/^decision outcome$/));
  },
  parse(file) {
    const outline = outlineOf(file);
    const { id, title, key, day } = nameOf(file, outline);
    const said = fieldOf(outline, 'status') ?? '';
    const links = partOf(outline, LINKS)[0]?.text.slice(0, 4_000) ?? '';
    const related = (phrase: RegExp, ...fields: string[]): string[] => {
      const field = fieldOf(outline, ...fields);
      const text = [said, links, field && `${fields[0]} ${field}`].join('\n');
      return [...new Set(recordsAfter(phrase, text))]
        .map((other) => keyOf(file, other))
        .filter((other) => other !== key);
    };
    const replacedBy = related(
      /^(?:super[sc]eded|replaced) by\b/i,
      'superseded by',
      'superceded by',
      'replaced by',
    );
    const replaces = related(
      /^(?:super[sc]edes|replaces)\b/i,
      'supersedes',
      'supercedes',
      'replaces',
    );
    // A record with no status was written down because it was taken.
    const status =
      replacedBy.length > 0
        ? 'superseded'
        : (statusIn(said) ?? (said && replaces.length === 0 ? 'unknown' : 'accepted'));
    const { date, warning } = readDate(
      fieldOf(outline, 'date', 'decision date', 'decided', 'decided on', 'created') ??
        day ??
        /\d{4}-\d\d-\d\d/.exec(/^.*accepted.*/im.exec(said)?.[0] ?? said.split('\n')[0] ?? '')?.[0],
    );

    const part = partOf(outline, DECISION);
    const decided = part.map(({ text }) => text).join('\n\n');
    const notTaken = NOT_TAKEN[status];
    const heading = notTaken ? `${notTaken.label}: ${title}` : title;
    const detail = notTaken ? '' : leadOf(decided, DECISION_CHARACTERS);
    const fact: DocumentFact = {
      content: `${withFullStop(id ? `${heading} (${id})` : heading)} ${detail}`.trim(),
      kind: 'decision',
      attributes: { status, ...(id && { record: id }), ...(date && { date }) },
      files: namesIn(decided.slice(0, 4_000), false).flatMap(({ name, type }) =>
        type === 'File' ? name : [],
      ),
      importance: notTaken?.importance,
      isChoice: status === 'accepted',
      hasEnded: status === 'superseded' || status === 'deprecated',
      key,
      replaces: notTaken ? [] : replaces,
      replacedBy,
    };
    const home =
      part.find(({ text }) => text !== '') ?? outline.sections.find(({ text }) => text !== '');
    return {
      title: `${id ? `${id}: ` : ''}${title}${status === 'accepted' ? '' : ` (${status})`}`,
      date,
      sections: wholeIfShort(
        outline.text,
        outline.sections.map((section) =>
          section === home ? { ...section, facts: [fact] } : section,
        ),
      ),
      warnings: [
        ...outline.warnings,
        ...(warning ? [warning] : []),
        ...(status === 'unknown'
          ? [
              `Its status ${quote(said)} is not one of accepted, proposed, rejected, deprecated and superseded, so it does not count as decided.`,
            ]
          : []),
      ],
    };
  },
};

function nameOf(
  file: DocumentFile,
  outline: Markdown,
): { id?: string; title: string; key?: string; day?: string } {
  const { name } = recordPath(file.path);
  const written = outline.title ?? name.replace(/^(?:adr)?[-_ \d]+/i, '').replace(/[-_]+/g, ' ');
  const [prefix = '', ...inTitle] = NUMBERED_TITLE.exec(written) ?? [];
  const inName = recordNamed(name);
  const { id, digits, day } =
    inName.id === undefined ? recordNamed(inTitle.find(Boolean) ?? '') : inName;
  const title =
    written
      .slice(prefix.length)
      .replace(/^adr: */i, '')
      .replace(/\.$/, '') || name;
  return { title, day, id: digits && `ADR-${digits}`, key: id && keyOf(file, id) };
}

/** Each folder numbers its own records. */
function keyOf({ path }: DocumentFile, id: string): string {
  return `${recordPath(path).dir}#${id}`;
}
