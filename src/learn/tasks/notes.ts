import { sharedShare } from '../../text/overlap.js';
import type { TaskNote } from '../../graph/tasks.js';
import { subjectOf } from '../../text/subject-words.js';
import { CUES, isQuestion } from '../../text/telling.js';
import { BYTES, sentencesIn, type Sentence, type Subject } from './sentences.js';
import type { Turn } from './turns.js';

const MOST_OF_A_KIND = 2;
/** Two sentences that share this much of their words say the same. */
const SAME_SHARE = 0.6;
/** How to go on with the work is no decision about the product. Nor, most often, is a yes or a no. */
const PROCEDURE = /\b(?:commit\w*|branch|worktree|proceed|next|review)\b|chose: (?:yes|no)\b/i;
/** Checks that are still running will have ended before anyone reads of them. */
const WAITS = /\b(?:CI|checks?|jobs?)\b.*\b(?:pending|running|queued)\b/;
/** With less, a sentence is beside the point whatever its cue. */
const LEAST_WORTH = 0.45;

/** What was found, decided and done, and what is open. */
export function notesOf(turns: readonly Turn[], subject: Subject): TaskNote[] {
  const sentences = sentencesIn(turns, subject).sort((a, b) => b.worth - a.worth);
  const chosen: Sentence[] = [];
  const pick = (
    kind: TaskNote['kind'],
    among: readonly Sentence[],
    most = MOST_OF_A_KIND,
  ): TaskNote[] => {
    const notes: TaskNote[] = [];
    for (const sentence of among) {
      if (notes.length >= most) break;
      if (chosen.some(({ terms }) => sharedShare(sentence.terms, terms) >= SAME_SHARE)) continue;
      chosen.push(sentence);
      notes.push({ kind, text: sentence.text, episodeId: sentence.episode.id });
    }
    return notes;
  };
  const telling = sentences.filter(
    ({ worth, isOnTopic, leans }) => worth >= LEAST_WORTH && isOnTopic && !leans,
  );

  const open = pick(
    'open',
    sentences.filter(
      ({ text, isLastWord }) => isLastWord && CUES.open.test(text) && !WAITS.test(text),
    ),
  );
  const { kind, reports } = reportsOf(turns, sentences, subject);
  const outcome = pick(kind, reports, 1);
  const found = pick(
    'found',
    telling.filter(({ role }) => role === 'problem'),
  );
  const decided = [
    ...choicesIn(turns),
    ...pick(
      'decided',
      telling.filter(
        ({ text, role, isConsidered, episode }) =>
          (isConsidered || episode.provenance === 'plan') &&
          role !== 'problem' &&
          givesADecision(text),
      ),
    ),
  ];
  const more = pick(
    kind,
    reports.filter((each) => telling.includes(each) && !each.isItem && !each.isSubjectLine),
    1,
  );
  return [...outcome, ...found, ...decided.slice(0, MOST_OF_A_KIND), ...more, ...open];
}

/** The sentences that may say how a task ended, the best first. */
function reportsOf(
  turns: readonly Turn[],
  sentences: readonly Sentence[],
  { main, title }: Subject,
): { kind: 'done' | 'found'; reports: Sentence[] } {
  const hasChanged = ({ files, hasCommitted }: Turn): boolean => files.length > 0 || hasCommitted;
  const closing = sentences.filter(({ isConsidered }) => isConsidered);
  const first = turns.findIndex(hasChanged);
  if (first < 0 && closing[0]?.role !== 'change') return { kind: 'found', reports: closing };

  const saidIn = (some: readonly Turn[]): Sentence[] => {
    const episodes = new Set(some.flatMap((turn) => turn.episodes));
    return closing.filter(({ episode }) => episodes.has(episode));
  };
  const changes = saidIn(turns.slice(Math.max(0, first))).filter(({ role }) => role === 'change');
  // A commit's subject is the work in one line. Where it is the title, only what is about it can add to it.
  const subjectLine = changes.filter((each) => each.episode === main && each.isSubjectLine);
  if (main?.content.startsWith(title)) {
    const details = changes.filter(
      ({ episode, isOnTopic, isSubjectLine }) => !isSubjectLine && (episode === main || isOnTopic),
    );
    return { kind: 'done', reports: [...details, ...subjectLine] };
  }
  // In a language with no cues, all that follows a change may be its report.
  const uncued = saidIn(turns.filter(hasChanged)).filter(
    ({ text, role, isItem, isOnTopic }) =>
      role === 'other' && !isItem && (isOnTopic || subjectOf(text).languages.length > 0),
  );
  return { kind: 'done', reports: changes.length > 0 ? [...subjectLine, ...changes] : uncued };
}

/** "Instead of" alone most often describes a change. With a reason, it gives a choice. */
function givesADecision(text: string): boolean {
  return (
    CUES.decision.test(text) ||
    (CUES.alternative.test(text) && CUES.reason.test(text) && !/\bnow\b/.test(text))
  );
}

/** The user's answers to the agent's questions, the last first. */
function choicesIn(turns: readonly Turn[]): TaskNote[] {
  return turns
    .flatMap(({ episodes }) =>
      episodes.flatMap(({ id, metadata, content }, at): TaskNote[] => {
        if (!metadata?.isAnswer) return [];
        const [question = '', ...options] = episodes[at - 1]?.content.split('\n') ?? [];
        if (!isQuestion(question) || options.length === 0) return [];
        // A label such as "All three" means little without what was written under it.
        const described = options
          .find((option) => option.startsWith(`- ${content}: `))
          ?.slice(2)
          .replace(/(?<=\.) .*/, '');
        const text = [described, content]
          .flatMap((answer) => (answer ? `${question} The user chose: ${answer}` : []))
          .map((each) => each.replace(/ \(Recommended\)/gi, ''))
          .find((each) => Buffer.byteLength(each) <= BYTES.most);
        return text && !PROCEDURE.test(`${question} chose: ${content}`)
          ? [{ kind: 'decided', text, episodeId: id }]
          : [];
      }),
    )
    .reverse();
}
