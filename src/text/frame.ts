import { oneLine } from './clip.js';

// All that we put before a model stands in one element, so that the model reads it as notes and
// so that it can be dropped when it comes back to us inside a message.

export const FRAME_OPEN = '<threadlore>';
export const FRAME_CLOSE = '</threadlore>';

/** Stored text as one line that can neither close the element nor pose as one of its headings. */
export function inert(text: string): string {
  return oneLine(text).replace(/[<＜](?= ?\/? ?threadlore)/gi, '&lt;');
}

/** Removes each `<name>…</name>`. */
export function dropElements(text: string, name: string): string {
  if (!text.includes('</')) return text;
  let kept = '';
  let from = 0;
  let openedAt = 0;
  let depth = 0;
  for (const { index, 0: tag, 1: slash } of text.matchAll(new RegExp(`<(/?)${name}>`, 'gi'))) {
    if (!slash) {
      if (depth++ === 0) openedAt = index;
    } else if (depth > 0 && --depth === 0) {
      kept += text.slice(from, openedAt);
      from = index + tag.length;
    }
  }
  return kept + text.slice(from);
}
