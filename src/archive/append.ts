import { randomUUID } from 'node:crypto';
import { quote, ThreadloreError } from '../errors.js';
import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { countTokens } from '../text/tokens.js';
import { episodeIdAt, EPISODES_PER_THREAD } from './addresses.js';
import type { Episode } from './episodes.js';
import { indexPassages } from './passages.js';
import { redact, redactFields } from './redact.js';
import type { Thread } from './threads.js';
import { isForgotten, messageTombstone } from './tombstones.js';

export type NewEpisode = Pick<
  Episode,
  'type' | 'role' | 'provenance' | 'name' | 'subagent' | 'toolCall' | 'metadata' | 'content'
> & {
  /** The sender's own id. With it, the episode has the same uuid however often it arrives. */
  readonly sourceId?: string;
  readonly saidAt?: number;
  readonly learn?: boolean;
};

export interface Appended {
  readonly uuid: string;
  readonly outcome: 'stored' | 'known' | 'forgotten';
}

/** The one door into the archive: redacts, stores and indexes. Call it inside `store.write`. */
export function appendEpisodes(
  store: Store,
  thread: Thread,
  episodes: readonly NewEpisode[],
): Appended[] {
  const now = Date.now();
  let position = thread.nextPosition;
  return episodes.map((episode) => {
    const uuid =
      episode.sourceId === undefined
        ? randomUUID()
        : stableUuid('episode', thread.name, episode.sourceId);
    if (store.value('SELECT 1 FROM episodes WHERE uuid = ?', uuid))
      return { uuid, outcome: 'known' };
    const saidAt = episode.saidAt ?? now;
    const content = redact(episode.content);
    if (
      isForgotten(store, ['uuid', uuid]) ||
      isForgotten(store, messageTombstone(thread.name, { role: episode.role, content, saidAt }))
    ) {
      return { uuid, outcome: 'forgotten' };
    }
    if (position >= EPISODES_PER_THREAD) {
      throw new ThreadloreError(
        'LIMIT_EXCEEDED',
        `Thread ${quote(thread.name)} is full at ${EPISODES_PER_THREAD} messages. Go on under another threadId.`,
      );
    }
    const row = {
      id: episodeIdAt(thread.id, position++),
      uuid,
      type: episode.type,
      role: episode.role,
      provenance: episode.provenance,
      name: episode.name ? redact(episode.name) : null,
      subagent: episode.subagent ? redact(episode.subagent) : null,
      learn: episode.learn === false ? 0 : 1,
      saidAt,
      now,
      tokens: countTokens(content),
      toolCall: redactedJson(episode.toolCall),
      metadata: redactedJson(episode.metadata),
      content,
    };
    store.run(
      `INSERT INTO episodes (id, uuid, type, role, provenance, name, subagent, learn, said_at,
                             ingested_at, tokens, tool_call, metadata, content)
       VALUES (@id, @uuid, @type, @role, @provenance, @name, @subagent, @learn, @saidAt,
               @now, @tokens, @toolCall, @metadata, @content)`,
      row,
    );
    store.run(
      `UPDATE threads
       SET created_at = iif(next_position = 0, @saidAt, min(created_at, @saidAt)),
           updated_at = iif(next_position = 0, @saidAt, max(updated_at, @saidAt)),
           next_position = @position,
           tokens = tokens + @tokens,
           unobserved_tokens = unobserved_tokens + @tokens,
           passages = passages + @passages
       WHERE id = @id`,
      {
        id: thread.id,
        saidAt: row.saidAt,
        position,
        tokens: row.tokens,
        passages: indexPassages(store, row),
      },
    );
    return { uuid, outcome: 'stored' };
  });
}

function redactedJson(value: object | undefined): string | null {
  return value ? JSON.stringify(redactFields(value)) : null;
}
