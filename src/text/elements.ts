import type { Span } from './sentences.js';

/** A `<name …>…</name>` in a text. */
export interface Element extends Span {
  readonly name: string;
  readonly attributes: string;
  readonly body: string;
}

/** Claude Code repeats a paste's id in its closing tag. */
const TAG = /<(\/?)([a-z][\w-]{1,40})(\s[^<>]{0,1000})?>/gi;

/** The outermost elements whose names pass a test, in order. One that is never closed is text. */
export function elementsIn(text: string, isWanted: (name: string) => boolean): Element[] {
  if (!text.includes('</')) return [];
  const open = new Map<string, RegExpExecArray[]>();
  const elements: Element[] = [];
  for (const tag of text.matchAll(TAG)) {
    const name = (tag[2] ?? '').toLowerCase();
    if (!isWanted(name)) continue;
    if (!tag[1]) {
      if (!open.get(name)?.push(tag)) open.set(name, [tag]);
      continue;
    }
    const opening = open.get(name)?.pop();
    if (!opening) continue;
    while ((elements.at(-1)?.end ?? 0) > opening.index) elements.pop();
    elements.push({
      name,
      attributes: opening[3] ?? '',
      body: text.slice(opening.index + opening[0].length, tag.index).trim(),
      start: opening.index,
      end: tag.index + tag[0].length,
    });
  }
  return elements;
}

/** The text before, between and after some elements. */
export function around(text: string, elements: readonly Span[]): string[] {
  return [...elements, { start: text.length }].map(({ start }, at) =>
    text.slice(elements[at - 1]?.end ?? 0, start),
  );
}

/** From the first `<element>` to the last `</element>`. */
export function inside(text: string, element: string): string | undefined {
  const [start, end] = [text.indexOf(`<${element}>`), text.lastIndexOf(`</${element}>`)];
  return start >= 0 && end > start ? text.slice(start + element.length + 2, end).trim() : undefined;
}

/** How clients mark what the user pasted. */
export function isPaste(name: string): boolean {
  return /^paste/.test(name);
}

/** The start of a prompt, with what was typed before what was pasted. */
export function openingOf(prompt: string, characters: number): string {
  const pastes = elementsIn(prompt, isPaste);
  const parts = [...around(prompt, pastes), ...pastes.map(({ body }) => body)];
  return parts.join('\n').trim().slice(0, characters).toWellFormed();
}
