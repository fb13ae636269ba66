import MarkdownIt from 'markdown-it';

/** A heading, or the tidied text between two. */
export interface Block {
  readonly text: string;
  readonly heading?: { readonly depth: number; readonly words: string };
}

type Tokens = ReturnType<typeof parser.parse>;

/** Characters parsed at once. A parser's tokens can take hundreds of times the memory of their text. */
const WINDOW = { usual: 2 ** 17, widest: 2 ** 22 } as const;
/** These are a token or three however long they are, so the window can grow to hold one. */
const UNDIVIDED = /^(?:fence|code_block|html_block|paragraph_open)$/;
const SHORTEST_WRAPPED = 50;
/** A row, a quotation, a tag, a badge or a field. */
const STARTS_ANEW = /^\s{0,12}(?:[|><]|\[?!\[|[*_]{0,2}[A-Z][\w ]{1,24}[*_]{0,2}:)/;

// Only where the blocks start is wanted, and reading what is in them would take most of the time.
const parser = new MarkdownIt('commonmark').disable(['inline', 'text_join', 'reference']);

/** Markdown as its headings and what lies between them. Their texts join up to all of it. */
export function* blocksOf(markdown: string): Generator<Block> {
  for (let from = 0; from < markdown.length;) {
    const { lines, tokens } = wholeBlocksAt(markdown, from);
    from += lines.reduce((length, line) => length + line.length + 1, 0);
    const ended = lines.map((line) => `${line}\n`);
    for (const { type, map } of tokens) if (type === 'paragraph_open' && map) tidy(ended, ...map);
    let done = 0;
    for (const [at, { type, tag, level, map }] of tokens.entries()) {
      if (type !== 'heading_open' || level > 0 || !map) continue;
      const heading = { depth: Number(tag.slice(1)), words: tokens[at + 1]?.content ?? '' };
      yield { text: ended.slice(done, map[0]).join('') };
      yield { text: ended.slice(...map).join(''), heading };
      done = map[1];
    }
    yield { text: ended.slice(done).join('') };
  }
}

/** A window's lines up to its last block, which may go on past it. A block that fills the window is cut. */
function wholeBlocksAt(markdown: string, from: number): { lines: string[]; tokens: Tokens } {
  for (let size: number = WINDOW.usual; ; size *= 2) {
    const end = markdown.indexOf('\n', from + size);
    const window = markdown.slice(from, end < 0 ? undefined : end);
    const [lines, tokens] = [window.split('\n'), parser.parse(window, {})];
    if (end < 0) return { lines, tokens };
    const last = tokens.findLastIndex(({ level, map }) => level === 0 && map);
    const [start = 0] = tokens[last]?.map ?? [];
    if (start > 0) return { lines: lines.slice(0, start), tokens: tokens.slice(0, last) };
    if (size >= WINDOW.widest || !UNDIVIDED.test(tokens[last]?.type ?? ''))
      return { lines, tokens };
  }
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
      ? line.replace(/ {2,}/g, ' ').replace(/----+/g, '---')
      : isJoined
        ? `${line.trimEnd()} `
        : line;
  }
}
