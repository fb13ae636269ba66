import type { Episode } from '../../archive/episodes.js';
import type { NewTask, TaskNote } from '../../graph/tasks.js';
import { clip } from '../../text/clip.js';
import { openingOf } from '../../text/elements.js';
import { distinctHandles, isTrunk, type Handle } from '../../text/handles.js';
import { statementsIn } from '../../text/statements.js';
import { subjectTerms } from '../../text/subject-words.js';
import { notesOf } from './notes.js';
import { namesASubject } from './split.js';
import { handlesOpenedBy, PROMPT_CHARACTERS, type Turn } from './turns.js';

export interface Described {
  readonly task: NewTask;
  /** The words that it is found by, each with how many of its messages have it. */
  readonly terms: ReadonlyMap<string, number>;
}

const LONGEST = { title: 80, request: 200 } as const;
const OPENS_PULL_REQUEST = /\b[pm]r create\b|(?:pull|merge)_?request|\/pull\/\d/i;
/** A commit of one of these conventional types goes with the work, and is seldom the work itself. */
const SIDE_WORK = /^\W{0,4}(?:test|docs|chore|style|ci|wip)\b[^:\n]{0,40}:/i;
const VAGUE_TERMS = 4;
const MOST = { terms: 400, files: 30, handles: 30 } as const;
/** In messages. What sums the task up says more of its subject than what was said along the way. */
const COUNTS_AS = { title: 3, plan: 2, commit: 2 } as const;

/** `threadTitle` is what the client called the session, if this task opens it. */
export function describeTask(turns: readonly Turn[], threadTitle: string | null): Described {
  const episodes = turns.flatMap((turn) => turn.episodes);
  const request = (turns.find(saysWhatItIsFor) ?? turns.find(({ prompt }) => prompt))?.prompt;
  const asked = request ? requestIn(request) : '';
  const files = byFrequency(turns.flatMap((turn) => turn.files)).slice(0, MOST.files);

  const terms = new Map<string, number>();
  const count = (some: readonly string[], times: number): void => {
    for (const term of new Set(some)) terms.set(term, (terms.get(term) ?? 0) + times);
  };
  for (const [{ provenance }, some] of turns.flatMap(({ termsOf }) => [...termsOf]))
    count(some, provenance === 'plan' || provenance === 'commit' ? COUNTS_AS[provenance] : 1);
  count(subjectTerms(files.map((path) => path.split('/').slice(-2).join(' ')).join(' ')), 1);
  count(subjectTerms(`${threadTitle ?? ''} ${asked}`), COUNTS_AS.title);
  const most = Math.max(1, ...terms.values());
  const centrality = (term: string): number => Math.sqrt(((terms.get(term) ?? 1) - 1) / most);

  const handles = distinctHandles([
    ...episodes.flatMap(handlesOpenedBy),
    ...turns.flatMap((turn) => turn.handles),
  ]);
  const main = mainWriting(episodes);
  const written = writtenTitle(episodes, main, asked);
  const title = threadTitle ?? written ?? withHandle(asked, handles);
  const topic = new Set(subjectTerms(`${threadTitle ?? ''} ${written ?? ''} ${asked}`));
  const found = notesOf(turns, { title, topic, centrality, main });
  const notes: TaskNote[] = [
    ...(request && asked ? [{ kind: 'asked', text: asked, episodeId: request.id } as const] : []),
    ...found,
  ];
  return {
    task: {
      kind: kindOf(episodes, found, files),
      title: clip(title || (found[0]?.text ?? ''), LONGEST.title),
      hasOwnTitle:
        request?.provenance === 'plan' || !title.startsWith(asked.slice(0, 50)) || asked === '',
      firstId: episodes[0]?.id ?? 0,
      startedAt: episodes[0]?.saidAt ?? 0,
      endedAt: episodes.at(-1)?.saidAt ?? 0,
      size: turns.reduce((sum, { termsOf }) => sum + termsOf.size, 0),
      notes,
      files,
      handles: [
        ...handles.filter(({ kind }) => kind !== 'commit').slice(0, MOST.handles),
        ...handles.filter(({ kind }) => kind === 'commit').slice(-MOST.handles),
      ],
    },
    terms: new Map([...terms].sort((a, b) => b[1] - a[1]).slice(0, MOST.terms)),
  };
}

