import { parse as parseYaml } from 'yaml';
import type { DocumentFile } from '../api/documents.js';
import { safelyClipped } from '../archive/redact.js';
import { isObject, type Json } from '../clients/json.js';
import { oneLine } from '../text/clip.js';
import { blocksOf } from './blocks.js';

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
/** Each costs far more memory than its line. Any further ones stay in the text. */
const MOST_HEADINGS = 100_000;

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
  const { opening, found, text } = divided(whole.slice(front.length));
  // The first heading is the title if nothing else is as large, or if it is an <h1>.
  const [first] = found;
  const hasTitle =
    first && (first.depth === 1 || found.slice(1).every(({ depth }) => depth > first.depth));

  const above: typeof found = [];
  const sections: Section[] = [
    { headings: [], label: '', text: [yaml, trimmed(opening)].join('\n\n').trim() },
    ...found.map((heading, at) => {
      while ((above.at(-1)?.depth ?? 0) >= heading.depth) above.pop();
      if (at > 0 || !hasTitle) above.push(heading);
      return {
        headings: above.map(({ text }) => text),
        label: above.length > 0 ? labelOf(heading.text) : '',
        text: trimmed(heading.below),
      };
    }),
  ];
  const named = frontMatter?.title;
  return {
    frontMatter: frontMatter ?? {},
    title: hasTitle
      ? first.text
      : typeof named === 'string'
        ? safelyClipped(named, LONGEST_HEADING)
        : undefined,
    text: front + trimmed(text),
    sections,
    warnings: frontMatter ? [] : ['Its front matter is not valid YAML, and was taken as text.'],
  };
}

interface Heading {
  readonly depth: number;
  readonly text: string;
  below: string;
}

function divided(markdown: string): { opening: string; found: Heading[]; text: string } {
  const top = { below: '' };
  const found: Heading[] = [];
  let text = '';
  for (const { heading, text: written } of blocksOf(markdown)) {
    text += written;
    if (heading && found.length < MOST_HEADINGS)
      found.push({
        depth: heading.depth,
        text: plain(heading.words.slice(0, LONGEST_HEADING)),
        below: '',
      });
    else (found.at(-1) ?? top).below += written;
  }
  return { opening: top.below, found, text };
}

function trimmed(text: string): string {
  return text.replace(/^\n+/, '').trimEnd();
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
