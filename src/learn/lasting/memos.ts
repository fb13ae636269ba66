import type { Episode } from '../../archive/episodes.js';
import { isInstructionFile, isMemoryFile } from '../../text/instruction-files.js';
import { statementsIn, type Statement } from '../../text/statements.js';
import { isWholeProse } from '../../text/telling.js';
import { asSentence } from '../clauses.js';
import { MARKS } from './marks.js';
import { LONGEST_FACT, type Proposal } from './proposal.js';

// What an agent writes to its memory or its instructions, it has already judged to last and worded to stand alone.

const SCORES = { summary: 0.85, order: 0.75, titled: 0.56, other: 0.25 } as const;
const FRONT_MATTER = /^---\r?\n[^]{0,1500}?\n---/;
const DESCRIPTION = /^description: *(["']?)(.{30,}?)\1\r?$/m;
const IS_FEEDBACK = /^\s*type: *(?:feedback|user)\b/m;
const INDEX_LINE = /^[-*] \[([^\]\n]{1,200})\]\(([^)\s]{1,200}\.md)\) [—–-] (.{20,})$/gm;
const ORDERS =
  /^(?:[\w ]{3,40}(?::| —) )?(?:always|never|do not|don't|use|prefer|avoid|before|when|all \w+ (?:must|should))\b|^(?:必須|必须|不要|不可|必ず|禁止)/i;
const CONSTRAINS = /\b(?:always|never|must|do not|don't|cannot)\b|必須|必须|不要|不可|必ず|禁止/i;
const HAS_A_TITLE = /^(?:[^\s`.]+ ){2,10}— /;
/** Work in progress is a task's to tell. */
const PROGRESS =
  /\b(?:follow-up|in progress|wip|todo|pending|unconfirmed|awaiting|next steps?|phases? \d|hypothesis for|findings|status:)/i;
/** A shorter one is a cell of a comparison: "Nightly: Always run". */
const SHORTEST_ORDER = 60;
/** A path outside the checkout stays whole. The user's own instructions, in .claude or .codex, hold here too. */
const OF_ANOTHER_PROJECT =
  /^(?:[/\\~]|\w:|\.\.)(?!.*\.(?:claude|codex)[/\\][^/\\]+$)|(?:^|\/)(?:vendor|node_modules)\//;
const READ_CHARACTERS = 5_000;
const MOST_OF_AN_EDIT = 3;

interface Memo {
  readonly text: string;
  readonly score: number;
  /** It says how to work. */
  readonly isOrder: boolean;
  readonly name?: string;
}

/** `isAsked` if the user's prompt gave a rule or asked for the note. Only then can it be a rule. */
export function memosIn({ toolCall, content }: Episode, isAsked: () => boolean): Proposal[] {
  const [path = '', ...others] = toolCall?.filesChanged ?? [];
  const isMemory = isMemoryFile(path);
  if (
    others.length > 0 ||
    !(isMemory || (isInstructionFile(path) && !OF_ANOTHER_PROJECT.test(path)))
  )
    return [];
  const [written, name] = [
    content.slice(content.indexOf('\n') + 1, READ_CHARACTERS),
    path.replace(/.*[/\\]/, ''),
  ];
  const summaries = isMemory ? summariesIn(written, name) : [];
  // The rest of a note of its own is detail, and an edit of one is mostly news.
  const memos =
    summaries.length > 0 || (isMemory && name !== 'MEMORY.md') ? summaries : ordersIn(written);
  return memos
    .filter(({ text }) => text.length < LONGEST_FACT && !text.endsWith('…'))
    .slice(0, MOST_OF_AN_EDIT)
    .map(({ text, score, isOrder, name: memo }) => ({
      text: asSentence(text, true),
      kind: isOrder ? (isAsked() ? 'rule' : 'pattern') : kindOfFinding(text),
      voice: 'memo',
      memo,
      score: isProgress(text) ? SCORES.other : score,
    }));
}

export function kindOfFinding(text: string): 'gotcha' | 'decision' {
  return MARKS.limit.test(text) ? 'gotcha' : 'decision';
}

export function isProgress(text: string): boolean {
  return PROGRESS.test(text);
}

/** A note's description, with its opening if there is room. */
export function summaryOf(description: string, body: string): string {
  const [lead = ''] = leadsOf(body.slice(0, READ_CHARACTERS));
  const both = `${asSentence(description, true)} ${lead}`.trim();
  return both.length < LONGEST_FACT ? both : description;
}

/** A note's summary, or its line in the index of notes. */
function summariesIn(written: string, name: string): Memo[] {
  const description = DESCRIPTION.exec(written)?.[2];
  if (description === undefined)
    return [...written.matchAll(INDEX_LINE)].map(([, title = '', file = '', gist = '']) => ({
      text: title === file ? gist : `${title}: ${gist}`,
      score: SCORES.order,
      isOrder: file.startsWith('feedback'),
      name: file,
    }));
  const text = summaryOf(description, written.replace(FRONT_MATTER, ''));
  return [{ text, score: SCORES.summary, isOrder: IS_FEEDBACK.test(written), name }];
}

function ordersIn(written: string): Memo[] {
  return leadsOf(written)
    .filter((text) => (ORDERS.test(text) || CONSTRAINS.test(text)) && !MARKS.leans.test(text))
    .map((text) => {
      const isOrder = ORDERS.test(text) && text.length > SHORTEST_ORDER;
      return {
        text,
        isOrder,
        score: SCORES[isOrder ? 'order' : HAS_A_TITLE.test(text) ? 'titled' : 'other'],
      };
    })
    .sort((a, b) => b.score - a.score);
}

/** The opening of each paragraph and item: its first sentence, with the second if there is room. */
export function leadsOf(markdown: string): string[] {
  const statements = statementsIn(markdown);
  const isFirst = ({ line }: Statement, at: number): boolean => statements[at - 1]?.line !== line;
  return statements.flatMap((statement, at) => {
    const { text, line, form } = statement;
    const [next, isBold] = [statements[at + 1], form === 'heading' && /[.。]$/.test(text)];
    // An item of a list leans on its lead-in, unless it has a title of its own.
    const standsAlone =
      form === 'item' ? /^[^.]{5,80}(?: —|:) /.test(text) : isWholeProse(statement);
    if (!isFirst(statement, at) || !(isBold || standsAlone)) return [];
    const both =
      next && (isBold || next.line === line) && isWholeProse(next) && `${text} ${next.text}`;
    return both && both.length < LONGEST_FACT ? both : text;
  });
}
