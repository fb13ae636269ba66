import { episodesById, lastSaidBefore, type Episode } from '../../archive/episodes.js';
import {
  candidateIdsWithTerm,
  candidatesById,
  candidatesIn,
  candidatesOfGroup,
  saveCandidate,
} from '../../graph/candidates.js';
import { statementKey } from '../../graph/wording.js';
import type { Store } from '../../store/store.js';
import { sharedShare } from '../../text/overlap.js';
import { subjectTerms } from '../../text/subject-words.js';
import type { Finding } from '../findings.js';
import type { Reading } from '../readers/reader.js';
import { closestTo } from './groups.js';
import { joinedRules } from './joined.js';
import { promote } from './promote.js';
import { MEMO_TERM, STATED_OUTRIGHT, type Proposal } from './proposal.js';
import { proposalsIn } from './proposals.js';
import { REQUEST_TERM } from './requests.js';

const LARGEST_GROUP = 24;

/**
 * Notes an episode's candidates, and returns those that are facts now: its own, or earlier ones
 * that it repeats. `stated` is what the readers found in it, which needs no weighing.
 */
export function lastingIn(store: Store, episode: Episode, stated: readonly Reading[]): Finding[] {
  return [
    ...noteCandidates(store, episode, stated).flatMap((key) =>
      promote(store, candidatesOfGroup(store, episode.projectId, key)),
    ),
    ...(stated.length === 0 ? joinedRules(store, episode) : []),
  ];
}

/** Returns the keys of their groups. */
export function noteCandidates(
  store: Store,
  episode: Episode,
  stated: readonly Reading[],
): string[] {
  const isNew = (text: string): boolean =>
    stated.every((reading) => sharedShare(subjectTerms(reading.text), subjectTerms(text)) <= 0.5);
  const proposals = proposalsIn(episode, {
    isAtWork: () => lastSaidBefore(store, episode.id, 'tool') !== undefined,
    prompt: () => lastSaidBefore(store, episode.id, 'user')?.content ?? '',
    isAnswered: () => episodesById(store, [episode.id + 1])[0]?.metadata?.isAnswer === true,
  }).filter(({ text, voice }) => voice === 'request' || isNew(text));
  // Other sessions may say these again in words that the readers miss.
  const outright = stated
    .filter(({ kind }) => kind === 'rule' && episode.provenance === 'user')
    .map(({ text, kind }): Proposal => ({ text, kind, voice: 'user', score: STATED_OUTRIGHT }));
  return [...new Set([...outright, ...proposals].map((each) => note(store, episode, each)))];
}

/** Returns the key of its group. */
function note(store: Store, episode: Episode, { gist, memo, ...proposal }: Proposal): string {
  const { id: episodeId, projectId, saidAt } = episode;
  const { text, voice } = proposal;
  const key = statementKey(text);
  const known = candidatesIn(store, episodeId).find((each) => each.key === key);
  if (known) return known.groupKey;
  const mark = voice === 'request' ? REQUEST_TERM : '';
  const terms = [...new Set(subjectTerms(gist ?? text))].map((term) => mark + term);
  const named = memo === undefined ? [] : [MEMO_TERM + memo];
  const [sameMemo] = candidatesById(
    store,
    named.flatMap((term) => candidateIdsWithTerm(store, projectId, term, 1)),
  );
  const closest = (sameMemo ?? closestTo(store, { projectId, terms, voice }))?.groupKey ?? key;
  const group = candidatesOfGroup(store, projectId, closest);
  const isFull = group.length >= LARGEST_GROUP;
  // More repeats prove nothing. But new words of the user's, or a new note, must get their hearing.
  if (isFull && (!['user', 'memo'].includes(voice) || group.some((each) => each.key === key)))
    return closest;
  const groupKey = isFull ? key : closest;
  saveCandidate(store, {
    ...proposal,
    episodeId,
    projectId,
    saidAt,
    key,
    groupKey,
    terms: [...terms, ...named],
  });
  return groupKey;
}
