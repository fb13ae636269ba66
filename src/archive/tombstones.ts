import { digest } from '../store/ids.js';
import type { Store } from '../store/store.js';
import type { Episode } from './episodes.js';
import { originsOf, uuidsOf } from './lineage.js';
import type { Project } from './projects.js';

/** What was forgotten, by what would identify it if it came again. Only a digest is kept. */
export type Tombstone =
  | readonly [kind: 'thread', name: string]
  | readonly [kind: 'thread-in', projectUuid: string, name: string]
  | readonly [kind: 'uuid', uuid: string]
  | readonly [kind: 'message', threadName: string, role: string, content: string]
  | readonly [kind: 'entity', projectUuid: string, entityKey: string]
  | readonly [kind: 'paraphrased', episodeUuid: string]
  /** A fact was forgotten from it. Other rules might find that in other words, so it is not read again. */
  | readonly [kind: 'retracted', episodeUuid: string]
  /** An observation, however it is worded the next time. */
  | readonly [kind: 'observed', firstEpisodeUuid: string, category: string]
  | readonly [kind: 'fact', episodeOrProjectUuid: string, factKey: string]
  /** A session, with the time that it last ran with THREADLORE_OFF. */
  | readonly [kind: 'off', session: string]
  /** Something that was said while memory was off, and so was never stored. */
  | readonly [kind: 'withheld', what: string, which: string]
  /** Lines that have no time, with when they were last gone through for those. */
  | readonly [kind: 'sifted', threadName: string, subagent: string, channel: string];

const SHORT_MESSAGE = 24;

/** A short message such as "yes" will be said again, so it is barred only with its time. */
export function messageTombstone(
  threadName: string,
  { role, content, saidAt }: Pick<Episode, 'role' | 'content' | 'saidAt'>,
): Tombstone {
  return [
    'message',
    threadName,
    role,
    content.length < SHORT_MESSAGE ? `${saidAt} ${content}` : content,
  ];
}

export function bury(store: Store, tombstone: Tombstone, at = Date.now()): void {
  store.run(
    'INSERT OR REPLACE INTO tombstones (digest, kind, forgotten_at) VALUES (?, ?, ?)',
    digest(...tombstone),
    tombstone[0],
    at,
  );
}

export function anyForgotten(store: Store): boolean {
  return Boolean(store.value('SELECT 1 FROM tombstones LIMIT 1'));
}

/** Changes whenever anything is forgotten. */
export function forgettingMark(store: Store): string | undefined {
  return store.value("SELECT count(*) || ' ' || max(forgotten_at) FROM tombstones");
}

export function forgottenAt(store: Store, tombstone: Tombstone): number | undefined {
  // Most stores have none, and are spared hashing every message.
  if (!anyForgotten(store)) return undefined;
  return store.value('SELECT forgotten_at FROM tombstones WHERE digest = ?', digest(...tombstone));
}

export function isForgotten(store: Store, tombstone: Tombstone): boolean {
  return forgottenAt(store, tombstone) !== undefined;
}

export type ProjectTombstoneKind = 'thread-in' | 'entity' | 'fact';

/** A project takes over the tombstones of those that were merged or restored into it, and those that its origin had when they parted. */
export function tombstonesIn(
  store: Store,
  project: Project,
  kind: ProjectTombstoneKind,
  name: string,
): Tombstone[] {
  const inherited = originsOf(store, project)
    .filter(({ uuid, until }) => (forgottenAt(store, [kind, uuid, name]) ?? Infinity) <= until)
    .map(({ uuid }) => uuid);
  return [...uuidsOf(store, project), ...inherited].map((uuid) => [kind, uuid, name]);
}

/** When it was last forgotten in a project, or 0. */
export function forgottenIn(
  store: Store,
  project: Project,
  kind: ProjectTombstoneKind,
  name: string,
): number {
  if (!anyForgotten(store)) return 0;
  return Math.max(
    ...tombstonesIn(store, project, kind, name).map((each) => forgottenAt(store, each) ?? 0),
  );
}
