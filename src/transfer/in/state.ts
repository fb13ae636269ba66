import type { Contents } from '../../api/keeping.js';
import { projectById, projectNamed, type Project } from '../../archive/projects.js';
import { redact } from '../../archive/redact.js';
import { idKnownAs, type Channel, type Unpaired } from '../../archive/sightings.js';
import {
  anyForgotten,
  forgottenAt,
  tombstonesIn,
  type ProjectTombstoneKind,
  type Tombstone,
} from '../../archive/tombstones.js';
import { ensureEntity } from '../../graph/entities.js';
import { evidenceIn } from '../../graph/evidence.js';
import { factById, type Fact } from '../../graph/facts.js';
import { digest } from '../../store/ids.js';
import type { Store } from '../../store/store.js';
import type { RecordOf } from '../records.js';

export interface ThreadState {
  readonly record: RecordOf<'thread'>;
  /** Of the thread that stands for it here, once there is one. */
  name?: string;
  /** Whether this restore made that. */
  isNew: boolean;
  /** How many of its episodes have been read. */
  read: number;
  /** Whether something of it has been forgotten here, so that what was derived from it must stay out. */
  hasLoss: boolean;
  unpaired?: Partial<Record<Channel, Unpaired>>;
}

/**
 * What the records read so far stand for in this store. Other processes write between a restore's
 * transactions, so everything is looked up again when it is used.
 */
export class Restoring {
  readonly restored: Contents = { threads: 0, episodes: 0, facts: 0 };
  readonly skipped = { episodes: 0, facts: 0 };
  readonly notices: string[] = [];
  /** The file's, by digest. What the file holds has outlived them. */
  readonly tombstones = new Map<string, RecordOf<'tombstone'>>();
  /** By their uuids and names in the file. */
  readonly projectUuids = new Map<string, string>();
  readonly entities = new Map<string, RecordOf<'entity'>>();
  readonly threads = new Map<string, ThreadState>();
  readonly factIds = new Map<string, number>();
  /** Of the threads here that stand for one in the file. */
  readonly threadNames = new Set<string>();
  /** The file's episodes that lie in threads which were here before. */
  readonly knownEpisodeIds = new Set<number>();
  /** The episodes that a forgotten fact came from. */
  readonly taintedEpisodeIds = new Set<number>();

  /** What an earlier release left in clear, by episode. The file may have it elsewhere too. */
  readonly secrets = new Map<number, readonly string[]>();

  constructor(
    readonly store: Store,
    readonly observeThreshold: number,
  ) {}

  project(uuid: string): Project | undefined {
    const local = this.projectUuids.get(uuid);
    return local === undefined ? undefined : projectNamed(this.store, local);
  }

  projectOf({ projectId }: { readonly projectId: number }): Project | undefined {
    return projectById(this.store, projectId);
  }

  /** An entity is made only when something that is restored names it. */
  entityId(uuid: string | undefined): number | undefined {
    const entity = this.entities.get(uuid ?? '');
    return (
      entity &&
      ensureEntity(this.store, { name: redact(entity.name), type: entity.type }, entity.createdAt)
    );
  }

  /** Undefined unless all are here. */
  episodeIds(uuids: readonly string[]): number[] | undefined {
    const ids = uuids.flatMap((uuid) => idKnownAs(this.store, uuid) ?? []);
    return ids.length === uuids.length ? ids : undefined;
  }

  evidenceId({ episode, key }: { episode: string; key: string }): number | undefined {
    return evidenceIn(this.store, idKnownAs(this.store, episode) ?? 0, key)?.id;
  }

  fact(uuid: string): Fact | undefined {
    return factById(this.store, this.factIds.get(uuid) ?? 0);
  }

  /** When it was forgotten here, if the file does not know of that; or else 0. */
  barredAt(...tombstones: readonly Tombstone[]): number {
    if (!anyForgotten(this.store)) return 0;
    const times = tombstones.map((tombstone) => {
      const here = forgottenAt(this.store, tombstone) ?? 0;
      return here > 0 && here > this.inFileAt(tombstone) ? here : 0;
    });
    return Math.max(0, ...times);
  }

  barredIn(project: Project, kind: ProjectTombstoneKind, name: string): number {
    return anyForgotten(this.store)
      ? this.barredAt(...tombstonesIn(this.store, project, kind, name))
      : 0;
  }

  /** When the file has it as forgotten, or 0. */
  inFileAt(tombstone: Tombstone): number {
    return this.tombstones.get(digest(...tombstone))?.forgottenAt ?? 0;
  }
}
