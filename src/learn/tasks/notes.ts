import type { Episode } from '../../archive/episodes.js';
import type { TaskNote } from '../../graph/tasks.js';
import { statementsIn, type Statement } from '../../text/statements.js';
import { subjectTerms } from '../../text/subject-words.js';
import {
  CAUSE_HEADING,
  CHECKS_HEADING,
  CUES,
  isNarration,
  isQuestion,
  isRoutine,
  isWholeProse,
  withoutInterjection,
} from '../../text/telling.js';
import { READ_CHARACTERS, type Turn } from './turns.js';

/** A sentence of the agent's that could stand for its task. */
interface Candidate {
  readonly text: string;
  readonly episode: Episode;
  readonly terms: readonly string[];
  /** Whether its message ends a turn, or is a commit's. What is said on the way may be a guess. */
  readonly isConsidered: boolean;
  readonly isLastWord: boolean;
  readonly isCommitSubject: boolean;
  readonly givesCause: boolean;
  /** Whether it shares words with the task's title or request. The rest is most often a detour. */
  readonly isOnTopic: boolean;
  readonly worth: number;
}

const BYTES = { least: 20, most: 330 } as const;
const FEWEST_TERMS = 3;
const MOST_OF_A_KIND = 2;
/** Two sentences that share this much of their words say the same. */
const SAME_SHARE = 0.6;
/** What each thing adds to a sentence's worth. Being about the task's subject adds up to 1. */
const WORTH = {
  topic: 0.6,
  considered: 0.3,
  main: 0.3,
  /** The subject line of a further commit names a detail, or repeats the title. */
  commitSubject: -0.6,
  /** Agents put the answer first. */
  opening: 0.25,
  /** First answers get overturned. */
  late: 0.2,
  outcome: 0.25,
  item: -0.1,
  /** "It", "this" and "but" lean on a sentence that will not be there. */
  leans: -0.35,
} as const;
const LEANS =
  /^(?:It|Its|This|That|These|Those|They|But|And|So|Also|Then|Which|Otherwise|However|Both|Same|Here|If|Option|Either|Or)\b|\b(?:above|below)\b|^(?:這|这|但|所以|これ|それ|また)/;
/** How to go on with the work is no decision about the product. Nor, most often, is a yes or a no. */
const PROCEDURE = /\b(?:commit|branch|worktree|proceed|next|review)\b|chose: (?:yes|no)\b/i;
/** With less, a sentence is beside the point whatever its cue. */
const LEAST_WORTH = 0.45;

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

/** What was found, decided and done, and what is open. */
export function notesOf(turns: readonly Turn[], subject: Subject): TaskNote[] {
  const candidates = candidatesIn(turns, subject).sort((a, b) => b.worth - a.worth);
  const chosen: Candidate[] = [];
  const pick = (
    kind: TaskNote['kind'],
    among: readonly Candidate[],
    most = MOST_OF_A_KIND,
  ): TaskNote[] => {
    const notes: TaskNote[] = [];
    for (const candidate of among) {
      if (notes.length >= most) break;
      if (chosen.some((other) => saysTheSame(candidate, other))) continue;
      chosen.push(candidate);
      notes.push({ kind, text: candidate.text, episodeId: candidate.episode.id });
    }
    return notes;
  };
  const telling = candidates.filter(({ worth, isOnTopic }) => worth >= LEAST_WORTH && isOnTopic);

  const open = pick(
    'open',
    candidates.filter(({ text, isLastWord }) => isLastWord && CUES.open.test(text)),
  );
  // Of work that changed something, the outcome is what was said after the change.
  const changed = turns.findIndex(({ files, hasCommitted }) => files.length > 0 || hasCommitted);
  const since = new Set(turns.slice(Math.max(0, changed)).flatMap(({ episodes }) => episodes));
  const closing = candidates.filter(
    ({ isConsidered, episode }) => isConsidered && since.has(episode),
  );
  const hasActed = changed >= 0 || CUES.outcome.test(closing[0]?.text ?? '');
  const [cause] = telling.filter(({ givesCause }) => givesCause);
  const reports = closing.filter((each) => !hasActed || each !== cause || closing.length === 1);
  const outcome = pick(hasActed ? 'done' : 'found', reports, 1);
  const found = pick(
    'found',
    telling.filter(({ givesCause }) => givesCause),
  );
  const decided = [
    ...choicesIn(turns).filter(({ text }) => !PROCEDURE.test(text)),
    ...pick(
      'decided',
      telling.filter(
        ({ text, isConsidered, episode }) =>
          (isConsidered || episode.provenance === 'plan') && CUES.decision.test(text),
      ),
    ),
  ];
  const more = pick(
    hasActed ? 'done' : 'found',
    reports.filter((each) => telling.includes(each) && !each.isCommitSubject),
    1,
  );
  return [...outcome, ...found, ...decided.slice(0, MOST_OF_A_KIND), ...more, ...open];
}

