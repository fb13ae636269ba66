import { dirname } from 'node:path';
import { sessionKey } from '../archive/injected.js';
import { heardAgainAt, keepOffAt, keptPauses, lastOffAt } from '../archive/off-times.js';
import { knownAs, type Channel } from '../archive/sightings.js';
import { threadNamed } from '../archive/threads.js';
import { bury, forgottenAt, isForgotten, type Tombstone } from '../archive/tombstones.js';
import { isEntry, type Entry, type Title } from '../clients/entry.js';
import { findHistory, type HistoryFile } from '../clients/history.js';
import { offSession, offSessions } from '../clients/off-sessions.js';
import { pausesIn, type Period } from '../config/pause.js';
import type { Store } from '../store/store.js';
import { MINUTE } from '../time.js';
import { uuidOfEntry } from './entry-episode.js';

/** A shorter text, such as "yes", will be said again by chance. */
const SHORTEST_COPY = 24;
/** Spares a store that was never off the hashing of every entry. */
const ANY_WITHHELD: Tombstone = ['withheld', 'any', ''];

/**
 * Keeps what was said while memory was off out of one reading of a history file. Each such entry gets
 * a tombstone, so that it stays out when another session repeats it.
 */
export class OffRecord {
  /** Of the entries that have no time of their own. */
  private readonly undated = new Map<string, Tombstone>();
  private readonly home: string;

  /** `parentId` is the session that started this one, if it is a subagent's chat. */
  constructor(
    private readonly store: Store,
    private readonly file: HistoryFile,
    private readonly channel: Channel,
    private readonly parentId?: string,
  ) {
    this.home = dirname(store.path);
  }

  /** What may be stored. `isLast` says that the reading has reached the end. Call it inside `store.write`. */
  sift(found: readonly (Entry | Title)[], isLast: boolean): (Entry | Title)[] {
    const shared = [
      ...pausesOf(this.store),
      ...(this.parentId === undefined ? [] : this.offPeriodOf(this.parentId)),
    ];
    const periods = new Map<string, Period[]>();
    const periodsOf = (name: string): Period[] => {
      if (!periods.has(name)) periods.set(name, [...shared, ...this.offPeriodOf(name)]);
      return periods.get(name) ?? [];
    };
    let hasWithheld = isForgotten(this.store, ANY_WITHHELD);
    const entries = found.filter(isEntry).filter((entry) => {
      if (!this.isOff(entry, periodsOf(entry.threadId), hasWithheld)) return true;
      this.withhold(entry);
      hasWithheld = true;
      return false;
    });
    // A title has no time, and may be all that a transcript gained meanwhile.
    const { modifiedAt } = this.file;
    const mayBeRetitled = (name: string): boolean =>
      this.channel === 'transcript' &&
      periodsOf(name).some((period) => overlap(period, [modifiedAt, modifiedAt]));
    const titles = found.filter(
      (each) => !isEntry(each) && !this.hasGap(each.threadId) && !mayBeRetitled(each.threadId),
    );
    // Whatever the file gains from now on was said later than now.
    if (isLast) for (const mark of this.undated.values()) bury(this.store, mark);
    return [...entries, ...titles];
  }

  /** A session that was off gives up all that it had not stored, until a hook hears it again. */
  private offPeriodOf(name: string): Period[] {
    const { store } = this;
    const key = sessionKey(name);
    const last = Math.max(lastOffAt(store, key), offSession(this.home, key)?.lastOffAt ?? 0);
    if (last === 0) return [];
    const thread = threadNamed(store, name);
    return [[-Infinity, (thread && heardAgainAt(store, thread.id, last)) ?? Infinity]];
  }

