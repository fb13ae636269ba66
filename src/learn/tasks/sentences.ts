import type { Episode } from '../../archive/episodes.js';
import { statementsIn, type Statement } from '../../text/statements.js';
import { subjectTerms } from '../../text/subject-words.js';
import {
  CHECKS_HEADING,
  CUES,
  isNarration,
  isQuestion,
  isRoutine,
  isWholeProse,
  withoutInterjection,
} from '../../text/telling.js';
import { labelOf, roleOfHeading, tellsOfChange, type Role } from './roles.js';
import { READ_CHARACTERS, type Turn } from './turns.js';

/** What a task is about. */
export interface Subject {
  readonly title: string;
  /** The terms of its title and its request. */
  readonly topic: ReadonlySet<string>;
  /** How much it speaks of a term, from 0 to 1. */
  readonly centrality: (term: string) => number;
  /** The commit or pull request that stands for it. */
  readonly main: Episode | undefined;
}

/** A sentence of the agent's that could stand for its task. */
export interface Sentence {
  readonly text: string;
  readonly episode: Episode;
  readonly terms: readonly string[];
  readonly role: Role;
  /** Whether its message ends a turn, or is a commit's. What is said on the way may be a guess. */
  readonly isConsidered: boolean;
  readonly isLastWord: boolean;
  readonly isItem: boolean;
  readonly isSubjectLine: boolean;
  readonly leans: boolean;
  /** Whether it shares words with the task's title or request. The rest is most often a detour. */
  readonly isOnTopic: boolean;
  readonly worth: number;
}

