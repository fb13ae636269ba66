import { posix } from 'node:path';
import type { DocumentFact, DocumentParser } from '../../api/documents.js';
import { clip } from '../../text/clip.js';
import { leadOf, listItems, partOf, tableIn, withFullStop } from '../fields.js';
import { MARKDOWN_EXTENSIONS, outlineOf, type Markdown, type Section } from '../markdown.js';
import { wholeIfShort } from '../pieces.js';

const PURPOSE =
  /^(?:(?:project|repository|repo) )?(?:overview|purpose|about(?: th(?:is|e) project)?|description|context|summary|introduction|what (?:is )?this(?: is)?)$/;
const STACK =
  /^(?:(?:tech(?:nology|nical)? )?stack|technolog(?:y|ies)(?: used)?|built with|dependencies)$/;
const ARCHITECTURE =
  /^(?:(?:high level|system|code|project) )?(?:architecture(?: overview)?|design|structure)$/;
const BOILERPLATE =
  /^This (?:file|document) (?:provides|contains|gives|is)\b|^(?:\S+ ){0,2}\S*[^\s.。]$/;
const FACT_CHARACTERS = 260;
/** What one folder of many is for would crowd the index. */
const IMPORTANCE = { top: 0.65, nested: 0.4 } as const;

/** README, CLAUDE.md and AGENTS.md: what a project is for, what it is built with, and how. */
export const overviews: DocumentParser = {
  type: 'project-overview',
  extensions: MARKDOWN_EXTENSIONS,
  recognises: ({ path }) =>
    /^(?:readme|claude|agents)(?:\.local|\.override)?\.\w+$/i.test(posix.basename(path)),
  parse(file) {
    const outline = outlineOf(file);
    const folder = posix.dirname(file.path);
    const isTop =
      ['.', '.claude', '.github'].includes(folder) ||
      posix.isAbsolute(folder) ||
      /^\w:/.test(folder);
    const found = [
      summarised('Purpose', [...partOf(outline, PURPOSE, 1), ...openingOf(outline)], prose),
      summarised(
        'Stack',
        partOf(outline, STACK).slice(0, 1).map(withChildren(outline, STACK)),
        list,
      ),
      summarised('Architecture', partOf(outline, ARCHITECTURE, 1), prose),
    ].filter((each) => each !== undefined);
    const factsOf = (section: Section): DocumentFact[] =>
      found
        .filter(({ headings }) => headings === section.headings)
        .map(({ aspect, summary }) => ({
          content: withFullStop(`${aspect}${isTop ? '' : ` of ${folder}`}: ${summary}`),
          predicate: `HAS_${aspect.toUpperCase()}`,
          importance: isTop ? IMPORTANCE.top : IMPORTANCE.nested,
        }));
    return {
      title: outline.title,
      sections: wholeIfShort(
        outline.text,
        outline.sections.map((section) => ({ ...section, facts: factsOf(section) })),
      ),
      warnings: outline.warnings,
    };
  },
};

function summarised(
  aspect: string,
  sections: readonly Section[],
  summarise: (text: string) => string,
): { aspect: string; summary: string; headings: Section['headings'] } | undefined {
  for (const { text, headings } of sections.slice(0, 4)) {
    const summary = summarise(text);
    if (summary) return { aspect, summary, headings };
  }
  return undefined;
}

/** What stands under the title, or with no title at the very top. */
function openingOf({ sections, title, frontMatter }: Markdown): Section[] {
  const hasFrontMatter = Object.keys(frontMatter).length > 0;
  return sections
    .slice(title === undefined && !hasFrontMatter ? 0 : 1, 2)
    .filter(({ headings }) => headings.length === 0);
}

function withChildren(outline: Markdown, label: RegExp): (section: Section) => Section {
  return (section) => ({
    ...section,
    text: partOf(outline, label)
      .map(({ text }) => text)
      .join('\n\n'),
  });
}

function prose(text: string): string {
  return leadOf(text, FACT_CHARACTERS, BOILERPLATE);
}

/** A stack is a list or a table as a rule. */
function list(text: string): string {
  const rows = tableIn(text.slice(0, 6_000))
    .slice(2)
    .map((row) => row.slice(0, 2).filter(Boolean).join(': '));
  const entries = [...listItems(text), ...rows].map((entry) => clip(entry.replace(/\.$/, ''), 60));
  return entries.length > 0
    ? clip(entries.join('; '), FACT_CHARACTERS)
    : leadOf(text, FACT_CHARACTERS);
}
