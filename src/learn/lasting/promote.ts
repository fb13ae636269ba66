import { episodesById, episodeUuids } from '../../archive/episodes.js';
import { anyForgotten, isForgotten } from '../../archive/tombstones.js';
import { rejectCandidates, type Candidate } from '../../graph/candidates.js';
import { evidenceIn } from '../../graph/evidence.js';
import { factById, factsWithKey, relabelFact } from '../../graph/facts.js';
import { THE_USER } from '../../graph/names.js';
import type { Stance } from '../../graph/stances.js';
import { polarity } from '../../graph/wording.js';
import type { Store } from '../../store/store.js';
import { sharedShare } from '../../text/overlap.js';
import { HOUR } from '../../time.js';
import type { Finding } from '../findings.js';
import { yesOrNo } from '../statement.js';
import { BELIEVED, beliefIn, ratingOf, sessionsOf } from './belief.js';
import { MEMO_TERM, STATED_OUTRIGHT } from './proposal.js';
import { withoutOccasion } from './wording.js';

/** The share of their words that two sentences have in common when they are one statement. */
const SAME_STATEMENT = 0.7;

/** Of candidates that say the same, those that are facts. As a rule that is one, and the rest raise its rating. */
export function promote(store: Store, group: readonly Candidate[]): Finding[] {
  // What the user has thrown out must not come back in the agent's words, or in older ones of their own.
  const barredAt = lastRejected(store, group)?.saidAt;
  // A rebuild may read the agent's repeats before the one that was rejected, so each is barred itself.
  const repeats = group.filter(({ saidAt }) => saidAt > (barredAt ?? Infinity));
  if (repeats.every(({ voice }) => voice !== 'user'))
    rejectCandidates(
      store,
      repeats.filter((each) => !isAFact(store, each)),
    );
  const believed = group.filter(
    (each) =>
      beliefIn(each, group) >= BELIEVED &&
      (barredAt === undefined || (each.voice === 'user' && each.saidAt > barredAt)),
  );
  const kept = group.filter((each) => isAFact(store, each));
  // Of a request's wordings, the one that most sessions share says it best.
  const inTurn =
    believed[0]?.voice === 'request'
      ? believed.toSorted((a, b) => sessionsOf(b, group) - sessionsOf(a, group))
      : believed.toSorted((a, b) => b.score - a.score);
  for (const each of inTurn)
    if (!kept.includes(each) && kept.every((other) => addsTo(each, other))) kept.push(each);

  return kept
    .filter((each) => believed.includes(each) && each.score !== STATED_OUTRIGHT)
    .flatMap((candidate) => {
      const { text, kind, voice, episodeId, key } = candidate;
      const rating = ratingOf(candidate, group);
      const fact = factById(store, evidenceIn(store, episodeId, key)?.factId ?? 0);
      if (fact && fact.rating < rating) relabelFact(store, fact, { ...fact, rating });
      const stances = stancesOf(candidate, kept);
      // A habit is about the person, and so is not shared with a team.
      const source = voice === 'request' ? THE_USER : undefined;
      const reading = { text, kind, source, rating, stances, isQuoted: voice !== 'user' };
      return episodesById(store, [episodeId]).map((episode) => ({ reading, episode }));
    });
}

export function isAFact(store: Store, { projectId, episodeId, key }: Candidate): boolean {
  return (
    evidenceIn(store, episodeId, key) !== undefined ||
    factsWithKey(store, projectId, key).length > 0
  );
}

/** The last that the user has rejected, or forgotten as a fact. */
export function lastRejected(store: Store, group: readonly Candidate[]): Candidate | undefined {
  if (!anyForgotten(store)) return undefined;
  return group.findLast(({ episodeId, key }) =>
    episodeUuids(store, [episodeId]).some((uuid) => isForgotten(store, ['fact', uuid, key])),
  );
}

/** Whether a candidate says anything that a fact of its group does not. */
function addsTo(candidate: Candidate, fact: Candidate): boolean {
  if (candidate.voice === 'request') return false;
  // A note is summed up twice as it is written: in its own file, and in the index of notes.
  if (candidate.voice === 'memo' && memoOf(candidate) && memoOf(fact))
    return memoOf(candidate) !== memoOf(fact) || candidate.saidAt > fact.saidAt + HOUR;
  if (overturns(candidate, fact)) return true;
  if (candidate.voice === 'memo') return fact.voice === 'agent' || fact.voice === 'commit';
  return (
    candidate.voice === 'user' &&
    candidate.kind === 'rule' &&
    (fact.kind !== 'rule' ||
      (candidate.score >= BELIEVED && sharedShare(candidate.terms, fact.terms) < SAME_STATEMENT))
  );
}

/** The same words, later, with another number or with yes for no. The agent does not overturn the user. */
function overturns(later: Candidate, earlier: Candidate): boolean {
  if (later.saidAt <= earlier.saidAt || (earlier.kind === 'rule' && later.kind !== 'rule'))
    return false;
  const words = ({ terms }: Candidate): string[] => terms.filter((term) => !/^\d/.test(term));
  const [one, other] = [words(later), words(earlier)];
  const shared = one.filter((term) => other.includes(term)).length;
  const upshotOf = ({ text }: Candidate): string => {
    const said = withoutOccasion(text);
    return `${polarity(said).isNegative} ${said.match(/(?<![#\w])\d[\d.]*\b/g)?.join() ?? ''}`;
  };
  return (
    shared >= SAME_STATEMENT * Math.max(one.length, other.length) &&
    upshotOf(later) !== upshotOf(earlier)
  );
}

function stancesOf(candidate: Candidate, facts: readonly Candidate[]): Stance[] {
  const { kind, key: answer } = candidate;
  const memo = memoOf(candidate);
  const own = claimOf(candidate);
  const against = facts
    .filter((other) => overturns(candidate, other))
    .map((other) => ({ ...claimOf(other), answer }))
    .filter(({ question }) => question !== own.question);
  // A note that the user asked for is replaced only by another such.
  const note = memo
    ? [{ question: kind === 'rule' ? `${memo} rule` : memo, answer, purpose: '' }]
    : [];
  return [own, ...against, ...note];
}

/** The agent's claims answer questions of their own, so that none can end what the user has stored. */
function claimOf({ text, voice, kind }: Candidate): Stance {
  const stance = yesOrNo(text);
  return voice === 'user' || kind === 'rule'
    ? stance
    : { ...stance, question: `agent ${stance.question}` };
}

function memoOf({ terms }: Candidate): string | undefined {
  return terms.find((term) => term.startsWith(MEMO_TERM));
}
