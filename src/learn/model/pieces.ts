import type { Episode } from '../../archive/episodes.js';
import { GLIMPSE_TOKENS } from '../../archive/studies.js';
import { clip, clipTokens, oneLine, safeCut } from '../../text/clip.js';
import { dropElements } from '../../text/frame.js';
import { sentenceSpans } from '../../text/sentences.js';
import { parseIfJson } from '../records.js';

// A stored cursor counts pieces, so the same text must always be cut the same way.

const PIECE_CHARACTERS = 1_600;
/** Below this many tokens, even a list of names fits in an answer. */
const LARGE_TOKENS = 1_000;
/** Ordinary prose has a name in every twenty words or so. */
const NAMES_PER_WORD = 0.15;
const TAIL_CHARACTERS = 160;

/** An episode as the model is shown it, in parts that each make sense alone. */
export function piecesOf({ content, provenance, type, toolCall }: Episode): string[] {
  // A summary repeats what the model reads anyway.
  if (provenance === 'withdrawn' || provenance === 'summary') return [];
  const text = dropElements(content, 'threadlore').trim();
  if (provenance === 'tool' || provenance === 'subagent')
    return [glimpse(text, toolCall)].filter(Boolean);
  const json = type === 'json' && text.length > PIECE_CHARACTERS ? parseIfJson(text) : undefined;
  return json === undefined ? textPieces(text) : jsonPieces(json, '');
}

/** An answer grows with the names in a text, so these are sent in smaller batches. */
export function isDense({ type, tokens }: Episode, piece: string): boolean {
  if (tokens < LARGE_TOKENS) return false;
  const names = piece.match(/(?<=[^.!?\s] |[,|\t])\p{Lu}/gu)?.length ?? 0;
  return type === 'json' || names > NAMES_PER_WORD * piece.split(/[\s,|]+/).length;
}

/** What was done, and how its output starts and ends. */
function glimpse(
  text: string,
  { command, exitCode, filesChanged }: Partial<NonNullable<Episode['toolCall']>> = {},
): string {
  const head = [
    command && !text.startsWith('$ ') && `$ ${clip(command, 200)}`,
    exitCode && `(exit ${exitCode})`,
    filesChanged?.length && `(changed ${clip(filesChanged.join(', '), 200)})`,
    text.slice(0, PIECE_CHARACTERS),
  ];
  const whole = oneLine(head.filter(Boolean).join(' '));
  const start = clipTokens(whole, GLIMPSE_TOKENS - 30);
  return start === whole && text.length <= PIECE_CHARACTERS
    ? whole
    : `${start} ${oneLine(text.slice(-TAIL_CHARACTERS))}`;
}

function textPieces(text: string): string[] {
  const pieces: string[] = [];
  let from = 0;
  const cut = (to: number): void => {
    pieces.push(text.slice(from, to).trim());
    from = to;
  };
  for (const { start, end } of sentenceSpans(text)) {
    if (end - from > PIECE_CHARACTERS && start > from) cut(start);
    while (end - from > PIECE_CHARACTERS) cut(safeCut(text, from + PIECE_CHARACTERS));
  }
  cut(text.length);
  return pieces.filter(Boolean);
}

/** Whole records stay together, each part under the path that leads to it. */
function jsonPieces(value: unknown, path: string): string[] {
  const label = path && `${clip(path, 100)}: `;
  if (typeof value !== 'object' || value === null)
    return textPieces(String(value)).map((piece) => label + piece);
  const isList = Array.isArray(value);
  const pieces: string[] = [];
  let held = '';
  const flush = (): void => {
    if (held) pieces.push(label + (isList ? `[${held}]` : `{${held}}`));
    held = '';
  };
  for (const [key, item] of Object.entries(value)) {
    const text = (isList ? '' : `${JSON.stringify(clip(key, 100))}:`) + JSON.stringify(item);
    if (held.length + text.length > PIECE_CHARACTERS) flush();
    if (text.length <= PIECE_CHARACTERS) held += (held && ',') + text;
    else
      for (const piece of jsonPieces(item, isList ? `${path}[${key}]` : `${path}.${key}`))
        pieces.push(piece);
  }
  flush();
  return pieces;
}
