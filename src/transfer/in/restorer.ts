import type { Project } from '../../archive/projects.js';
import { ourCommand } from '../../config/command.js';
import { quote } from '../../errors.js';
import { scheduleStudy } from '../../learn/model/schedule.js';
import { scheduleObserver } from '../../learn/observer.js';
import { enqueue } from '../../store/jobs.js';
import { spend, spent } from '../../store/spending.js';
import type { ExportRecord, RecordOf } from '../records.js';
import { finishBatch, restoreBatch, restoreBatchItem } from './batches.js';
import { restoreEpisodes } from './episodes.js';
import { restoreEnding, restoreFact, restoreLink, restoreSummary, settleFact } from './facts.js';
import { dropTaintedContexts, restoreObservations, restorePattern } from './observations.js';
import { restoreProject } from './projects.js';
import type { Restoring } from './state.js';
import { restoreShared, restoreStream } from './streams.js';
import { localThread, noteThread } from './threads.js';
import { noteTombstone } from './tombstones.js';

/** Some milliseconds of work, to be done inside `store.write`. */
type Step = () => void;

const EPISODES_AT_ONCE = 100;

/** Adds an export's records to a store. No step undoes anything, and each can be taken again. */
export class Restorer {
  /** The streams that were on and that this store lacked, by their ids here. */
  readonly sharing = new Map<number, RecordOf<'stream'>>();
  private readonly batches: RecordOf<'batch'>[] = [];
  private readonly endedFactIds: number[] = [];
  private readonly hadFacts: boolean;
  private streamId: number | undefined;

  constructor(
    private readonly state: Restoring,
    private readonly into?: Project,
  ) {
    this.hadFacts = Boolean(state.store.value('SELECT 1 FROM facts LIMIT 1'));
  }

  *stepsFor(records: readonly ExportRecord[]): Generator<Step> {
    let run: RecordOf<'episode'>[] = [];
    for (const [at, record] of records.entries()) {
      if (record.record !== 'episode') {
        yield () => this.take(record);
        continue;
      }
      const next = records[at + 1];
      const goesOn = next?.record === 'episode' && next.thread === record.thread;
      if (run.push(record) < EPISODES_AT_ONCE && goesOn) continue;
      const episodes = run;
      yield () => restoreEpisodes(this.state, episodes);
      run = [];
    }
  }

  /** After the last record. */
  *settling(): Generator<Step> {
    const { state } = this;
    for (const id of new Set([...state.factIds.values(), ...this.endedFactIds]))
      yield () => settleFact(state, id, this.hadFacts);
    for (const thread of state.threads.values()) yield () => dropTaintedContexts(state, thread);
  }

  /** Last of all. */
  *scheduling(): Generator<Step> {
    const { state } = this;
    const { store, observeThreshold } = state;
    for (const thread of state.threads.values())
      yield () => {
        const here = localThread(state, thread);
        if (!here) return;
        if (here.learntPosition < here.nextPosition)
          enqueue(store, { kind: 'learn', subject: here.id });
        if (here.kind === 'conversation') enqueue(store, { kind: 'recollect', subject: here.id });
        scheduleObserver(store, here.id, observeThreshold);
        scheduleStudy(store, here.id);
      };
    for (const batch of this.batches) yield () => finishBatch(state, batch);
    for (const uuid of state.projectUuids.keys())
      yield () => enqueue(store, { kind: 'cluster', subject: state.project(uuid)?.id ?? 0 });
  }

  /** For the projects that were shared, and are not here. */
  sharingNotices(): string[] {
    const { store } = this.state;
    return [...this.sharing]
      .filter(
        ([id, { name }]) =>
          name === 'facts' &&
          store.value('SELECT 1 FROM streams WHERE id = ? AND NOT is_on AND project_id', id),
      )
      .map(
        ([, { project = '', key }]) =>
          `The project ${quote(this.state.project(project)?.name ?? '')} was shared as ${quote(key)}. To go on with that, run "${ourCommand('sync add')}" for it.`,
      );
  }

  private takeStream(record: RecordOf<'stream'>): void {
    const { id, isNew } = restoreStream(this.state, record);
    this.streamId = id;
    if (isNew && record.isOn) this.sharing.set(id, record);
  }

  private take(record: Exclude<ExportRecord, RecordOf<'episode'>>): unknown {
    const { state } = this;
    switch (record.record) {
      case 'tombstone':
        return noteTombstone(state, record);
      case 'project':
        return restoreProject(state, record, this.into);
      case 'entity':
        return state.entities.set(record.uuid, record);
      case 'thread':
        return noteThread(state, record);
      case 'fact':
        return restoreFact(state, record);
      case 'link':
        return restoreLink(state, record);
      case 'ending':
        return this.endedFactIds.push(...restoreEnding(state, record));
      case 'summary':
        return restoreSummary(state, record);
      case 'observations':
        return restoreObservations(state, record);
      case 'pattern':
        return restorePattern(state, record);
      case 'stream':
        return this.takeStream(record);
      case 'shared':
        return this.streamId && restoreShared(state, this.streamId, record);
      case 'batch':
        this.batches.push(record);
        return restoreBatch(state, record);
      case 'batch-item':
        return restoreBatchItem(state, record);
      case 'spending':
        return spent(state.store, record.day).calls === 0 && spend(state.store, record.day, record);
    }
  }
}