/** A plan's heading, or the first sentences that were typed. */
function requestIn(prompt: Episode): string {
  const statements = statementsIn(
    openingOf(prompt.content, PROMPT_CHARACTERS).replace(LINK, shortLink),
  );
  if (prompt.provenance === 'plan') return withoutLabel(statements[0]?.text ?? '');
  const prose = statements.filter(({ form }) => form !== 'code' && form !== 'row');
  let request = '';
  for (const { text, line } of prose.length > 0 ? prose : statements) {
    // What follows on other lines is most often pasted.
    const isEnough =
      subjectTerms(request).length > 3 && line !== prose[0]?.line && !/[:：]$/.test(request);
    if (request && (isEnough || request.length + text.length >= LONGEST.request)) break;
    request = `${request} ${text}`.trim();
  }
  return clip(request, LONGEST.request);
}

const LINK = /\bhttps?:\/\/[^\s)\]>]{1,500}/g;

function shortLink(link: string): string {
  return link
    .replace(/\/?[?#].*/, '')
    .split('/')
    .slice(2)
    .slice(-2)
    .join('/');
}

function withoutLabel(heading: string): string {
  return heading.replace(/^(?:\w+ )?plan[:：] *| (?:implementation )?plan$/i, '');
}

/** The agent's own account of the work: its first pull request, or else its first commit. Later ones mend details. */
function mainWriting(episodes: readonly Episode[]): Episode | undefined {
  const isPullRequest = (at: number): boolean =>
    episodes[at + 1]?.provenance !== 'commit' &&
    OPENS_PULL_REQUEST.test(
      episodes.findLast((each, place) => place < at && each.toolCall)?.content ?? '',
    );
  // One that starts with a heading is a new body for a pull request, and has no subject line.
  const commits = [...episodes.keys()].filter(
    (at) => episodes[at]?.provenance === 'commit' && !episodes[at].content.startsWith('#'),
  );
  const isMain = (at: number): boolean => !SIDE_WORK.test(episodes[at]?.content ?? '');
  const mains = commits.some(isMain) ? commits.filter(isMain) : commits;
  return episodes[mains.find(isPullRequest) ?? mains[0] ?? -1];
}

/** What the agent called the work is better than how it was asked for, which is often a link or "fix this". */
function writtenTitle(
  episodes: readonly Episode[],
  main: Episode | undefined,
  asked: string,
): string | undefined {
  const plan = episodes.find(
    ({ provenance, content }) => provenance === 'plan' && content.startsWith('#'),
  );
  // A chore that ends other work does not name it.
  const askedTerms = new Set(subjectTerms(asked));
  const isAside = ({ content }: Episode): boolean =>
    SIDE_WORK.test(content) &&
    askedTerms.size > VAGUE_TERMS &&
    !subjectTerms(content.slice(0, PROMPT_CHARACTERS)).some((term) => askedTerms.has(term));
  if (!plan && main && isAside(main)) return undefined;
  const [line = ''] = (plan ?? main)?.content.slice(0, 300).split('\n') ?? [];
  return (
    withoutLabel(
      statementsIn(line)
        .map(({ text }) => text)
        .join(' '),
    ) || undefined
  );
}

/** Many tasks start with "address the feedback". Their pull request or their branch tells them apart. */
function withHandle(asked: string, handles: readonly Handle[]): string {
  const named = handles.filter(({ kind, name }) => kind !== 'commit' && !isTrunk(name));
  const handle = named.find(({ kind }) => kind === 'branch') ?? named[0];
  const isVague = subjectTerms(asked).length <= VAGUE_TERMS && asked.length < LONGEST.title * 0.7;
  return handle && asked && isVague && !asked.includes(handle.name.replace('#', ''))
    ? `${asked} (${handle.name})`
    : asked;
}

function saysWhatItIsFor(turn: Turn): boolean {
  return namesASubject(turn) || [...turn.subject].some((term) => /^\d{3}/.test(term));
}

function kindOf(
  episodes: readonly Episode[],
  notes: readonly TaskNote[],
  files: readonly string[],
): NewTask['kind'] {
  if (notes.length + files.length === 0) return 'empty';
  if (episodes.some(({ provenance }) => provenance === 'script'))
    return episodes.some(({ toolCall }) => toolCall) ? 'script' : 'empty';
  const isWork =
    episodes.some(({ toolCall }) => toolCall) ||
    notes.some(({ kind }) => kind === 'done' || kind === 'open');
  return isWork ? 'work' : 'talk';
}

function byFrequency(items: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([item]) => item);
}
