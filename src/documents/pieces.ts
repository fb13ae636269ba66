import type { DocumentSection } from '../api/documents.js';
import { safeCut } from '../text/clip.js';
import { eachSentence, sentenceSpans } from '../text/sentences.js';

/** About 500 tokens: what a default context could show of one hit. */
export const PIECE_CHARACTERS = 2_000;
/** A sentence or two, so that a thought that was cut is whole in one of the two pieces. */
const OVERLAP_CHARACTERS = 200;
const ROOM = PIECE_CHARACTERS - OVERLAP_CHARACTERS;

/** Each cuts a text into parts that join up to it again. The gentlest comes first. */
const CUTS = [byParagraph, bySentence, byWord];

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

function* partsOf(text: string, depth: number): Generator<string> {
  const cut = CUTS[depth];
  for (const part of cut?.(text) ?? [text]) {
    if (!cut || part.length <= ROOM) yield part;
    else yield* partsOf(part, depth + 1);
  }
}

function* byParagraph(text: string): Generator<string> {
  let from = 0;
  for (const { index } of text.matchAll(/\n\n(?!\n)/g)) yield text.slice(from, (from = index + 2));
  yield text.slice(from);
}

function* bySentence(text: string): Generator<string> {
  for (const { start, end } of eachSentence(text)) yield text.slice(start, end);
}

function* byWord(text: string): Generator<string> {
  for (let from = 0; from < text.length;) {
    const window = text.slice(from, safeCut(text, from + ROOM));
    const gap = Math.max(window.lastIndexOf(' '), window.lastIndexOf(',')) + 1;
    const part = gap > ROOM / 2 && from + ROOM < text.length ? window.slice(0, gap) : window;
    from += part.length;
    yield part;
  }
}

function endOf(piece: string): string {
  const tail = piece.slice(safeCut(piece, piece.length - OVERLAP_CHARACTERS + 1));
  const whole = sentenceSpans(tail).find(
    ({ start, end }) => start > 0 && tail.slice(start, end).trim() !== '',
  );
  return tail.slice(whole?.start ?? tail.indexOf(' ') + 1);
}
