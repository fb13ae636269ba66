import { DEFAULTS } from '../api/limits.js';
import type { Checked, getMessagesRequest } from '../api/requests.js';
import type { MessagesResult } from '../api/results.js';
import { threadIdOf } from '../archive/addresses.js';
import {
  episodesAfter,
  episodesBefore,
  findEpisode,
  inSpokenOrder,
  type Episode,
} from '../archive/episodes.js';
import { requireThread } from '../archive/threads.js';
import { quote, ThreadloreError } from '../errors.js';
import type { Store } from '../store/store.js';
import { jsonBytes } from '../text/budget.js';
import { safeCut } from '../text/clip.js';
import { fitLists } from './fit.js';
import { readScope } from './scope.js';
import { replyRoom, type Session } from './session.js';
import { asMessage } from './wire.js';

/** Metadata larger than this is left out of a page, so that text always has room. */
const EXTRAS_IN_A_PAGE = 4_000;

export function getMessages(
  session: Session,
  request: Checked<typeof getMessagesRequest>,
): MessagesResult {
  const { store } = session;
  const { threadId, uuid, before, around, limit = DEFAULTS.listLength } = request;
  if (request.project !== undefined) readScope(session, request.project);
  if (uuid !== undefined)
    return readPage(
      requireEpisode(store, uuid),
      request.offset ?? 0,
      session.replyBytes.atDefaultLimits,
    );
  if (before !== undefined && around !== undefined)
    throw new ThreadloreError('INVALID_ARGUMENT', 'Give before or around, not both.');

  const markUuid = before ?? around;
  const mark = markUuid === undefined ? undefined : requireEpisode(store, markUuid);
  const name = threadId ?? mark?.threadName;
  if (name === undefined)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'Give threadId to read a thread, or uuid to read one message.',
    );
  const thread = requireThread(store, name);
  if (mark && threadIdOf(mark.id) !== thread.id) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `That message is in thread ${quote(mark.threadName)}, not in ${quote(thread.name)}. Leave threadId out, or correct it.`,
    );
  }

  // Nearest to the mark or the end first, so that what is dropped for size is the furthest.
  const earlier = episodesBefore(store, thread.id, limit, mark).reverse();
  const nearestFirst =
    mark && around
      ? [mark, ...interleave(earlier, episodesAfter(store, thread.id, limit, mark))].slice(0, limit)
      : earlier;
  const { messages, ...flags } = fitLists(
    { messages: nearestFirst.map((episode) => asMessage(episode)) },
    replyRoom(session, limit, DEFAULTS.listLength) - jsonBytes(thread.name),
  );
  const byUuid = new Map(messages.map((message) => [message.uuid, message]));
  return {
    threadId: thread.name,
    messages: nearestFirst.sort(inSpokenOrder).flatMap((episode) => byUuid.get(episode.uuid) ?? []),
    ...flags,
  };
}

function requireEpisode(store: Store, uuid: string): Episode {
  const episode = findEpisode(store, uuid);
  if (episode) return episode;
  throw new ThreadloreError(
    'NOT_FOUND',
    `There is no message ${quote(uuid)}. Give a uuid from memory_search, or its first eight characters or more.`,
  );
}

/** The pages of one episode join up to its exact text. */
function readPage(episode: Episode, offset: number, bytes: number): MessagesResult {
  const { content, threadName: threadId } = episode;
  if (offset > content.length) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `offset is past the end of this message, which has ${content.length} characters. Use nextOffset, or 0.`,
    );
  }
  const bare = asMessage({ ...episode, content: '' }).cutTo(EXTRAS_IN_A_PAGE);
  const room = Math.max(100, bytes - jsonBytes({ threadId, bare }));
  let end = safeCut(content, Math.min(content.length, offset + room));
  for (let size; (size = jsonBytes(content.slice(offset, end))) > room;)
    end = safeCut(content, offset + Math.floor(((end - offset) * room) / size));
  const message = { ...bare, content: content.slice(offset, end) };
  return end < content.length
    ? { threadId, messages: [{ ...message, cut: true }], nextOffset: end }
    : { threadId, messages: [message] };
}

function interleave<Item>(a: readonly Item[], b: readonly Item[]): Item[] {
  return Array.from({ length: Math.max(a.length, b.length) }, (_, at) => [
    ...a.slice(at, at + 1),
    ...b.slice(at, at + 1),
  ]).flat();
}
