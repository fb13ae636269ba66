import type { Store } from '../store/store.js';
import { episodeRange } from './addresses.js';

/** The ways by which a turn can arrive, as bits of `seen_by`. */
export const CHANNELS = { tool: 1, hook: 2, transcript: 4, database: 8 } as const;
export type Channel = keyof typeof CHANNELS;
/** A further bit, on an episode that came from another replica. */
export const PULLED = 16;

/** The uuid under which an episode is stored, if it has come with this one before. */
export function knownAs(store: Store, uuid: string): string | undefined {
  return store.value(
    `SELECT uuid FROM episodes WHERE uuid = @uuid
     UNION ALL
     SELECT e.uuid FROM sightings s CROSS JOIN episodes e ON e.id = s.episode_id WHERE s.uuid = @uuid`,
    { uuid },
  );
}

/** The same, as a row id. */
export function idKnownAs(store: Store, uuid: string): number | undefined {
  return store.value(
    'SELECT id FROM episodes WHERE uuid = @uuid UNION ALL SELECT episode_id FROM sightings WHERE uuid = @uuid',
    { uuid },
  );
}

export function otherUuidsOf(store: Store, episodeId: number): string[] {
  return store.column('SELECT uuid FROM sightings WHERE episode_id = ?', episodeId);
}

interface Partner {
  readonly id: number;
  readonly uuid: string;
}

/** By their words without white space. */
type Waiting = Map<string, Partner[]>;

/**
 * The turns of a thread that came by other channels and not yet by this one. The channels share no
 * ids, so turns are paired by their words, one to one: "yes" said twice is still there twice.
 */
export class Unpaired {
  private readonly byRole = new Map<string, Waiting>();

  constructor(
    private readonly store: Store,
    private readonly threadId: number,
    private readonly channel: Channel,
  ) {}

  /**
   * Pairs an arriving turn, a command by its command line. Returns its partner's uuid.
   * `later` gives the words of the same speaker's next arrivals.
   */
  pair(uuid: string, role: string, words: string, later: () => string[]): string | undefined {
    const key = keyOf(words);
    const waiting = this.waiting(role);
    const partners =
      waiting.get(key)?.splice(0, 1) ?? (role === 'assistant' ? inParts(key, waiting, later) : []);
    for (const { id } of partners)
      this.store.run(
        'UPDATE episodes SET seen_by = seen_by | ? WHERE id = ?',
        CHANNELS[this.channel],
        id,
      );
    const [partner] = partners;
    if (partner)
      this.store.run('INSERT INTO sightings (uuid, episode_id) VALUES (?, ?)', uuid, partner.id);
    return partner?.uuid;
  }

  private waiting(role: string): Waiting {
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
    const waiting = new Map<string, Partner[]>();
    for (const { words, ...episode } of rows)
      waiting.set(keyOf(words), [...(waiting.get(keyOf(words)) ?? []), episode]);
    this.byRole.set(role, waiting);
    return waiting;
  }
}

function keyOf(words: string): string {
  return words.replace(/\s+/g, '');
}

/** A hook gives a reply whole, where a transcript may have it in parts. */
function inParts(key: string, waiting: Waiting, later: () => string[]): Partner[] {
  const open = [...waiting].filter(([words, partners]) => words !== '' && partners.length > 0);
  const whole = open.find(
    ([words]) => words.startsWith(key) && (key + later().map(keyOf).join('')).startsWith(words),
  );
  if (whole) {
    // What remains of it waits for the next part.
    const partners = whole[1].splice(0, 1);
    waiting.set(whole[0].slice(key.length), [...partners]);
    return partners;
  }
  const parts: Partner[][] = [];
  let rest = key;
  for (const [words, partners] of open) {
    if (!rest.startsWith(words)) continue;
    parts.push(partners);
    rest = rest.slice(words.length);
  }
  return rest === '' ? parts.flatMap((partners) => partners.splice(0, 1)) : [];
}
