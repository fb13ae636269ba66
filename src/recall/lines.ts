import type { ChangedFile } from '../api/results.js';
import { headingOf, provenanceBeyondRole, teammateOf, type Episode } from '../archive/episodes.js';
import type { Fact } from '../graph/facts.js';
import type { Observation } from '../graph/observations.js';
import { withTopic } from '../graph/wording.js';
import { clip, clipTokens } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { formatDate, formatDay } from '../time.js';

// How each kind of memory reads in a context. Each is one line that starts with a dash or a
// bracket, so stored text can never pose as a heading.

function validity({ validAt, invalidAt }: Pick<Fact, 'validAt' | 'invalidAt'>): string {
  return invalidAt === null
    ? `since ${formatDate(validAt)}`
    : `${formatDate(validAt)} to ${formatDate(invalidAt)}`;
}

export function factLine(
  fact: Fact,
  tokens: number,
  source?: string,
  changed: readonly ChangedFile[] = [],
  isAgents = false,
): string {
  const details = [
    ...(isAgents ? [`the agent's ${fact.kind}`] : fact.kind === 'fact' ? [] : [fact.kind]),
    ...(fact.author === null ? [] : [`from ${label(fact.author)}`]),
    validity(fact),
    ...(source ? [label(source)] : []),
  ];
  return `- ${clipTokens(inert(withTopic(fact).slice(0, 20_000)), tokens)} (${details.join(', ')})${changes(changed)}`;
}

export function replacedFactLine(fact: Fact): string {
  return `- ↳ no longer true: ${clipTokens(inert(fact.text.slice(0, 1_000)), 30)} (${validity(fact)})`;
}

export function threadHeading(at: number, thread: string, title?: string): string {
  return `[${formatDay(at)} thread ${label(thread)}]${title ? ` ${label(title)}` : ''}`;
}

export function episodeLine(
  episode: Episode,
  text: string,
  isOutdated = false,
  changed: readonly ChangedFile[] = [],
): string {
  const { name, role, subagent, provenance } = episode;
  // Of a long path of headings, the last says most.
  const section = headingOf(episode)?.replace(/^(?=.{80})(.*?) › .* › /, '$1 › ');
  const speaker = subagent
    ? 'subagent'
    : provenance === 'data'
      ? (section ?? 'data')
      : (provenanceBeyondRole(episode) ?? name ?? role);
  const teammate = teammateOf(episode);
  const whose = teammate ? ` (from ${label(teammate)})` : '';
  return `- ${label(speaker)}${whose}${isOutdated ? ' (outdated, see Facts)' : ''}: ${inert(text)}${changes(changed)}`;
}

export function observationLine({ category, summary }: Observation): string {
  return `- ${category}: ${inert(summary)}`;
}

function changes(files: readonly ChangedFile[]): string {
  const notes = files.map(
    ({ path, state }) => `${label(path)} ${state === 'gone' ? 'is gone' : 'has changed since'}`,
  );
  return notes.length > 0 ? ` [${notes.join('; ')}]` : '';
}

function label(text: string): string {
  return inert(clip(text, 80));
}