function candidatesIn(turns: readonly Turn[], subject: Subject): Candidate[] {
  const { title, topic, centrality, main } = subject;
  const closings = turns.flatMap(closingsOf);
  const all = turns.flatMap(({ episodes }) => episodes);
  return all.flatMap((episode, at) => {
    const { provenance, content } = episode;
    if (!['assistant', 'commit', 'plan'].includes(provenance)) return [];
    const isCommit = provenance === 'commit';
    const isConsidered = isCommit || closings.includes(episode);
    const start = content.slice(0, READ_CHARACTERS);
    if (!isConsidered && provenance !== 'plan' && !CUES.diagnosis.test(start)) return [];
    const statements = statementsIn(start);
    const quotable = statements.filter(
      (each) =>
        isQuotable(each, title) && !CHECKS_HEADING.test(statements[each.under ?? -1]?.text ?? ''),
    );
    return quotable.flatMap(({ text: written, form, line, under = -1 }, place) => {
      const text = withoutInterjection(written);
      const terms = [...new Set(subjectTerms(text))];
      if (terms.length < FEWEST_TERMS) return [];
      const weigh = (some: readonly string[]): number =>
        some.reduce((sum, term) => sum + centrality(term), 0);
      const shared = terms.filter((term) => topic.has(term));
      const isCommitSubject = isCommit && line === 1;
      const worth =
        Math.min(1, weigh(terms) / Math.sqrt(terms.length + 6) / 1.5) +
        (WORTH.topic * shared.length) / (shared.length + 3) +
        WORTH.considered * Number(isConsidered) +
        (episode === main ? WORTH.main * (1 + 1 / (1 + place)) : 0) +
        WORTH.commitSubject * Number(isCommitSubject) +
        WORTH.opening / (1 + place) +
        (WORTH.late * at) / all.length +
        WORTH.outcome * Number(CUES.outcome.test(text)) +
        WORTH.item * Number(form === 'item') +
        WORTH.leans * Number(LEANS.test(text));
      return {
        text,
        episode,
        terms,
        worth,
        isConsidered,
        isCommitSubject,
        isLastWord: episode === closings.at(-1),
        givesCause:
          CUES.diagnosis.test(text) ||
          (isConsidered && form === 'sentence' && CUES.reason.test(text)) ||
          (form === 'sentence' && CAUSE_HEADING.test(statements[under]?.text ?? '')),
        isOnTopic: shared.length >= Math.min(2, topic.size / 3),
      };
    });
  });
}

/** Its last reply, and any other since its last tool call: a message from another agent gets a reply of its own. */
function closingsOf({ episodes }: Turn): Episode[] {
  const isReply = ({ provenance }: Episode): boolean => provenance === 'assistant';
  const afterTools = episodes.findLastIndex(({ provenance }) => provenance === 'tool') + 1;
  return episodes.slice(Math.min(afterTools, episodes.findLastIndex(isReply))).filter(isReply);
}

function isQuotable(statement: Statement, title: string): boolean {
  const { text } = statement;
  const bytes = Buffer.byteLength(text);
  return (
    bytes >= BYTES.least &&
    bytes <= BYTES.most &&
    text !== title &&
    isWholeProse(statement) &&
    !isQuestion(text) &&
    !isNarration(text) &&
    (!isRoutine(text) || CUES.open.test(text))
  );
}

/** The user's answers to the agent's questions, the last first. */
function choicesIn(turns: readonly Turn[]): TaskNote[] {
  return turns
    .flatMap(({ episodes }) =>
      episodes.flatMap(({ id, metadata, content }, at): TaskNote[] => {
        if (!metadata?.isAnswer) return [];
        const [question = '', ...options] = episodes[at - 1]?.content.split('\n') ?? [];
        const text = `${question} The user chose: ${content.replace(/ \(Recommended\)/gi, '')}`;
        const isChoice = isQuestion(question) && options.length > 0;
        return isChoice && Buffer.byteLength(text) <= BYTES.most
          ? [{ kind: 'decided', text, episodeId: id }]
          : [];
      }),
    )
    .reverse();
}

function saysTheSame(a: Candidate, b: Candidate): boolean {
  const shared = a.terms.filter((term) => b.terms.includes(term)).length;
  return shared >= SAME_SHARE * Math.min(a.terms.length, b.terms.length);
}
