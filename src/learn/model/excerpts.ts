import { episodeHeads, episodesById, type Episode } from '../../archive/episodes.js';
import { studyStates } from '../../archive/studies.js';
import { anyForgotten, isForgotten } from '../../archive/tombstones.js';
import { candidatesIn, episodesWithCandidates } from '../../graph/candidates.js';
import { tasksOf, type Mark, type Task } from '../../graph/tasks.js';
import type { Store } from '../../store/store.js';
import { clip, oneLine } from '../../text/clip.js';
import { dropElements } from '../../text/frame.js';
import { statementsIn } from '../../text/statements.js';
import { countTokens } from '../../text/tokens.js';
import { withoutForgotten } from '../forgotten.js';
import { ownSentences } from '../own-words.js';
import { complains } from '../readers/correction.js';
import { takeTokens } from '../slices.js';
import { LABEL_TOKENS, type ShownMessage } from './batch.js';
import { quotes } from './support.js';

// What a model is shown of an agent's work. Only unread episodes give excerpts, so a task that grows
// is paid for once, a part at a time.

export interface Excerpt extends ShownMessage {
  readonly tokens: number;
}

/** The unread part of a task. */
export interface UnreadTask {
  /** Empty if it may come from what the model was not asked to read. */
  readonly title: string;
  /** Its unread episodes, shown or not, in the order that they were said. */
  readonly episodeIds: readonly number[];
  /** In the same order. */
  readonly excerpts: readonly Excerpt[];
}

interface Line {
  readonly episode: Episode;
  readonly text: string;
}

const MOST = { tokens: 2_000, candidates: 10 } as const;
const CHARACTERS = { prompt: 500, sentence: 400, leadIn: 240 } as const;
/** "Yes" and "continue" teach nothing. */
const SHORTEST_PROMPT_BYTES = 12;
const NEVER_SHOWN = ['withdrawn', 'summary', 'system'];

/** The tasks that some of a thread's episodes belong to, oldest first. `unreadIds` are in ascending order. */
export function* unreadTasks(
  store: Store,
  threadId: number,
  unreadIds: readonly number[],
): Generator<UnreadTask> {
  const tasks = tasksOf(store, threadId);
  const heads = episodeHeads(store, unreadIds).sort(byTime);
  const withCandidates = new Set(
    episodesWithCandidates(store, unreadIds[0] ?? 0, unreadIds.at(-1) ?? 0),
  );
  // What was said before the first task counts as a task with no title and no notes.
  for (let [at, from] = [-1, 0]; from < heads.length; at++) {
    const next = tasks[at + 1];
    const end = next && { saidAt: next.startedAt, id: next.firstId };
    const own = [];
    for (let head; (head = heads[from]) && !(end && byTime(head, end) >= 0); from++) own.push(head);
    if (own.length === 0) continue;
    const ids = own.map(({ id }) => id);
    const promptIds = own.flatMap(({ id, provenance }) => (provenance === 'user' ? id : []));
    yield new TaskReader(store, tasks[at], ids).read(promptIds, withCandidates);
  }
}

class TaskReader {
  private readonly unread: ReadonlySet<number>;

  constructor(
    private readonly store: Store,
    private readonly task: Task | undefined,
    private readonly episodeIds: readonly number[],
  ) {
    this.unread = new Set(episodeIds);
  }

