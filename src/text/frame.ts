import { oneLine } from './clip.js';

// All that we put before a model stands in one element, so that the model reads it as notes and
// so that it can be dropped when it comes back to us inside a message.

export const FRAME_OPEN = '<threadlore>';
export const FRAME_CLOSE = '</threadlore>';

/** Stored text as one line that can neither close the element nor pose as one of its headings. */
export function inert(text: string): string {
  return oneLine(text).replace(/[<＜](?= ?\/? ?threadlore)/gi, '&lt;');
}

/** In a slash command's text, OpenCode runs !`this`, and several clients attach the file at @this. */
export function asPlainPrompt(text: string): string {
  return text.replace(/(?<![\w`])@[^\s`]*/g, '`$&`').replaceAll('!`', '! `');
}

/** The brackets as they are, and as clients escape them for HTML, once or twice, or for JSON. */
const BRACKETS = [
  ['<', '>'],
  ['&lt;', '&gt;'],
  ['&amp;lt;', '&amp;gt;'],
  ['\\u003c', '\\u003e'],
] as const;

/** Removes each `<name>…</name>`, escaped or not. */
export function dropElements(text: string, name: string): string {
  return BRACKETS.reduce(
    (rest, [open, close]) =>
      rest.includes(`${open}/`)
        ? dropBetween(rest, `${open}(/?)${name}${close}`.replaceAll('\\', '\\\\'))
        : rest,
    text,
  );
}

function dropBetween(text: string, tagPattern: string): string {
  let kept = '';
  let from = 0;
  let openedAt = 0;
  let depth = 0;
  for (const { index, 0: tag, 1: slash } of text.matchAll(new RegExp(tagPattern, 'gi'))) {
    if (!slash) {
      if (depth++ === 0) openedAt = index;
    } else if (depth > 0 && --depth === 0) {
      kept += text.slice(from, openedAt);
      from = index + tag.length;
    }
  }
  return kept + text.slice(from);
}
