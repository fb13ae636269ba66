import { LIMITS } from '../api/limits.js';
import { around, elementsIn, isPaste } from '../text/elements.js';
import { dropElements } from '../text/frame.js';
import { sentences } from '../text/sentences.js';

/** Past this, a message is mostly pasted whatever it looks like; people type only around it. */
const LONGEST_TYPED = 2_500;
const TYPED_AROUND_A_PASTE = 600;
const LONGEST_INTRODUCTION = 300;

const FENCED = /^[ \t]{0,8}(```|~~~)[^]*?(?:^[ \t]{0,8}\1|(?![^]))/gm;
const WRAPPED =
  /<!--[^]*?(?:-->|$)|^[ \t]{0,8}<([a-z][\w-]{2,40})(?: [^>\n]{0,200})?>[^]*?(?:<\/\1>|(?![^]))|<(system[-_]\w+)>[^]*?(?:<\/\2>|(?![^]))/gim;
/** Giving up after a few more opening marks keeps a run of them from being searched over and over. */
const QUOTED_SENTENCES =
  /"""[^]*?"""|(?<=^|[\s:(])["“](?=(?:[^"“”]{0,2000}“){0,2}?[^"“”]{0,2000}["”])(?=[^"”]{0,2000}?[.!?:]\s)[^"”]{1,2000}["”]/g;
const NOT_PROSE = /^(?:\s*(?:>|\||\/\/|\/?\*\*? ?\/?$|\$ |@@)| {4,}(?![\s*-])|\t)/;

const FOREIGN_TEXT =
  'bug|issue|ticket|report|error|log|output|trace|review|comment|feedback|e-?mail|message|doc|docs|documentation|readme|article|post|page|spec|prompt|text|transcript|plan|following|snippet|file|statement|description|licen[cs]e|guide|policy';

/** Where someone else's text starts: it runs to the end of the message. */
const PASTE_STARTS = new RegExp(
  [
    String.raw`\b(?:here(?:['’]s| is| are)|this|below|following|pasted?|from|fix|see|read|summari[sz]e|translate|got)\b[^.:\n]{0,60}\b(?:${FOREIGN_TEXT})s?\b[^.:\n]{0,40}:(?=\s)`,
    String.raw`\b(?:says?|said|wrote|writes|reads|reports|reported|told me|suggested|replied|commented|summari[sz]e this|translate this|review this|proofread this)[^.:\n]{0,20}:(?=\s)`,
    String.raw`^[\s#*_]{0,8}(?:bug(?: report)?|issue(?: #?\d+)?|title|subject|from|summary|description|problem_statement|environment|error|warning)[*_]{0,2}:`,
    String.raw`^#{1,6} (?!(?:\w+ )?(?:rules|conventions|preferences|decisions|gotchas)\b)`,
    String.raw`^(?:-{3,}|={3,})\s*$`,
    String.raw`^Traceback \(most|^\s{1,8}at \S.{0,200}:\d+|^diff --git`,
    String.raw`^You are (?:an?|the|Claude|ChatGPT|Codex)\b|^This session is being continued|^Caveat: The messages below|^Base directory for this skill`,
    // What follows these is material to work on, or a part to play.
    String.raw`^(?:bug report|support ticket|customer (?:report|feedback))\b|\b(?:write|draft) (?:an?|the|my) (?:system )?prompt\b`,
    String.raw`\b(?:pretend (?:you|to)|act as an?|role-?play)\b|\b(?:review|proofread|translate|summari[sz]e|rewrite) this (?:\w+ )?(?:copy|text|e-?mail|letter|bio|paragraph)\b`,
    String.raw`^Copyright\b|^Permission is hereby granted`,
  ].join('|'),
  'im',
);

/** These mark a whole bug report, including the lines that lead up to them. */
const BUG_REPORT =
  /\b(?:steps? to reproduce|to reproduce[:*]|describe the bug|(?:expected|actual) (?:behaviou?r|results?|output))|(?:^|\. )[\s*]{0,4}(?:expected|actual)[*]{0,2}:/im;

const LIST_MARK = /^\s*(?:[-*•]|\d{1,2}[.)])\s+/;

/** The sentences of a message without its code, quotations, markup and our own injected notes. */
export function proseOf(content: string): string[] {
  // Only a transcript's message can be longer, and then it is a dump.
  return toSentences(withoutEmbedded(content).slice(0, LIMITS.itemCharacters));
}

/** The sentences that the writer wrote, as opposed to pasted. In doubt, a sentence is left out. */
export function ownSentences(content: string): string[] {
  // Where the client marks a paste, it is known where that ends.
  return around(content, elementsIn(content, isPaste)).flatMap(typedSentences);
}

function typedSentences(content: string): string[] {
  const text = withoutEmbedded(content).replace(QUOTED_SENTENCES, '"…"');
  const paste = text.search(PASTE_STARTS);
  const own = paste < 0 ? text : withoutLastClause(text.slice(0, paste));
  if (BUG_REPORT.test(paste < 0 ? text : text.slice(0, paste + 40))) return [];
  if (own.length <= LONGEST_TYPED) return toSentences(own);
  const paragraphs = own.trim().split(/\n\s*\n/);
  const around = [paragraphs[0], paste < 0 ? paragraphs.at(-1) : undefined];
  return around.flatMap((paragraph) =>
    paragraph && paragraph.length <= TYPED_AROUND_A_PASTE ? toSentences(paragraph) : [],
  );
}

/** What leads up to a paste, as in "have a look at", is no statement. */
function withoutLastClause(text: string): string {
  const at = Math.max(0, text.length - LONGEST_INTRODUCTION);
  return text.slice(0, at) + text.slice(at).replace(/[^.!?\n]+$/, '');
}

function withoutEmbedded(content: string): string {
  return dropElements(around(content, elementsIn(content, isPaste)).join('\n'), 'threadlore')
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/\u00a0/g, ' ')
    .replace(FENCED, '')
    .replace(WRAPPED, '');
}

function toSentences(text: string): string[] {
  const lines = text
    .split('\n')
    .filter((line, at) => (at === 0 ? !NOT_PROSE.test(line.trimStart()) : !NOT_PROSE.test(line)));
  // A line that an editor wrapped goes on in lower case.
  const unwrapped = lines.join('\n').replace(/(?<=[^\n]{50}[a-z,])\n(?=[a-z])/g, ' ');
  return unwrapped
    .split('\n')
    .flatMap((line) => sentences(line.replace(LIST_MARK, '').replaceAll('**', '')));
}
