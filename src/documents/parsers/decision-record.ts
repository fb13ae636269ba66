import { posix } from 'node:path';
import type { DocumentFact, DocumentFile, DocumentParser } from '../../api/documents.js';
import { namesIn } from '../../learn/things.js';
import { readDate } from '../dates.js';
import { fieldOf, leadOf, partOf, withFullStop } from '../fields.js';
import { MARKDOWN_EXTENSIONS, outlineOf, plain, type Markdown } from '../markdown.js';
import { wholeIfShort } from '../pieces.js';

const DECISION =
  /^(?:the |final )?decisions?(?: outcome| made| taken| and \w+)?$|^outcome$|^chosen option$/;
const CONTEXT = /^(?:context|problem|background|considered options)\b/;
const NAMED_AS_ONE =
  /(?:^|\/)adr[-_ ]?\d[^/]*$|(?:^|\/)(?:adrs?|decisions|decision[-_]records)\/\d[^/]*$/i;
const NUMBERED_TITLE = /^\[?(?:adr[-_ #]*(\d{1,6})\]?[\s.:—–-]*|(\d{1,6})\s*[.:—–-]\s+)/i;
const DECISION_CHARACTERS = 300;

/** The first that fits is the status: "Accepted, later superseded" is superseded. */
const STATUSES = {
  superseded: /\bsuper[sc]eded\b|\breplaced by\b/i,
  deprecated: /\b(?:deprecated|obsolete|retired|reverted)\b/i,
  rejected: /\b(?:rejected|declined|withdrawn|abandoned|not accepted)\b/i,
  accepted: /\b(?:accepted|approved|adopted|implemented|decided|active|done|final)\b/i,
  proposed: /\b(?:proposed|draft|pending|open|review|wip|on hold)\b/i,
} as const;
type Status = keyof typeof STATUSES;

/** Architecture decision records, in Nygard's layout or MADR's. */
export const decisionRecords: DocumentParser = {
  type: 'adr',
  extensions: MARKDOWN_EXTENSIONS,
  recognises(file) {
    if (/template|(?:^|\/)(?:readme|index)\.\w+$/i.test(posix.basename(file.path))) return false;
    const outline = outlineOf(file);
    const has = (label: RegExp): boolean => partOf(outline, label).length > 0;
    const hasStatus = fieldOf(outline, 'status') !== undefined;
    return NAMED_AS_ONE.test(file.path)
      ? has(DECISION) || hasStatus
      : has(DECISION) && has(CONTEXT) && (hasStatus || has(/^decision outcome$/));
  },
  parse(file) {
    const outline = outlineOf(file);
    const { id, title, number } = nameOf(file, outline);
    const said = fieldOf(outline, 'status') ?? '';
    const related = (names: string[], phrase: RegExp): string[] =>
      [fieldOf(outline, ...names) ?? '', ...[...said.matchAll(phrase)].map(([, rest = '']) => rest)]
        .flatMap(numbersIn)
        .filter((other) => other !== number)
        .map((other) => keyOf(file, other));
    const replacedBy = related(
      ['superseded by', 'superceded by', 'replaced by'],
      /(?<!(?:partly|partially|in part) )(?:super[sc]eded|replaced)[*_ ]+by(.*)/gi,
    );
    const replaces = related(
      ['supersedes', 'supercedes', 'replaces'],
      /(?<!(?:partly|partially) )\b(?:super[sc]edes|replaces)(.*)/gi,
    );
    const status = replacedBy.length > 0 ? 'superseded' : statusOf(said);
    const { date, warning } = readDate(
      fieldOf(outline, 'date', 'decision date', 'decided', 'decided on', 'created') ??
        /\d{4}-\d\d-\d\d/.exec(said.split('\n')[0] ?? '')?.[0],
    );

    const part = partOf(outline, DECISION);
    const decided = part.map(({ text }) => text).join('\n\n');
    const wasTaken = status !== 'proposed' && status !== 'rejected';
    const heading = wasTaken
      ? title
      : `${status === 'proposed' ? 'Only proposed' : 'Rejected'}: ${title}`;
    // A rejected record's "We will…" would read as a decision.
    const detail = wasTaken ? leadOf(decided, DECISION_CHARACTERS) : '';
    const fact: DocumentFact = {
      content: `${withFullStop(id ? `${heading} (${id})` : heading)} ${detail}`.trim(),
      kind: 'decision',
      attributes: { status, ...(id && { record: id }), ...(date && { date }) },
      files: namesIn(decided.slice(0, 4_000), false).flatMap(({ name, type }) =>
        type === 'File' ? name : [],
      ),
      importance: { proposed: 0.4, rejected: 0.6 }[status as string],
      isChoice: status === 'accepted',
      hasEnded: status === 'superseded' || status === 'deprecated',
      key: number === undefined ? undefined : keyOf(file, number),
      replaces: wasTaken ? replaces : [],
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
      warnings: [...outline.warnings, ...(warning ? [warning] : [])],
    };
  },
};

/** A record with no status was written down because it was taken. */
function statusOf(said: string): Status {
  const text = plain(
    said.replace(
      /(?:partly|partially|in part) super[sc]eded.*|\b(?:super[sc]edes|amend(?:s|ed by)).*/gi,
      '',
    ),
  );
  const statuses = Object.keys(STATUSES) as Status[];
  const fits = (status: Status, words: string): boolean => STATUSES[status].test(words);
  // What follows the first word may be about something else: "Accepted. The old API is deprecated."
  const opening = /\p{L}+(?: accepted| hold)?/iu.exec(text)?.[0] ?? '';
  if (fits('superseded', text)) return 'superseded';
  return (
    statuses.find((status) => fits(status, opening)) ??
    statuses.find((status) => fits(status, text)) ??
    'accepted'
  );
}

function nameOf(
  { path }: DocumentFile,
  outline: Markdown,
): { id?: string; title: string; number?: number } {
  const { name } = posix.parse(path);
  const written = outline.title ?? name.replace(/^(?:adr)?[-_ \d]+/i, '').replace(/[-_]+/g, ' ');
  const [prefix = '', ...inTitle] = NUMBERED_TITLE.exec(written) ?? [];
  // A file named after its day has no number.
  const digits =
    /^(?:adr[-_ ]?)?(\d{1,6})(?!\d|-\d\d-\d\d)/i.exec(name)?.[1] ?? inTitle.find(Boolean);
  const title =
    written
      .slice(prefix.length)
      .replace(/^adr: */i, '')
      .replace(/\.$/, '') || name;
  return digits === undefined ? { title } : { title, id: `ADR-${digits}`, number: Number(digits) };
}

/** The records that a phrase points to: by a link's file, by "ADR-7", or by a bare number. */
function numbersIn(phrase: string): number[] {
  const undated = phrase.slice(0, 500).replace(/\d{4}-\d\d-\d\d/g, '');
  const pointed = [...undated.matchAll(/\badr[-_ #]*(\d{1,6})\b|[(/](\d{1,6})-[^()/]*\.md/gi)];
  const bare = /^[\s:*[#]*((?:\d{1,6}(?:, | and )?)+)/.exec(undated)?.[1]?.match(/\d+/g) ?? [];
  return [
    ...new Set([...pointed.map(([, named, linked]) => named ?? linked), ...bare].map(Number)),
  ];
}

/** Each folder numbers its own records. */
function keyOf({ path }: DocumentFile, number: number): string {
  return `${posix.dirname(path)}#${number}`;
}
