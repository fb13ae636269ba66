import {
  episodesAfter,
  otherAuthor,
  provenanceBeyondRole,
  type Episode,
} from '../archive/episodes.js';
import { documentOfThread } from '../archive/documents.js';
import { projectById } from '../archive/projects.js';
import { threadById, threadIdsIn, type Thread } from '../archive/threads.js';
import { FACT_KINDS } from '../api/vocabulary.js';
import { factIdsIn, factsById, isValidAt, type Fact } from '../graph/facts.js';
import { observationsOf } from '../graph/observations.js';
import { patternsIn } from '../graph/patterns.js';
import type { Store } from '../store/store.js';
import { oneLine } from '../text/clip.js';
import { formatDate, formatDay, formatMinute, momentSaid } from '../time.js';
import { MARKDOWN_MARK } from './marks.js';

const EPISODES_AT_ONCE = 5_000;

/** A store for a person to read. Whatever was stored shows as the text that it is, never as markup. */
export function* markdownOf(store: Store, projectIds: readonly number[]): Generator<string> {
  const now = Date.now();
  const { timeZone = 'UTC' } = new Intl.DateTimeFormat().resolvedOptions();
  yield `${MARKDOWN_MARK}${formatMinute(now)}. Times are in ${timeZone}. This file is for reading, and cannot be restored.\n`;
  for (const projectId of projectIds) {
    const facts = factsById(store, factIdsIn(store, [projectId])).sort(
      (a, b) => a.validAt - b.validAt,
    );
    const threadIds = threadIdsIn(store, [projectId]);
    if (facts.length + threadIds.length === 0) continue;
    yield `\n## ${inline(projectById(store, projectId)?.name ?? '')}\n`;

    const hasEnded = (fact: Fact): boolean => fact.validAt <= now && !isValidAt(fact, now);
    for (const kind of FACT_KINDS) {
      const holding = facts.filter((fact) => fact.kind === kind && !hasEnded(fact));
      yield section(`${kind.charAt(0).toUpperCase()}${kind.slice(1)}s`, holding.map(factLine));
    }
    yield section('No longer true', facts.filter(hasEnded).map(factLine));
    yield section(
      'Seen across threads',
      patternsIn(store, [projectId], { limit: -1 }).map(({ summary }) => inline(summary)),
    );
    for (const id of threadIds) {
      const thread = threadById(store, id);
      // A note is nothing but its fact.
      if (thread && thread.kind !== 'note') yield* threadText(store, thread);
    }
  }
}

function section(title: string, items: readonly string[], level = '###'): string {
  return items.length > 0
    ? `\n${level} ${title}\n\n${items.map((item) => `- ${item}\n`).join('')}`
    : '';
}

function factLine({ text, topic, author, validAt, invalidAt, pinnedAt }: Fact): string {
  const details = [
    topic !== null && `on ${inline(topic)}`,
    author !== null && `from ${inline(author)}`,
    invalidAt === null
      ? `since ${formatDate(validAt)}`
      : `${formatDate(validAt)} to ${formatDate(invalidAt)}`,
    pinnedAt !== null && 'pinned',
  ];
  return `${inline(text)} (${details.filter(Boolean).join(', ')})`;
}

function* threadText(store: Store, thread: Thread): Generator<string> {
  const document = documentOfThread(store, thread.id);
  const title = document
    ? `File ${inline(document.path)}`
    : thread.kind === 'data'
      ? 'Data'
      : `Thread ${inline(thread.name)}`;
  yield `\n### ${title} (${(thread.kind === 'conversation' ? formatDay : formatDate)(thread.createdAt)})\n`;
  const observed = observationsOf(store, thread.id).map(
    ({ category, summary }) => `${category}: ${inline(summary)}`,
  );
  if (observed.length > 0) yield `${section('In short', observed, '####')}\n#### In full\n`;
  for (
    let episodes = episodesAfter(store, thread.id, EPISODES_AT_ONCE);
    episodes.length > 0;
    episodes = episodesAfter(store, thread.id, EPISODES_AT_ONCE, episodes.at(-1))
  )
    for (const episode of episodes)
      yield thread.kind === 'data' ? fenced(episode.content) : turnText(episode);
}

function turnText(episode: Episode): string {
  const { role, name, subagent, toolCall, content } = episode;
  const speaker = [
    toolCall?.name ?? name ?? otherAuthor(episode) ?? provenanceBeyondRole(episode) ?? role,
    subagent && `in ${subagent}`,
  ];
  const command = toolCall?.command;
  const text =
    command === undefined || content.includes(command) ? content : `$ ${command}\n${content}`;
  return `\n**${inline(speaker.filter(Boolean).join(' '))}**, ${formatMinute(momentSaid(episode))}\n${fenced(text)}`;
}

/** In a fence that is longer than any that the text has. */
function fenced(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `\n${fence}text\n${text.trimEnd()}\n${fence}\n`;
}

/** Escapes what could be taken for markup on one line. An underscore inside a word never is. */
function inline(text: string): string {
  return oneLine(text)
    .replace(/[\\`*[\]<>~]|&(?=#?\w{1,32};)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|^[#+-]/gu, '\\$&')
    .replace(/^(\d+)([.)] )/, '$1\\$2');
}