  private isOff(entry: Entry, periods: readonly Period[], hasWithheld: boolean): boolean {
    const { store } = this;
    const wasSaidThen = periods.length > 0 && this.mayLieIn(entry, periods);
    const isBarred =
      wasSaidThen ||
      // A client sums a session up from all of it.
      (entry.provenance === 'summary' && this.hasGap(entry.threadId)) ||
      (hasWithheld && this.isRepeat(entry));
    return isBarred && !knownAs(store, uuidOfEntry(entry, this.channel) ?? '');
  }

  private mayLieIn(entry: Entry, periods: readonly Period[]): boolean {
    const { saidAt, saidWithin, threadId, subagent = '' } = entry;
    if (saidAt !== undefined && !saidWithin)
      return periods.some((period) => overlap(period, [saidAt, saidAt]));

    const mark: Tombstone = ['sifted', threadId, subagent, this.channel];
    this.undated.set(mark.join(), mark);
    const siftedAt = forgottenAt(this.store, mark) ?? 0;
    const { from = 0, to = this.file.modifiedAt } = saidWithin ?? {};
    // A copy of a chat is a new file with old lines.
    const possible: Period[] = [
      [Math.min(Math.max(from, this.file.createdAt), to), to],
      [from, Math.min(from + MINUTE, to)],
    ];
    // In doubt it stays out. Once a reading has seen all that a period left, the tombstones say which that is.
    return periods.some(
      (period) => period[1] >= siftedAt && possible.some((some) => overlap(period, some)),
    );
  }

  /** A fork repeats lines under their old ids, or else with no time, or as lines that are not its own. */
  private isRepeat(entry: Entry): boolean {
    const [byId, byWords] = this.tombstonesOf(entry);
    const mayBeCopy = entry.saidAt === undefined || entry.saidWithin || entry.isDiscarded;
    return [byId, mayBeCopy && byWords].some((each) => each && isForgotten(this.store, each));
  }

  private withhold(entry: Entry): void {
    const { store } = this;
    const { threadId, subagent } = entry;
    for (const tombstone of [...this.tombstonesOf(entry), gapIn(threadId), ANY_WITHHELD])
      if (tombstone) bury(store, tombstone);
    // A subagent's own subagents are filed under its id.
    if (subagent !== undefined && lastOffAt(store, sessionKey(threadId)) > 0)
      keepOffAt(store, sessionKey(subagent), Date.now());
  }

  private tombstonesOf(entry: Entry): [byId?: Tombstone, byWords?: Tombstone] {
    const uuid = uuidOfEntry(entry, this.channel);
    const { role, content } = entry;
    return [
      uuid === undefined ? undefined : ['withheld', 'entry', uuid],
      content.length < SHORTEST_COPY ? undefined : ['withheld', role, content],
    ];
  }

  private hasGap(name: string): boolean {
    return isForgotten(this.store, gapIn(name));
  }
}

/** Whether any of a session was said while memory was off. */
export function wasEverOff(store: Store, session: string): boolean {
  const key = sessionKey(session);
  return (
    isForgotten(store, gapIn(session)) ||
    lastOffAt(store, key) > 0 ||
    offSession(dirname(store.path), key) !== undefined
  );
}

export function pausesOf(store: Store): Period[] {
  return [...pausesIn(dirname(store.path)), ...keptPauses(store)];
}

/** When any one session was off. A turn that has not ended lasts as long as its transcript grows, up to an hour. */
export function offSpansOf(store: Store): Period[] {
  const live = offSessions(dirname(store.path)).map(
    ({ firstOffAt, lastOffAt: last, transcripts }): Period => {
      const grewAt = findHistory(transcripts).at(-1)?.modifiedAt ?? 0;
      return [firstOffAt, Math.max(last, Math.min(grewAt, last + 60 * MINUTE))];
    },
  );
  return [...live, ...keptPauses(store, 'session')];
}

function gapIn(threadName: string): Tombstone {
  return ['withheld', 'thread', threadName];
}

function overlap([from, to]: Period, [otherFrom, otherTo]: Period): boolean {
  return from <= otherTo && otherFrom <= to;
}
