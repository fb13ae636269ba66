import type { Episode } from '../../archive/episodes.js';
import { clip } from '../../text/clip.js';
import { asSentence, withoutLeadIn } from '../clauses.js';
import { ownSentences } from '../own-words.js';
import { asideIn, LIKELIHOOD } from './asides.js';
import { completesALesson, isALesson } from './lessons.js';
import { MARKS } from './marks.js';
import { memosIn } from './memos.js';
import { LONGEST_FACT, type Proposal } from './proposal.js';
import { remarksIn, type Remark } from './remarks.js';
import { requestsIn } from './requests.js';
import { scoreRemark } from './scorer.js';
import { asHabit, withOccasion } from './wording.js';

/** What stood before an episode in its thread. Each is looked up only if it is needed. */
export interface Surroundings {
  /** Whether an agent has worked in the thread so far. */
  readonly isAtWork: () => boolean;
  /** The user's last prompt. */
  readonly prompt: () => string;
  /** Whether the user answered the episode by picking one of its options. */
  readonly isAnswered: () => boolean;
}

/** With less, no number of repeats would make it a fact. */
const LEAST_SCORE = { user: 0.12, agent: 0.2 } as const;
const MOST_OF_A_MESSAGE = 4;
/** The scorer is wrong about half of the user's sentences that it likes best, so it alone makes none a fact. */
const MOST_WITHOUT_A_SHAPE = 0.25;
const ASKS_FOR_A_NOTE =
  /\b(?:CLAUDE|AGENTS)\.md\b|\b(?:your|a|update(?: the)?|(?:save|add|put|note|store|write) [^.]{0,60} (?:to|in)) memor(?:y|ies)\b(?! (?:leak|usage|cache|limit))|(?<!\b(?:I|you|don't|can't) )\bremember\b|記住|记住|覚えて/i;
const LABEL =
  /^(?:the )?(?:root cause|note|problem|issue|why|key insight|important|caveat|gotcha)(?: (?:is|was) that|(?: is)?:) +|^(?:but|so|and),? /i;
/** A question of the agent's is stored with the option that was picked. */
const CHOICE = /^(.{10,200}[?？])\n- (.{10,400})$/;
const LONGEST_OCCASION = 70;

export function proposalsIn(episode: Episode, around: Surroundings): Proposal[] {
  const { provenance, toolCall, subagent } = episode;
  if (toolCall?.filesChanged && !subagent)
    return memosIn(episode, () => givesARule(around.prompt()));
  if (provenance === 'user') return remarksIn(episode).flatMap((remark) => ofUser(remark, around));
  const [, question, chosen] = CHOICE.exec(episode.content) ?? [];
  if (question && chosen && provenance === 'assistant' && around.isAnswered())
    return ofChoice(question, chosen);
  if (toolCall || !around.isAtWork()) return [];
  return remarksIn(episode)
    .flatMap((remark) => ofAgent(remark, episode))
    .sort((a, b) => b.score - a.score)
    .slice(0, MOST_OF_A_MESSAGE);
}

function givesARule(prompt: string): boolean {
  return ownSentences(prompt).some(
    (sentence) =>
      ASKS_FOR_A_NOTE.test(sentence) ||
      (asideIn(sentence.slice(0, LONGEST_FACT))?.score ?? 0) >= LIKELIHOOD.likely,
  );
}

function ofUser(remark: Remark, around: Surroundings): Proposal[] {
  const { text, before } = remark;
  const requests = requestsIn(text).map((gist): Proposal => {
    return { text: asHabit(gist), gist, kind: 'pattern', voice: 'request', score: 0 };
  });
  const aside = asideIn(text);
  if (aside) {
    const joined = aside.leans && before ? asSentence(`${before} ${text}`) : aside.text;
    const isWhole = !aside.leans || (before !== '' && joined.length <= LONGEST_FACT);
    return isWhole
      ? [...requests, { text: joined, kind: 'rule', voice: 'user', score: aside.score }]
      : requests;
  }
  if (MARKS.leans.test(text) || MARKS.asks.test(text) || !around.isAtWork()) return requests;
  const score = Math.min(scoreRemark(remark).lasts, MOST_WITHOUT_A_SHAPE);
  return score < LEAST_SCORE.user
    ? requests
    : [
        ...requests,
        { text: asSentence(withoutLeadIn(text)), kind: 'decision', voice: 'user', score },
      ];
}

/** Most choices are about the work in hand. One bears out what the agent then says of it, or waits for a review. */
function ofChoice(question: string, chosen: string): Proposal[] {
  const gist = chosen.replace(/ \(Recommended\)/i, '');
  const text = `${question} The user chose: ${asSentence(gist)}`;
  return text.length <= LONGEST_FACT
    ? [{ text, gist, kind: 'decision', voice: 'user', score: MOST_WITHOUT_A_SHAPE }]
    : [];
}

function ofAgent(remark: Remark, { provenance, content }: Episode): Proposal[] {
  const gist = remark.text.replace(LABEL, '');
  if (!isALesson(gist, provenance !== 'assistant')) return [];
  const { lasts: score, isGotcha } = scoreRemark(remark);
  if (score < LEAST_SCORE.agent) return [];
  // A commit's subject or a plan's title says what its sentences are about.
  const [firstLine = ''] = provenance === 'assistant' ? [] : content.slice(0, 300).split('\n');
  const occasion = clip(firstLine.replace(/^#+ (?:Plan: )?/, ''), LONGEST_OCCASION);
  const { after = '' } = remark;
  const both = `${asSentence(gist, true)} ${after}`;
  const said =
    completesALesson(after) && both.length <= LONGEST_FACT ? both : asSentence(gist, true);
  const placed = withOccasion(said, occasion);
  const isPlaced =
    occasion &&
    !firstLine.startsWith('##') &&
    !firstLine.includes(gist) &&
    placed.length <= LONGEST_FACT;
  return [
    {
      text: isPlaced ? placed : said,
      gist,
      kind: isGotcha ? 'gotcha' : 'decision',
      voice: provenance === 'commit' ? 'commit' : 'agent',
      score,
    },
  ];
}