  read(promptIds: readonly number[], withCandidates: ReadonlySet<number>): UnreadTask {
    const { store, task, episodeIds } = this;
    const prompts = episodesById(store, promptIds).flatMap((stored) => {
      const episode = withoutForgotten(store, stored);
      const own = ownSentences(episode.content);
      const text = clip(own.join(' '), CHARACTERS.prompt);
      const leans = complains(own) || Boolean(episode.metadata?.isAnswer);
      const isTelling = leans || withCandidates.has(episode.id);
      return text && (isTelling || Buffer.byteLength(text) >= SHORTEST_PROMPT_BYTES)
        ? { episode, text, isTelling }
        : [];
    });
    const notes = (task?.notes ?? []).filter(
      ({ episodeId }) =>
        this.unread.has(episodeId) && !prompts.some(({ episode }) => episode.id === episodeId),
    );
    const candidates = episodeIds
      .flatMap((id) => (withCandidates.has(id) ? candidatesIn(store, id) : []))
      .sort((a, b) => b.score - a.score)
      .slice(0, MOST.candidates);
    const request = task?.notes.find(({ kind }) => kind === 'asked')?.episodeId ?? task?.firstId;

    // The most telling first, since a long task loses the last of these.
    const lines = [
      ...prompts.filter(({ episode }) => episode.id === request),
      ...[...notes, ...candidates].flatMap((sentence) => this.lineOf(sentence)),
      ...prompts.flatMap((prompt) => (prompt.isTelling ? [prompt, ...this.leadIn(prompt)] : [])),
      ...prompts.toSorted((a, b) => a.text.length - b.text.length),
    ];
    return {
      title: task && request !== undefined && this.mayShow(request) ? oneLine(task.title) : '',
      episodeIds,
      excerpts: excerptsFrom(lines),
    };
  }

  /** A note or a candidate may repeat what was forgotten from its episode, in any words. */
  private lineOf({ episodeId, text }: { episodeId: number; text: string }): Line[] {
    const { store } = this;
    const hasLost = (episode: Episode): boolean =>
      isForgotten(store, ['retracted', episode.uuid]) ||
      withoutForgotten(store, episode).content !== episode.content;
    return episodesById(store, [episodeId])
      .filter(({ provenance }) => !NEVER_SHOWN.includes(provenance))
      .filter((episode) => !anyForgotten(store) || !hasLost(episode))
      .map((episode) => ({ episode, text: clip(oneLine(text), CHARACTERS.sentence) }));
  }

  /** What "never do that again", or the choice of an option, refers to. */
  private leadIn({ episode: { id, content, metadata } }: Line): Line[] {
    const [reply] = episodesById(this.store, [id - 1]);
    if (reply?.provenance !== 'assistant' || !this.mayShow(reply.id)) return [];
    const said = dropElements(reply.content, 'threadlore');
    const text = metadata?.isAnswer
      ? said
          .split('\n')
          .filter((line, at) => at === 0 || line.startsWith(`- ${content}`))
          .join(' ')
      : said.slice(-CHARACTERS.leadIn);
    return this.lineOf({ episodeId: reply.id, text });
  }

  private mayShow(id: number): boolean {
    if (this.unread.has(id)) return true;
    const state = studyStates(this.store, [id]).get(id);
    return state !== undefined && state !== 'refused';
  }
}

/** As many lines as a task may have, each said once, gathered by episode. */
function excerptsFrom(lines: readonly Line[]): Excerpt[] {
  const distinct = lines
    .map((line) => longestWith(line, lines))
    .filter((line, at, all) => line.text !== '' && all.indexOf(line) === at)
    .map((line) => ({ ...line, tokens: LABEL_TOKENS + countTokens(line.text) }));
  const byEpisode = new Map<number, Excerpt>();
  for (const { episode, text, tokens } of takeTokens(distinct, MOST.tokens)) {
    const known = byEpisode.get(episode.id);
    byEpisode.set(
      episode.id,
      known
        ? { ...known, text: `${known.text} … ${text}`, tokens: known.tokens + tokens }
        : { episode, text, tokens, original: wordingOf(episode) },
    );
  }
  return [...byEpisode.values()].sort((a, b) => byTime(a.episode, b.episode));
}

/** The longest line of the same episode that says all that one does. */
function longestWith(line: Line, lines: readonly Line[]): Line {
  const [longest = line] = lines
    .filter(({ episode, text }) => episode.id === line.episode.id && quotes(text, line.text))
    .sort((a, b) => b.text.length - a.text.length);
  return longest;
}

/** With and without its Markdown, since notes and candidates drop the targets of links. */
function wordingOf({ content }: Episode): string {
  const text = dropElements(content, 'threadlore');
  return text.includes('](')
    ? [text, ...statementsIn(text).map((each) => each.text)].join('\n')
    : text;
}

function byTime(a: Mark, b: Mark): number {
  return a.saidAt - b.saidAt || a.id - b.id;
}
