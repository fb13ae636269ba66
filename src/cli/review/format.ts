import type { ReviewCandidate, VerdictResult } from '../../api/review.js';
import { ourCommand } from '../../config/command.js';
import { oneLine } from '../../text/clip.js';
import { day, plural, shortId } from '../format.js';

/** Never clipped: what is accepted is stored whole, so it must be read whole. */
export function describeCandidate(candidate: ReviewCandidate, namesProject: boolean): string {
  const { id, text, kind, saidBy, saidAt, sessions, project } = candidate;
  const details = [
    kind,
    saidBy === 'user' ? 'said by you' : 'said by the agent',
    day(saidAt),
    plural(sessions, 'session'),
    ...(namesProject ? [`in ${oneLine(project)}`] : []),
  ];
  const short = id.replace(/([^.]{8})[^.]*/g, '$1');
  return `  ${oneLine(text)}\n  ${short}  ${details.join(', ')}`;
}

export function describeList(
  candidates: readonly ReviewCandidate[],
  namesProjects: boolean,
): string {
  if (candidates.length === 0) return 'Nothing to review.';
  return [
    ...candidates.map((candidate) => describeCandidate(candidate, namesProjects)),
    `To judge one, run "${ourCommand('review --accept ID')}" or "--reject ID".`,
  ].join('\n\n');
}

export function describeVerdict({ uuid, superseded = [] }: VerdictResult): string {
  if (uuid === undefined) return 'Rejected. It will not be offered again.';
  const replaced = superseded.map(shortId).join(', ');
  return `Accepted as the fact ${shortId(uuid)}.${replaced && ` It replaces ${replaced}.`}`;
}
