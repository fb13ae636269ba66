import { quote, ThreadloreError } from '../errors.js';
import { randomUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { countTokens } from '../text/tokens.js';
import { countActivity } from './activity.js';
import { episodeIdAt, EPISODES_PER_THREAD } from './addresses.js';
import { asJson } from './amend.js';
import { showsWork, type Episode } from './episodes.js';
import { indexPassages } from './passages.js';
import { redact, redactFields } from './redact.js';
import { CHANNELS, knownAs, PULLED, Unpaired, type Channel } from './sightings.js';
import type { Thread } from './threads.js';
import { isForgotten, messageTombstone } from './tombstones.js';

export type NewEpisode = Pick<
  Episode,
  | 'type'
  | 'role'
  | 'provenance'
  | 'name'
  | 'subagent'
  | 'author'
  | 'toolCall'
  | 'metadata'
  | 'content'
> & {
  /** Made from the sender's own id, so that it is the same however often the episode arrives. */
  readonly uuid?: string;
  readonly saidAt?: number;
  /** If it is being restored. */
  readonly ingestedAt?: number;
  readonly learn?: boolean;
  /** The channels that it came by on another replica, which has paired it already. */
  readonly seenBy?: number;
  /** It is not to be stored. The caller wants to know whether it has been. */
  readonly isOnlySought?: boolean;
};

export interface Appended {
  readonly uuid: string;
  readonly outcome: 'stored' | 'known' | 'forgotten' | 'absent';
}

/** A restore weighs the tombstones itself, since a message may have outlived its twin's. */
interface Restored {
  /** Kept from one call to the next, or none if the thread is new. */
  readonly unpaired: Unpaired | undefined;
}

/** The one door into the archive: redacts, stores and indexes. Call it inside `store.write`. */
export function appendEpisodes(
  store: Store,
  thread: Thread,
  episodes: readonly NewEpisode[],
  channel: Channel = 'tool',
  restoring?: Restored,
): Appended[] {
  const now = Date.now();
  const { unpaired } = restoring ?? {
    unpaired:
      thread.seenBy & ~CHANNELS[channel] ? new Unpaired(store, thread.id, channel) : undefined,
  };
  const added = {
    count: 0,
    tokens: 0,
    passages: 0,
    seenBy: 0,
    hasWork: 0,
    first: Infinity,
    last: -Infinity,
  };
  const times: number[] = [];

  const appended = episodes.map((given, at): Appended => {
    const { uuid = randomUuid(store), saidAt = now, seenBy = CHANNELS[channel] } = given;
    const known = given.uuid === undefined ? undefined : knownAs(store, uuid);
    if (known) return { uuid: known, outcome: 'known' };
    const episode = { ...redacted(given), uuid, saidAt };
    const isBarred = (): boolean =>
      isForgotten(store, ['uuid', uuid]) ||
      // It may have been forgotten when less of it was masked.
      [episode, { ...given, saidAt }].some((each) =>
        isForgotten(store, messageTombstone(thread.name, each)),
      );
    if (!restoring && isBarred()) return { uuid, outcome: 'forgotten' };
    const { toolCall, content, role, subagent } = episode;
    const later = (): string[] =>
      episodes
        .slice(at + 1)
        .flatMap((next) => (next.provenance === 'assistant' ? redact(next.content) : []));
    const partner =
      subagent || seenBy & PULLED || (given.isOnlySought && content === '')
        ? undefined
        : unpaired?.pair(
            uuid,
            role,
            toolCall?.command ?? toolCall?.filesChanged?.[0] ?? content,
            later,
          );
    if (partner) return { uuid: partner, outcome: 'known' };
    if (given.isOnlySought) return { uuid, outcome: 'absent' };

    const position = thread.nextPosition + added.count++;
    if (position >= EPISODES_PER_THREAD) {
      throw new ThreadloreError(
        'LIMIT_EXCEEDED',
        `Thread ${quote(thread.name)} is full at ${EPISODES_PER_THREAD} messages. Go on under another threadId.`,
      );
    }
    const [id, tokens] = [episodeIdAt(thread.id, position), countTokens(content)];
    store.run(
      `INSERT INTO episodes (id, uuid, type, role, provenance, name, subagent, learn, seen_by,
                             said_at, ingested_at, tokens, tool_call, metadata, content, author)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      [id, uuid, episode.type, role, episode.provenance, episode.name || null, subagent ?? null],
      [episode.learn === false ? 0 : 1, seenBy, saidAt, given.ingestedAt ?? now, tokens],
      [asJson(toolCall), asJson(episode.metadata), content, episode.author ?? null],
    );
    added.passages += indexPassages(store, { ...episode, id });
    added.tokens += tokens;
    added.seenBy |= seenBy & ~PULLED;
    added.hasWork |= Number(showsWork(episode));
    times.push(saidAt);
    [added.first, added.last] = [Math.min(added.first, saidAt), Math.max(added.last, saidAt)];
    return { uuid, outcome: 'stored' };
  });

  if (added.count > 0) {
    countActivity(store, thread.id, times, 1);
    store.run(
      `UPDATE threads
       SET created_at = iif(next_position = 0, @first, min(created_at, @first)),
           updated_at = iif(next_position = 0, @last, max(updated_at, @last)),
           next_position = next_position + @count,
           tokens = tokens + @tokens,
           unobserved_tokens = unobserved_tokens + @tokens,
           passages = passages + @passages,
           seen_by = seen_by | @seenBy,
           has_work = has_work | @hasWork
       WHERE id = @id`,
      { ...added, id: thread.id },
    );
  }
  return appended;
}

export function redacted(episode: NewEpisode): NewEpisode {
  const { name, subagent, toolCall, metadata, content } = episode;
  return {
    ...episode,
    name: name && redact(name),
    subagent: subagent && redact(subagent),
    toolCall: toolCall && redactFields(toolCall),
    metadata: metadata && redactFields(metadata),
    content: redact(content),
  };
}
