import type { Store } from '../store/store.js';
import { episodeRange } from './addresses.js';

/** The ways by which a turn can arrive, as bits of `seen_by`. */
export const CHANNELS = { tool: 1, hook: 2, transcript: 4, database: 8 } as const;
export type Channel = keyof typeof CHANNELS;

/** The uuid under which an episode is stored, if it has come with this one before. */
export function knownAs(store: Store, uuid: string): string | undefined {
  return store.value(
    `SELECT uuid FROM episodes WHERE uuid = @uuid
     UNION ALL
     SELECT e.uuid FROM sightings s CROSS JOIN episodes e ON e.id = s.episode_id WHERE s.uuid = @uuid`,
    { uuid },
  );
}

export function otherUuidsOf(store: Store, episodeId: number): string[] {
  return store.column('SELECT uuid FROM sightings WHERE episode_id = ?', episodeId);
}

/**
 * The turns of a thread that came by other channels and not yet by this one. The channels share no
 * ids, so turns are paired by their words, one to one: "yes" said twice is still there twice.
 */
export class Unpaired {
  private readonly byRole = new Map<string, Map<string, { id: number; uuid: string }[]>>();

  constructor(
    private readonly store: Store,
    private readonly threadId: number,
    private readonly channel: Channel,
  ) {}

  /** Pairs an arriving turn, a command by its command line. Returns its partner's uuid. */
  pair(uuid: string, role: string, words: string): string | undefined {
    const partner = this.waiting(role).get(keyOf(words))?.shift();
    if (!partner) return undefined;
    this.store.run(
      'UPDATE episodes SET seen_by = seen_by | ? WHERE id = ?',
      CHANNELS[this.channel],
      partner.id,
    );
    this.store.run('INSERT INTO sightings (uuid, episode_id) VALUES (?, ?)', uuid, partner.id);
    return partner.uuid;
  }

  private waiting(role: string): Map<string, { id: number; uuid: string }[]> {
    const known = this.byRole.get(role);
    if (known) return known;
    const rows = this.store.all<{ id: number; uuid: string; words: string }>(
      `SELECT id, uuid, coalesce(tool_call ->> 'command', tool_call ->> '$.filesChanged[0]', content) AS words
       FROM episodes
       WHERE id BETWEEN ? AND ? AND seen_by & ? = 0 AND role = ? AND subagent IS NULL`,
      ...episodeRange(this.threadId),
      CHANNELS[this.channel],
      role,
    );
    const waiting = new Map<string, { id: number; uuid: string }[]>();
    for (const { words, ...episode } of rows)
      waiting.set(keyOf(words), [...(waiting.get(keyOf(words)) ?? []), episode]);
    this.byRole.set(role, waiting);
    return waiting;
  }
}

function keyOf(words: string): string {
  return words.replace(/\s+/g, '');
}
