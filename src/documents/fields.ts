import { items, scalar } from '../clients/json.js';
import { clip } from '../text/clip.js';
import { sentences } from '../text/sentences.js';
import { labelOf, plain, type Markdown, type Section } from './markdown.js';

// What people write in a document's head and under its headings, in the many ways that they do.

/** What is further down a section is prose, whatever it looks like. */
const READ_CHARACTERS = 6_000;
const MOST_COLUMNS = 20;
const FIELD = /^[\s>*+|_-]{0,12}(\p{L}[\p{L} _-]{1,24}?)[*_ ]{0,4}[:|][*_]{0,3}(.*)/u;
const LIST_MARK = /^\s*(?:[-*+]|\d{1,3}[.)])\s+(?:\[[ xX]\]\s+)?/;
const ASIDE =
  /^[\s>*_]{0,12}(?:\[!\w+\]|\W{0,4}(?:note|warning|important|caution|deprecated)[*_]{0,2}[:!])/i;
const NOT_PROSE = /^\s*(?:\||<|\[!|!\[|import |\[[^\]]+\]:)|^[^\S ]*[-=*_ ]{3,}$/;

/** "Status: accepted" as a line, a list item or a table's row; also several to a line, in bold. */
export function fieldsIn(text: string): Map<string, string> {
  const fields = fieldsAcross(text.slice(0, READ_CHARACTERS));
  const lines = text
    .slice(0, READ_CHARACTERS)
    .split(/\n|(?<![ |·])[ |·]+(?=\*\*[\w ]{2,24}(?::\*\*|\*\*:))/);
  for (const line of lines) {
    const [, name, value = ''] = FIELD.exec(line) ?? [];
    const cleaned = value.replace(/^[\s|:*_]+/, '').replace(/(?<![\s|])[\s|]+$/, '');
    if (name && cleaned && !fields.has(labelOf(name))) fields.set(labelOf(name), cleaned);
  }
  return fields;
}

/** A table with the names in its head and one row of values. */
function fieldsAcross(text: string): Map<string, string> {
  const [head = [], , values = [], more] = tableIn(text);
  const isAcross =
    head.some((name) => labelOf(name) === 'status') &&
    head.length > 1 &&
    !more &&
    !/^(?:date|deciders|authors?)$/.test(labelOf(values[0] ?? ''));
  return new Map(isAcross ? head.map((name, at) => [labelOf(name), values[at] ?? '']) : []);
}

/** The rows of a text's tables, with the line under a head among them. */
export function tableIn(text: string): string[][] {
  return text
    .split('\n')
    .filter((line) => line.startsWith('|'))
    .map((line) => line.replace(/\| *$/, '').split('|', MOST_COLUMNS).slice(1).map(plain));
}

/** The first of some fields that the front matter, the document's head or a section of that name has. */
export function fieldOf(
  { frontMatter, sections }: Markdown,
  ...names: string[]
): string | undefined {
  const head = fieldsIn(
    sections
      .slice(0, 4)
      .filter(({ label }) => /^(?:|status|meta ?data|details)$/.test(label))
      .map(({ text }) => text)
      .join('\n'),
  );
  for (const name of names) {
    const given = frontMatter[name];
    const value =
      (typeof given === 'string' ? given : items(given).map(scalar).join(', ')) ||
      sections.find(({ label }) => label === name)?.text.slice(0, READ_CHARACTERS) ||
      head.get(name);
    if (value) return value.trim();
  }
  return undefined;
}

/** The first section whose heading fits, with those below it. */
export function partOf({ sections }: Markdown, label: RegExp, deepest = Infinity): Section[] {
  const start = sections.findIndex(
    (section) => section.headings.length <= deepest && label.test(section.label),
  );
  const depth = sections[start]?.headings.length;
  if (depth === undefined) return [];
  const end = sections.findIndex(({ headings }, at) => at > start && headings.length <= depth);
  return sections.slice(start, end < 0 ? undefined : end);
}

export function listItems(text: string): string[] {
  return withoutCode(text)
    .split('\n')
    .filter((line) => LIST_MARK.test(line))
    .map((line) => plain(line.replace(LIST_MARK, '')));
}

/** How a text opens, in whole sentences and on one line. Badges, tables and code are passed over. */
export function leadOf(text: string, characters: number, skipped?: RegExp): string {
  const [first = '', second = ''] = withoutCode(text)
    .split(/\n[ \t]*\n/)
    .filter((paragraph) => !ASIDE.test(paragraph) && !isMostlyLinks(paragraph))
    .map((paragraph) => {
      const lines = paragraph.split('\n').filter((line) => !NOT_PROSE.test(line));
      const joined = lines.map((line, at) =>
        line
          .replace(/^\s*> ?/, '')
          .replace(LIST_MARK, at > 0 && !/[:.;]\s*$/.test(lines[at - 1] ?? '') ? '; ' : ''),
      );
      return plain(joined.join(' ')).replaceAll(' ; ', '; ');
    })
    .filter((paragraph) => /\p{L}/u.test(paragraph) && !skipped?.test(paragraph));
  const [opening = '', ...rest] = sentences(first.endsWith(':') ? `${first} ${second}` : first);
  let lead = opening;
  for (const sentence of rest) {
    if (lead.length + sentence.length >= characters) break;
    lead += ` ${sentence}`;
  }
  return clip(lead, characters);
}

export function withFullStop(text: string): string {
  return /[.!?…。]$/.test(text) ? text : `${text.replace(/[:;,]$/, '')}.`;
}

function withoutCode(text: string): string {
  return text
    .slice(0, READ_CHARACTERS)
    .replace(/^ {0,8}(```|~~~)[^]*?(?:^ {0,8}\1.*|(?![^]))|<!--[^]*?(?:-->|(?![^]))/gm, '');
}

/** A table of contents, or a row of translations. */
function isMostlyLinks(paragraph: string): boolean {
  const letters = (text: string): number => plain(text).replace(/\P{L}/gu, '').length;
  return (
    letters(paragraph.replace(/\[[^[\]]{0,300}\]\([^()]{0,1000}\)/g, '')) < letters(paragraph) / 3
  );
}