export const BYTES = { least: 20, most: 330 } as const;
const FEWEST_TERMS = 3;
/** What each thing adds to a sentence's worth. Being about the task's subject adds up to 1. */
const WORTH = {
  topic: 0.6,
  considered: 0.3,
  main: 0.3,
  /** The subject line of a further commit names a detail. */
  furtherCommit: -0.5,
  /** It is most often a pleasantry. */
  exclaims: -0.4,
  /** Agents put the answer first. */
  opening: 0.3,
  /** First answers get overturned. */
  late: 0.2,
  /** It says why, or with what result. */
  explains: 0.15,
  item: -0.15,
  /** "It", "this" and "but" lean on a sentence that will not be there. */
  leans: -0.35,
  /** Tests and docs go with the work, unless they are what was asked for. */
  sideWork: -0.6,
} as const;
const LEANS =
  /^(?:It|Its|This(?! (?:change|commit|patch|PR|MR)\b)|That|These|Those|They|But|And|So|Also|Then|Which|Otherwise|However|Both|Same|Here|If|Option|Either|Or|Instead|With (?:this|that))\b|\b(?:above|below|(?:[Ff]inding|[Oo]ption|[Ii]tem|[Pp]oint|[Cc]omment) #?(?:\d|[A-D]\b))|^(?:這|这|但|所以|これ|それ|また)/;
const EXPLAINS = /,? (?:so|but|causing|leaving|because) /;
const SIDE_WORK =
  /^.{0,60}\b(?:test|(?:e2e|docs?|wiki|lint|readme|comments?|changelog|description)\b)/i;
/** "`src/a.ts` - pass the key" is an entry in a list of files. */
const FILE_ENTRY = /^\W{0,3}[\w./-]*\w\.[a-z]{1,5}(?::[\d-]+)?`?(?: \([^)]*\))?(?: [-—–→]|:) /;

const ANNOUNCES =
  /\b(?:here|following|these|summary|things|changes|items|issues|comments|findings)\b/i;
const SHORTEST_SUMMARY = 50;
const CLAUSE_END = /(?<=.{100})(?:; | — |, (?=(?:so|which|leaving|causing) ))/g;

export function sentencesIn(turns: readonly Turn[], subject: Subject): Sentence[] {
  const { title, topic, centrality, main } = subject;
  const closings = turns.flatMap(closingsOf);
  const all = turns.flatMap(({ episodes }) => episodes);
  return all.flatMap((episode, at) => {
    const { provenance, content } = episode;
    if (!['assistant', 'commit', 'plan'].includes(provenance)) return [];
    const isConsidered = provenance === 'commit' || closings.includes(episode);
    const start = content.slice(0, READ_CHARACTERS);
    if (!isConsidered && provenance !== 'plan' && !CUES.diagnosis.test(start)) return [];
    return quotableIn(start, provenance === 'commit').flatMap(
      ({ text, form, line, role }, place) => {
        const terms = [...new Set(subjectTerms(text))];
        const isSubjectLine = provenance === 'commit' && line === 1;
        if (!isSubjectLine && (terms.length < FEWEST_TERMS || text === title)) return [];
        const central = terms.reduce((sum, term) => sum + centrality(term), 0);
        const shared = terms.filter((term) => topic.has(term)).length;
        const leans = LEANS.test(text);
        const worth =
          Math.min(1, central / Math.sqrt(terms.length + 6) / 1.5) +
          (WORTH.topic * shared) / (shared + 3) +
          WORTH.considered * Number(isConsidered) +
          WORTH.main * Number(episode === main) +
          WORTH.furtherCommit * Number(isSubjectLine && episode !== main) +
          WORTH.exclaims * Number(/[!！～]\W?$/.test(text)) +
          WORTH.opening / (1 + place) +
          (WORTH.late * at) / all.length +
          WORTH.explains * Number(EXPLAINS.test(text)) +
          WORTH.item * Number(form === 'item' && provenance !== 'commit') +
          WORTH.leans * Number(leans) +
          WORTH.sideWork * Number(SIDE_WORK.test(text) && !SIDE_WORK.test(title));
        return {
          text,
          episode,
          terms,
          role,
          worth,
          isConsidered,
          isLastWord: episode === closings.at(-1),
          isItem: form === 'item',
          isSubjectLine,
          leans,
          isOnTopic: shared >= Math.min(2, topic.size / 3),
        };
      },
    );
  });
}

/** Its last reply, and any other since its last tool call: a message from another agent gets a reply of its own. */
function closingsOf({ episodes }: Turn): Episode[] {
  const isReply = ({ provenance }: Episode): boolean => provenance === 'assistant';
  const afterTools = episodes.findLastIndex(({ provenance }) => provenance === 'tool') + 1;
  return episodes.slice(Math.min(afterTools, episodes.findLastIndex(isReply))).filter(isReply);
}

/** A message's statements that can stand alone, each with its role. */
function quotableIn(message: string, isCommit: boolean): (Statement & { role: Role })[] {
  const statements = statementsIn(message);
  let labelled: { line: number; role: Role } | undefined;
  let hasToldOfChange = false;
  return statements.flatMap((statement) => {
    const { form, line, under = -1 } = statement;
    const heading = statements[under]?.text ?? '';
    const isSubjectLine = isCommit && line === 1;
    const written = withoutInterjection(statement.text);
    const label = isSubjectLine ? ({ role: 'change', rest: written } as const) : labelOf(written);
    if (label.role !== 'other') labelled = { line, role: label.role };
    const isChange = isSubjectLine || tellsOfChange(label.rest, isCommit);
    const text = toFit(isChange ? withoutColon(label.rest) : label.rest);
    const given = labelled?.line === line ? labelled.role : roleOfHeading(heading);
    // A commit's body says what was wrong, and then what it does about it.
    const isProblem =
      CUES.diagnosis.test(text) ||
      (form === 'sentence' &&
        (given === 'problem' || (isCommit && !hasToldOfChange && CUES.fault.test(text))));
    hasToldOfChange ||= isChange && !isSubjectLine;
    if (!standsAlone({ ...statement, text }) || CHECKS_HEADING.test(heading)) return [];
    const isDone = given === 'change' || (isChange && (given !== 'problem' || isCommit));
    return { ...statement, text, role: isDone ? 'change' : isProblem ? 'problem' : 'other' };
  });
}

/** "Moved the parser and its tables into a package of their own:" sums up the list that follows. */
function withoutColon(text: string): string {
  return text.length >= SHORTEST_SUMMARY && !ANNOUNCES.test(text)
    ? text.replace(/[:：]$/, '')
    : text;
}

/** A sentence that is too long is cut where a clause ends. */
function toFit(text: string): string {
  if (Buffer.byteLength(text) <= BYTES.most) return text;
  const ends = [...text.slice(0, BYTES.most).matchAll(CLAUSE_END)].map(({ index }) => index);
  const isWhole = (start: string): boolean =>
    start.split('`').length % 2 === 1 && start.split('(').length === start.split(')').length;
  return ends.map((end) => text.slice(0, end)).findLast(isWhole) ?? text;
}

function standsAlone(statement: Statement): boolean {
  const { text } = statement;
  const bytes = Buffer.byteLength(text);
  return (
    bytes >= BYTES.least &&
    bytes <= BYTES.most &&
    isWholeProse(statement) &&
    !FILE_ENTRY.test(text) &&
    !isQuestion(text) &&
    !isNarration(text) &&
    (!isRoutine(text) || CUES.open.test(text))
  );
}
