import type { DocumentSection } from '../api/documents.js';
import { safeCut } from '../text/clip.js';
import { sentenceSpans } from '../text/sentences.js';

/** About 500 tokens: what a default context could show of one hit. */
export const PIECE_CHARACTERS = 2_000;
/** A sentence or two, so that a thought that was cut is whole in one of the two pieces. */
const OVERLAP_CHARACTERS = 200;
const ROOM = PIECE_CHARACTERS - OVERLAP_CHARACTERS;

/** Each cuts a text into parts that join up to it again. The gentlest comes first. */
const CUTS: readonly ((text: string) => string[])[] = [
  (text) => text.split(/(?<=\n\n)(?!\n)/),
  (text) => sentenceSpans(text).map(({ start, end }) => text.slice(start, end)),
  (text) => {
    const parts: string[] = [];
    for (let from = 0; from < text.length;) {
      const window = text.slice(from, safeCut(text, from + ROOM));
      const gap = Math.max(window.lastIndexOf(' '), window.lastIndexOf(',')) + 1;
      parts.push(gap > ROOM / 2 && from + ROOM < text.length ? window.slice(0, gap) : window);
      from += parts.at(-1)?.length ?? 1;
    }
    return parts;
  },
];

/** Splits at paragraphs, then sentences, then words. Each piece opens with the end of the one before. */
export function splitText(text: string): string[] {
  if (text.length <= PIECE_CHARACTERS) return [text];
  const pieces: string[] = [];
  let piece = '';
  for (const part of partsOf(text, 0)) {
    if (piece.length + part.length > PIECE_CHARACTERS) {
      pieces.push(piece);
      piece = endOf(piece);
    }
    piece += part;
  }
  return [...pieces, piece].map((each) => each.trimEnd()).filter(Boolean);
}

/** A document that fits one piece stays whole. In a longer one, a heading with nothing under it lives on in its children's paths. */
export function wholeIfShort(
  text: string,
  sections: readonly DocumentSection[],
): DocumentSection[] {
  if (text.length <= PIECE_CHARACTERS) {
    return [
      {
        text: text.trim(),
        facts: sections.flatMap(({ facts = [] }) => facts),
        entities: sections.flatMap(({ entities = [] }) => entities),
      },
    ];
  }
  return sections.flatMap((section, at) => {
    const { headings = [], facts = [] } = section;
    const isParent = (sections[at + 1]?.headings?.length ?? 0) > headings.length;
    if (section.text !== '') return section;
    const isWanted = facts.length > 0 || (headings.length > 0 && !isParent);
    return isWanted ? { ...section, text: headings.at(-1) ?? '…' } : [];
  });
}

function partsOf(text: string, cut: number): string[] {
  return text.length <= ROOM
    ? [text]
    : (CUTS[cut]?.(text).flatMap((part) => partsOf(part, cut + 1)) ?? [text]);
}

function endOf(piece: string): string {
  const tail = piece.slice(safeCut(piece, piece.length - OVERLAP_CHARACTERS + 1));
  const whole = sentenceSpans(tail).find(
    ({ start, end }) => start > 0 && tail.slice(start, end).trim() !== '',
  );
  return tail.slice(whole?.start ?? tail.indexOf(' ') + 1);
}
