import { oneLine } from './clip.js';
import { sentenceSpans, type Span } from './sentences.js';

// Agents write Markdown. This cuts it into the parts that can be quoted alone.

export interface Statement {
  /** On one line, without emphasis, list marks and link targets. */
  readonly text: string;
  /** A `check` is an item with a box to tick. */
  readonly form: 'sentence' | 'item' | 'check' | 'heading' | 'row' | 'code';
  /** Statements of one line, or of one block of code, share this. */
  readonly line: number;
  /** The place, in the list, of the heading or the lead-in that it stands under. */
  readonly under?: number;
}

const FENCE = /^\s{0,8}(?:```|~~~)/;
const HEADING = /^#{1,6} +|^(?=\*\*[^*]{2,120}\*\*[:：]?\s*$)/;
const LIST_MARK = /^\s{0,12}(?:[-*+•]|\d{1,2}[.)]) +(?:\[[ x]\] )?/;
/** Rules, boxes, table borders, and directives for the client's screen. */
const DECORATION = /^[\s`*_|:=─━═-]*$|─{4}|^::[\w-]+\{|^<\/?[\w-]+>$/;
const WRAPPED_LINE =
  /^((?!#|\*\*)[^\n|]{48,98}[^\s.:!?|*。：])\n(?= {0,4}(?:[A-Za-z("]|``?[^`]|\d+ [a-z]))/gm;
/** A shorter sentence says nothing alone, and joins the next. */
const SHORTEST_SENTENCE = 25;

export function statementsIn(markdown: string): Statement[] {
  const statements: Statement[] = [];
  let heading: number | undefined;
  let leadIn: number | undefined;
  let fenceStart: number | undefined;
  let line = 0;
  const add = (form: Statement['form'], text: string): void => {
    if (text) statements.push({ form, text, line, under: leadIn ?? heading });
  };

  for (const { index: start, 0: written } of unwrapped(markdown).matchAll(/[^\r\n]+/g)) {
    const end = start + written.length;
    line++;
    if (FENCE.test(written)) {
      if (fenceStart !== undefined) add('code', oneLine(markdown.slice(fenceStart, start)));
      fenceStart = fenceStart === undefined ? end : undefined;
      continue;
    }
    if (fenceStart !== undefined || DECORATION.test(written)) continue;
    if (HEADING.test(written)) {
      [heading, leadIn] = [undefined, undefined];
      add('heading', plain(written.replace(HEADING, '')));
      heading = statements.length - 1;
    } else if (written.trimStart().startsWith('|')) {
      add('row', plain(written.replace(/^\s*\||\|\s*$/g, '')));
    } else {
      const mark = LIST_MARK.exec(written)?.[0] ?? '';
      if (!mark) leadIn = undefined;
      for (const { start: from, end: to } of wholeSentences(written.slice(mark.length))) {
        const text = plain(written.slice(mark.length + from, mark.length + to));
        add(mark.includes('[') ? 'check' : mark ? 'item' : 'sentence', text);
      }
      if (!mark && /[:：]$/.test(statements.at(-1)?.text ?? '')) leadIn = statements.length - 1;
    }
  }
  // The text may have been cut off inside a block.
  if (fenceStart !== undefined) add('code', oneLine(markdown.slice(fenceStart)));
  return statements;
}

/** A commit message is wrapped by hand. The text keeps its length, so places in it stay true. */
function unwrapped(text: string): string {
  return text.replace(WRAPPED_LINE, '$1 ');
}

function wholeSentences(text: string): Span[] {
  const spans: Span[] = [];
  for (const span of sentenceSpans(text)) {
    const last = spans.at(-1);
    const before = last ? text.slice(last.start, last.end) : '';
    const isCutShort =
      Buffer.byteLength(before) < SHORTEST_SENTENCE || before.split('`').length % 2 === 0;
    if (last && isCutShort) spans[spans.length - 1] = { start: last.start, end: span.end };
    else spans.push(span);
  }
  return spans;
}

function plain(text: string): string {
  return oneLine(
    text
      .replace(/!?\[([^[\]]{1,200})\]\([^()\s]{1,500}\)/g, '$1')
      .replace(/(?<!\/)\*\*(?![/*]|\.\w)|^\s{0,8}> /g, ''),
  );
}
