import type { Episode } from '../../archive/episodes.js';
import { openingOf } from '../../text/elements.js';
import { distinctHandles, handlesIn, type Handle } from '../../text/handles.js';
import { subjectTerms } from '../../text/subject-words.js';
import { outputOf } from '../fixes.js';

/** A prompt, and all that was said and done up to the next. */
export interface Turn {
  readonly prompt: Episode | undefined;
  readonly episodes: readonly Episode[];
  /** What the prompt is about. Few or none for "yes, do it". */
  readonly subject: ReadonlySet<string>;
  /** The subject words of each thing that was said, and all of them together. */
  readonly termsOf: ReadonlyMap<Episode, readonly string[]>;
  readonly spoken: ReadonlySet<string>;
  readonly files: readonly string[];
  /** Those that the prompt names, and those that the turn made or worked on. */
  readonly handles: readonly Handle[];
  readonly hasCommitted: boolean;
}

export const PROMPT_CHARACTERS = 1_500;
export const READ_CHARACTERS = 6_000;
/** A list of issues is about none of them. */
const MOST_NAMED = 4;
const COMMITTED = /^\[([^\s\]]{1,200})(?: \([\w-]+\))? ([\da-f]{7,40})\] /gm;
const NEW_BRANCH =
  /\bgit (?:checkout -[bB]|switch -[cC]|worktree add (?:\S+ )?-b) ["']?([\w./-]{1,200})/g;
const FORGE_COMMAND =
  /\b(?:gh|glab) (pr|mr|issue) (?:view|checkout|checks|diff|edit|comment|merge|close) (\d{1,7})\b/g;
const CREATES = /\b(?:pr|mr|issue) create\b|create_?(?:pull_?request|issue)/i;

function startsTurn({ role, provenance, metadata }: Episode): boolean {
  return role === 'user' && ['user', 'script', 'plan'].includes(provenance) && !metadata?.isAnswer;
}

export function turnsIn(episodes: readonly Episode[]): Turn[] {
  const groups: Episode[][] = [];
  for (const episode of episodes)
    if (startsTurn(episode) || !groups.at(-1)?.push(episode)) groups.push([episode]);
  return groups.map(turnOf);
}

function turnOf(episodes: readonly Episode[]): Turn {
  const prompt = episodes.slice(0, 1).find(startsTurn);
  const opening = prompt ? openingOf(prompt.content, PROMPT_CHARACTERS) : '';
  const named = handlesIn(opening);
  const termsOf = new Map(
    episodes
      .filter(({ provenance }) => !['tool', 'summary', 'system'].includes(provenance))
      .map((episode) => [episode, subjectTerms(episode.content.slice(0, READ_CHARACTERS))]),
  );
  return {
    termsOf,
    spoken: new Set([...termsOf.values()].flat()),
    prompt,
    episodes,
    subject: new Set(subjectTerms(opening)),
    // A scratch file or a plan lies outside the checkout, and so has kept its whole path.
    files: episodes.flatMap(({ toolCall }) => toolCall?.filesChanged ?? []).filter(isProjectFile),
    handles: distinctHandles([
      ...(named.length <= MOST_NAMED ? named : []),
      ...episodes.flatMap(handlesOfWork),
    ]),
    hasCommitted: episodes.some(({ provenance }) => provenance === 'commit'),
  };
}

function isProjectFile(path: string): boolean {
  return !/^\/(?:private\/)?(?:tmp|var)\/[^/]+$|\/\.(?:claude|codex|cursor)\/(?:plans|projects)\//.test(
    path,
  );
}

function handlesOfWork(episode: Episode): Handle[] {
  const { provenance, content, toolCall, metadata } = episode;
  const branch = (name: unknown): Handle[] =>
    typeof name === 'string' && name !== 'HEAD' ? [{ kind: 'branch', name }] : [];
  if (provenance === 'commit') return handlesIn(content).slice(0, MOST_NAMED);
  if (!toolCall) return branch(metadata?.branch);
  const { command = '', name, exitCode } = toolCall;
  if (exitCode || !/\b(?:git|gh|glab) |create/i.test(command || name)) return [];
  const output = outputOf(episode);
  return [
    ...[...command.matchAll(NEW_BRANCH)].flatMap(([, made]) => branch(made)),
    ...[...output.matchAll(COMMITTED)].flatMap(([, on, hash = '']): Handle[] => [
      ...branch(on),
      { kind: 'commit', name: hash.slice(0, 7) },
    ]),
    ...[...command.matchAll(FORGE_COMMAND)].map(([, kind, number]): Handle => ({
      kind: kind === 'issue' ? 'issue' : 'pull request',
      name: `#${number}`,
    })),
    ...handlesOpenedBy(episode),
  ];
}

/** The pull request or issue that a tool call made. */
export function handlesOpenedBy(episode: Episode): Handle[] {
  const { toolCall } = episode;
  if (!toolCall || toolCall.exitCode || !CREATES.test(toolCall.command || toolCall.name)) return [];
  return handlesIn(
    outputOf(episode)
      .match(/https?:\S+/g)
      ?.at(-1) ?? '',
  );
}
