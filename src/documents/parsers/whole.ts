import { posix } from 'node:path';
import { visit } from 'jsonc-parser';
import type { DocumentParser } from '../../api/documents.js';
import { MARKDOWN_EXTENSIONS, outlineOf } from '../markdown.js';
import { wholeIfShort } from '../pieces.js';

const LINE_BY_LINE = ['.jsonl', '.ndjson'];
const JSON_EXTENSIONS = ['.json', ...LINE_BY_LINE];

/** Any other Markdown, text or JSON: all of its words, and no facts. */
export const wholeDocuments: DocumentParser = {
  type: 'full-doc',
  extensions: [...MARKDOWN_EXTENSIONS, '.txt', '.text', '.rst', '.adoc', ...JSON_EXTENSIONS],
  parse(file) {
    const extension = posix.extname(file.path).toLowerCase();
    if (MARKDOWN_EXTENSIONS.includes(extension)) {
      const { title, text, sections, warnings } = outlineOf(file);
      return { title, sections: wholeIfShort(text, sections), warnings };
    }
    if (!JSON_EXTENSIONS.includes(extension)) return { sections: [{ text: file.text.trim() }] };
    const fault = LINE_BY_LINE.includes(extension) ? faultInLines(file.text) : faultIn(file.text);
    return {
      sections: [{ text: withLetters(file.text).trim() }],
      warnings: fault ? [`${fault} is not valid JSON, and was taken as text.`] : [],
    };
  },
};

function faultIn(text: string): string | undefined {
  if (isJson(text)) return undefined;
  let offset: number | undefined;
  try {
    // Settings files have comments and trailing commas.
    visit(
      text,
      {
        onError: (_, at) => {
          offset = at;
          throw new Error('The first fault is enough');
        },
      },
      { allowTrailingComma: true },
    );
    return undefined;
  } catch {
    // With no offset, it is nested too deeply.
    return offset === undefined ? 'It' : `Line ${text.slice(0, offset).split('\n').length}`;
  }
}

function faultInLines(text: string): string | undefined {
  const at = text.split('\n').findIndex((line) => line.trim() !== '' && !isJson(line));
  return at < 0 ? undefined : `Line ${at + 1}`;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Some writers escape every letter past ASCII, which no search would find. */
function withLetters(json: string): string {
  return json.replace(/\\(?:\\|u(?!00[0-7])([\da-f]{4}))/gi, (escape, code?: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : escape,
  );
}
