import { threadIdOf } from '../../archive/addresses.js';
import type { Candidate } from '../../graph/candidates.js';
import { LIKELIHOOD } from './asides.js';
import { saysHow } from './requests.js';

/** What each thing multiplies a candidate's odds by. */
const ODDS = {
  /** For each other session that says the same, up to three. */
  session: { rule: 1.4, other: 1.35 },
  /** The agent stood by it when it committed. */
  committed: 1.3,
  /** The user said what the agent says, or the agent wrote down what the user said. */
  confirmed: 2.5,
} as const;
const MOST_SESSIONS = 3;
/** A request is a habit once it has been made in this many sessions. */
const SESSIONS_OF_A_HABIT = 4;
const LEAST_OWN_SCORE = 0.35;
/** The share of their words that one must have in common with another to say it again. */
const LEAST_ECHO = { request: 0.45, other: 0.3 } as const;
const FORBIDS = /\b(?:not|never|no|avoid|stop)\b|n['’]t\b/i;
/** From here on, a candidate is a fact. The scorer is modest: most that reach this are worth keeping. */
export const BELIEVED = 0.52;

/** A group grows by likeness to any member, so its ends can be far apart. Only those that are like the candidate itself count. */
function echoesOf(candidate: Candidate, group: readonly Candidate[]): Candidate[] {
  const { terms, voice, kind, text } = candidate;
  // Asking for a thing does not bear out a ban on it.
  const isBan = kind === 'rule' && FORBIDS.test(text.split(/[,;.] /)[0] ?? '');
  return group.filter((other) => {
    const shared = other.terms.filter((term) => terms.includes(term));
    const likeness = shared.length / Math.sqrt(terms.length * other.terms.length);
    const isEcho =
      voice === 'request'
        ? likeness >= LEAST_ECHO.request && shared.some(saysHow)
        : likeness >= LEAST_ECHO.other && (!isBan || FORBIDS.test(other.text));
    return isEcho || other === candidate;
  });
}

/** In how many sessions it has been said. */
export function sessionsOf(candidate: Candidate, group: readonly Candidate[]): number {
  return new Set(echoesOf(candidate, group).map(({ episodeId }) => threadIdOf(episodeId))).size;
}

/** How likely a candidate is to be worth keeping, given all that say the same. */
export function beliefIn(candidate: Candidate, group: readonly Candidate[]): number {
  const { voice, score } = candidate;
  const sessions = sessionsOf(candidate, group);
  if (voice === 'request') return sessions >= SESSIONS_OF_A_HABIT ? BELIEVED : 0;
  const isUsers = voice === 'user';
  const others = echoesOf(candidate, group).filter(
    ({ episodeId }) => episodeId !== candidate.episodeId,
  );
  const has = (some: Candidate['voice']): boolean => others.some((other) => other.voice === some);
  const odds =
    (score / (1 - score)) *
    ODDS.session[score >= LIKELIHOOD.likely && candidate.kind === 'rule' ? 'rule' : 'other'] **
      Math.min(MOST_SESSIONS, sessions - 1) *
    (voice === 'agent' && has('commit') ? ODDS.committed : 1) *
    (has('memo') || (!isUsers && has('user')) ? ODDS.confirmed : 1);
  // Being repeated does not make a poor sentence a good one.
  return score < LEAST_OWN_SCORE ? Math.min(odds / (1 + odds), BELIEVED - 0.01) : odds / (1 + odds);
}

/** The rating that the agent's word has once it has come up in a second session, or been written to its notes. */
export const BORNE_OUT = 0.6;

/** The rating that a fact starts from, and the most that other sessions add. */
const RATINGS = {
  user: [0.82, 0.08],
  memo: [0.68, 0.1],
  request: [0.6, 0.2],
  commit: [0.5, 0.24],
  agent: [0.5, 0.24],
} as const;

export function ratingOf(candidate: Candidate, group: readonly Candidate[]): number {
  const { voice, kind } = candidate;
  const [least, most] = RATINGS[kind === 'rule' ? 'user' : voice === 'user' ? 'memo' : voice];
  const repeats = sessionsOf(candidate, group) - 1;
  const half = voice === 'request' ? 2 * SESSIONS_OF_A_HABIT : 2;
  const sureness = Math.max(0, beliefIn(candidate, group) - BELIEVED) / 10;
  // How to work bears on every task, and what was found on a few.
  const reach = voice === 'memo' && kind === 'pattern' ? 0.05 : 0;
  return Math.round(1000 * (least + reach + sureness + (most * repeats) / (repeats + half))) / 1000;
}
