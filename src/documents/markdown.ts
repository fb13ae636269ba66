import MarkdownIt from 'markdown-it';
import { parse as parseYaml } from 'yaml';
import type { DocumentFile } from '../api/documents.js';
import { isObject, type Json } from '../clients/json.js';
import { oneLine } from '../text/clip.js';

export interface Section {
  /** Without the title. Empty for what comes before the first heading. */
  readonly headings: readonly string[];
  /** Its own heading, as `labelOf` gives it. */
  readonly label: string;
  readonly text: string;
}

export interface Markdown {
  /** Its keys are as `labelOf` gives them. */
  readonly frontMatter: Json;
  readonly title?: string;
  /** All of it, tidied as its sections are. */
  readonly text: string;
  readonly sections: readonly Section[];
  readonly warnings: readonly string[];
}

export const MARKDOWN_EXTENSIONS = ['.md', '.markdown', '.mdx', '.mdc'];

const FRONT_MATTER = /^\s{0,8}---[ \t]*\n(?=[\w#"'])([^]{0,20000}?)\n(?:---|\.\.\.)[ \t]*(?:\n|$)/;
const LONGEST_HEADING = 200;
const SHORTEST_WRAPPED = 50;
/** A row, a quotation, a tag, a badge or a field. */
const STARTS_ANEW = /^\s{0,12}(?:[|><]|\[?!\[|[*_]{0,2}[A-Z][\w ]{1,24}[*_]{0,2}:)/;

// Only where the blocks start is wanted, and reading what is in them would take most of the time.
const blocks = new MarkdownIt('commonmark').disable(['inline', 'text_join', 'reference']);
const outlines = new WeakMap<DocumentFile, Markdown>();

/** Remembered, since several parsers look at one file. */
export function outlineOf(file: DocumentFile): Markdown {
  const outline = outlines.get(file) ?? readMarkdown(file.text);
  outlines.set(file, outline);
  return outline;
}

function readMarkdown(whole: string): Markdown {
  const [front = '', yaml] = FRONT_MATTER.exec(whole) ?? [];
  const frontMatter = yaml === undefined ? {} : readYaml(yaml);
  const lines = whole.slice(front.length).split('\n');
  const tokens = blocks.parse(lines.join('\n'), {});
  const found = tokens.flatMap(({ type, tag, level, map }, at) =>
    type === 'heading_open' && level === 0 && map
      ? {
          depth: Number(tag.slice(1)),
          text: plain(tokens[at + 1]?.content.slice(0, LONGEST_HEADING) ?? ''),
          from: map[0],
          to: map[1],
        }
      : [],
  );
  // The first heading is the title if nothing else is as large, or if it is an <h1>.
  const [first] = found;
  const hasTitle =
    first && (first.depth === 1 || found.slice(1).every(({ depth }) => depth > first.depth));
  const ended = lines.map((line) => `${line}\n`);
  for (const { type, map } of tokens) if (type === 'paragraph_open' && map) tidy(ended, ...map);
  const between = (from: number, to?: number): string =>
    ended.slice(from, to).join('').replace(/^\n+/, '').trimEnd();

  const above: typeof found = [];
  const sections: Section[] = [
    { headings: [], label: '', text: [yaml, between(0, first?.from)].join('\n\n').trim() },
    ...found.map((heading, at) => {
      while ((above.at(-1)?.depth ?? 0) >= heading.depth) above.pop();
      if (at > 0 || !hasTitle) above.push(heading);
      return {
        headings: above.map(({ text }) => text),
        label: above.length > 0 ? labelOf(heading.text) : '',
        text: between(heading.to, found[at + 1]?.from),
      };
    }),
  ];
  const named = frontMatter?.title;
  return {
    frontMatter: frontMatter ?? {},
    title: hasTitle ? first.text : typeof named === 'string' ? named : undefined,
    text: front + between(0),
    sections,
    warnings: frontMatter ? [] : ['Its front matter is not valid YAML, and was taken as text.'],
  };
}

/** Joins the lines that an editor wrapped, so that a sentence is quoted whole, and takes the padding out of tables. */
function tidy(lines: string[], from: number, to: number): void {
  let isJoined = false;
  for (let at = from; at < to; at++) {
    const line: string = (isJoined ? lines[at]?.trimStart() : lines[at]) ?? '';
    const isRow: boolean = line.startsWith('|');
    isJoined =
      !isRow &&
      at + 1 < to &&
      line.length > SHORTEST_WRAPPED &&
      !STARTS_ANEW.test(lines[at + 1] ?? '');
    lines[at] = isRow
      ? line.replace(/ {2,}/g, ' ').replace(/-{4,}/g, '---')
      : isJoined
        ? `${line.trimEnd()} `
        : line;
  }
}

function readYaml(yaml: string): Json | undefined {
  try {
    // Every value stays the text that was written: "007" is an id, and a date is read by our rules.
    const fields: unknown = parseYaml(yaml, { schema: 'failsafe', logLevel: 'error' });
    return isObject(fields)
      ? Object.fromEntries(Object.entries(fields).map(([key, value]) => [labelOf(key), value]))
      : {};
  } catch {
    return undefined;
  }
}

/** One line, without images, link targets, tags and emphasis. Code keeps its backticks. */
export function plain(markdown: string): string {
  return oneLine(
    markdown
      .replace(/!\[[^[\]]{0,300}\]\([^()]{0,1000}\)/g, '')
      .replace(/\[([^[\]]{0,300})\](?:\([^()]{0,1000}\)|\[[^[\]]{0,100}\])/g, '$1')
      .replace(
        /(`[^`\n]{1,200}`)|<\/?(?:a|b|i|p|br|em|img|div|span|strong|h\d)\b[^<>]{0,500}>|<!--[^]{0,2000}?-->|\*\*|\{#[\w-]+\}/g,
        '$1',
      ),
  );
}

/** The same for "2. Tech Stack:", "TECH_STACK" and "🛠 Tech stack". */
export function labelOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .replace(/^(?: ?\d+ )+|^ /, '')
    .trim();
}
