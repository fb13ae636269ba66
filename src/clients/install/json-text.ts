import {
  createScanner,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type JSONPath,
  type Node,
  type ParseError,
  type Segment,
} from 'jsonc-parser';

// jsonc-parser's own edits reformat the lines around them and can take comments along. These touch
// nothing but the item, so that removing what was added gives back the very same bytes.

const DEEPEST = 500;

export function valueAt(text: string, path: JSONPath): unknown {
  const node = nodeAt(text, path);
  return node && (JSON.parse(JSON.stringify(getNodeValue(node))) as unknown);
}

/** Sets a property, or an element; index -1 appends. Missing parents are made. */
export function withValue(text: string, path: JSONPath, value: unknown): string {
  // On a line of its own, or a comment would swallow it.
  const start = nodeAt(text, []) ? text : `${text}${isUnended(text) ? eolOf(text) : ''}{}\n`;
  const [key, parentPath] = [path.at(-1) ?? '', path.slice(0, -1)];
  const existing = key === -1 ? undefined : nodeAt(start, path);
  if (existing)
    return splice(
      start,
      existing.offset,
      existing.length,
      render(start, value, indentAt(start, existing.offset)),
    );

  const parent = nodeAt(start, parentPath);
  if (!parent)
    return withValue(start, parentPath, typeof key === 'number' ? [value] : { [key]: value });
  if (parent.type !== (typeof key === 'number' ? 'array' : 'object')) {
    throw new Error(
      `${parentPath.length > 0 ? `"${parentPath.join('.')}"` : 'its top level'} is not ${typeof key === 'number' ? 'a list' : 'an object'}`,
    );
  }
  const last = parent.children?.at(-1);
  const outer = indentAt(start, parent.offset);
  const indent =
    last && indentAt(start, last.offset) !== outer
      ? indentAt(start, last.offset)
      : outer + unitOf(start);
  const item = `${eolOf(start)}${indent}${typeof key === 'number' ? '' : `${JSON.stringify(key)}: `}${render(start, value, indent)}`;
  if (last) return splice(start, last.offset + last.length, 0, `,${item}`);
  return splice(
    start,
    parent.offset + 1,
    0,
    parent.length === 2 ? `${item}${eolOf(start)}${outer}` : item,
  );
}

export function withoutValue(text: string, path: JSONPath): string {
  const value = nodeAt(text, path);
  const item = value?.parent?.type === 'property' ? value.parent : value;
  const parent = item?.parent;
  if (!item || !parent) return text;
  const siblings = parent.children ?? [];
  const previous = siblings[siblings.indexOf(item) - 1];
  const end = item.offset + item.length;
  // A line comment needs the line break after it.
  const start =
    isUnended(
      text
        .slice(previous ? previous.offset + previous.length : parent.offset, item.offset)
        .trimEnd(),
    ) && !/^[ \t]*,?[ \t]*\r?\n/.test(text.slice(end))
      ? item.offset
      : text.slice(0, item.offset).trimEnd().length;

  if (previous)
    return splice(
      splice(text, start, end - start, ''),
      commaAfter(text, previous.offset + previous.length) ?? start,
      1,
      '',
    );
  const comma = commaAfter(text, end);
  const rest = splice(
    comma === undefined ? text : splice(text, comma, 1, ''),
    start,
    end - start,
    '',
  );
  const inside = /^\s+(?=[\]}])/.exec(rest.slice(parent.offset + 1))?.[0] ?? '';
  return splice(rest, parent.offset + 1, inside.length, '');
}

/** Puts back an empty list or object as it was spelt, or takes it away if it was not there. */
export function withoutIfEmpty(text: string, path: JSONPath, original: string): string {
  const node = nodeAt(text, path);
  if (!node || !/^[[{]\s*[\]}]$/.test(text.slice(node.offset, node.offset + node.length)))
    return text;
  const before = nodeAt(original, path);
  if (!before) return withoutValue(text, path);
  return before.children?.length === 0
    ? splice(
        text,
        node.offset,
        node.length,
        original.slice(before.offset, before.offset + before.length),
      )
    : text;
}

/** One edit looks at the same text many times. */
let lastParsed: { text: string; root: Node | undefined } | undefined;

function nodeAt(text: string, path: JSONPath): Node | undefined {
  if (lastParsed?.text !== text) lastParsed = { text, root: treeOf(text) };
  return path.reduce(childOf, lastParsed.root);
}

function treeOf(text: string): Node | undefined {
  const errors: ParseError[] = [];
  const root = parseTree(text.replace(/^\ufeff/, ' '), errors, {
    allowTrailingComma: true,
    allowEmptyContent: true,
  });
  if (errors[0])
    throw new Error(
      `line ${text.slice(0, errors[0].offset).split('\n').length} is not valid JSON (${printParseErrorCode(errors[0].error)})`,
    );
  if (root && isTooDeep(root)) throw new Error('it is nested too deeply');
  return root;
}

/** Near the stack's limit, one step of an edit could succeed and the next overflow. */
function isTooDeep(root: Node): boolean {
  let level = [root];
  for (let depth = 0; depth < DEEPEST && level.length > 0; depth++)
    level = level.flatMap(({ children = [] }) => children);
  return level.length > 0;
}

/** Of two properties with one name the last counts, as it does for the client. */
function childOf(node: Node | undefined, key: Segment): Node | undefined {
  if (node?.type !== (typeof key === 'number' ? 'array' : 'object')) return undefined;
  return typeof key === 'number'
    ? node.children?.[key]
    : node.children?.findLast(({ children }) => children?.[0]?.value === key)?.children?.[1];
}

function commaAfter(text: string, offset: number): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(offset);
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined;
}

/** Whether its last line has a line comment, which would take in whatever is added. */
const isUnended = (text: string): boolean => text.includes('//', text.lastIndexOf('\n') + 1);
const eolOf = (text: string): string => (text.includes('\r\n') ? '\r\n' : '\n');
const unitOf = (text: string): string => /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1, offset))?.[0] ?? '';
const splice = (text: string, at: number, length: number, inserted: string): string =>
  text.slice(0, at) + inserted + text.slice(at + length);

function render(text: string, value: unknown, indent: string): string {
  return JSON.stringify(value, null, unitOf(text)).replaceAll('\n', eolOf(text) + indent);
}
