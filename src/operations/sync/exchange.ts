import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { deleteEnding } from '../../graph/endings.js';
import { settleStatement } from '../../graph/timeline.js';
import { scheduleObserver } from '../../learn/observer.js';
import { AFTER_A_WRITE_MS, BETWEEN_SLICES_MS, LOCK_WAIT_MS } from '../../learn/ticker.js';
import { isBusy } from '../../store/failures.js';
import { enqueue } from '../../store/jobs.js';
import { agreeNext } from '../../sync/agree.js';
import { collectSlice, noLosses, type Losses } from '../../sync/collect.js';
import { Intake } from '../../sync/incoming.js';
import { markAllUnsent, markSent, unsentLosses, type Entry } from '../../sync/ledger.js';
import { nextToSend } from '../../sync/outgoing.js';
import { readRecord, RECORD_VERSION, versionOf, type Envelope } from '../../sync/records.js';
import type { Pulled, Remote } from '../../sync/remote.js';
import {
  addPassedOver,
  current,
  markAnchor,
  markPulled,
  markTried,
  rewind,
  type Stream,
} from '../../sync/streams.js';
import { erase } from '../erase.js';
import type { Workspace } from '../session.js';

/** How long one transaction may take: in a server, it holds up the tool calls. */
const SLICE_MS = { background: 25, command: 250 } as const;
/** Episodes are only gathered until their run ends, so time does not show what they will cost. */
const CHARACTERS_PER_MS = 2_000;
/** A busy team's log never ends. What is left comes with the next sync. */
const MOST_ROUNDS = 3;

function envelopeOf({ id, kind, body = null }: Entry): Envelope {
  return { id, kind, version: versionOf(body), body };
}

/** Brings streams level with the server. Each step commits with its cursor, so it can stop anywhere. */
export class Exchange {
  readonly counts = { pushed: 0, pulled: 0, forgotten: 0 };
  private readonly sliceMs: number;

  /** With a `signal`, it runs in a server's background. */
  constructor(
    private readonly workspace: Workspace,
    private readonly signal?: AbortSignal,
  ) {
    this.sliceMs = SLICE_MS[signal ? 'background' : 'command'];
  }

  async level(remote: Remote, given: Stream): Promise<void> {
    const { store } = this.workspace;
    const stream = current(store, given);
    if (!stream) return;
    const isWhole = await remote.join(stream);
    const canReadMore = stream.waiting > 0 && stream.readBy < RECORD_VERSION;
    if (!isWhole || canReadMore)
      await this.slices(stream, () => {
        rewind(store, stream);
        // The server is another one, or was restored from a backup. What it lacks is sent again.
        if (!isWhole) markAllUnsent(store, stream);
        return false;
      });
    // Pulling comes before pushing, so that what was forgotten elsewhere never leaves again.
    for (let round = 0, isBehind = true; isBehind && round < MOST_ROUNDS; round++) {
      await this.collect(stream);
      await this.pull(remote, stream);
      await this.collect(stream);
      isBehind = await this.push(remote, stream);
    }
  }

  /** For a stream that is no longer shared: takes back what has been forgotten of it since. */
  async withdraw(remote: Remote, stream: Stream): Promise<void> {
    const { store } = this.workspace;
    for (
      let lost = unsentLosses(store, stream);
      lost.length > 0;
      lost = unsentLosses(store, stream)
    ) {
      await remote.push(stream, lost.map(envelopeOf));
      store.write(() => lost.forEach((entry) => markSent(store, stream, entry)));
      this.counts.pushed += lost.length;
    }
  }

  private async collect(stream: Stream): Promise<void> {
    const { store } = this.workspace;
    await this.slices(stream, (hasTime) => {
      const losses = noLosses();
      let hasMore = true;
      while (hasMore && hasTime())
        hasMore = collectSlice(store, current(store, stream) ?? stream, losses);
      this.lose(stream, losses);
      return hasMore;
    });
  }

  /** Facts are agreed last, and also if the connection drops. */
  private async pull(remote: Remote, stream: Stream): Promise<void> {
    const { store } = this.workspace;
    try {
      for (let now = current(store, stream); now; now = current(store, stream)) {
        const page = await remote.pull(now);
        if (page.length === 0) break;
        await this.slices(stream, (hasTime, { cursor }) =>
          this.takeIn(
            stream,
            page.filter(({ seq }) => seq > cursor),
            hasTime,
          ),
        );
      }
    } finally {
      await this.slices(stream, (hasTime) => {
        while (hasTime()) if (!agreeNext(store, stream)) return false;
        return true;
      });
    }
  }

  /** Returns whether a part of the page is left. */
  private takeIn(stream: Stream, page: readonly Pulled[], hasTime: () => boolean): boolean {
    const { store, observeThreshold } = this.workspace;
    const intake = new Intake(store, stream);
    const passed = { waiting: 0, refused: 0, readBy: RECORD_VERSION };
    let last: Pulled | undefined;
    let room = this.sliceMs * CHARACTERS_PER_MS;
    for (last of page) {
      const record = readRecord(last);
      if (record === 'newer') passed.waiting++;
      else if (record === 'invalid') passed.refused++;
      else intake.take(record);
      room -= last.body?.length ?? 0;
      if (room < 0 || !hasTime()) break;
    }
    if (!last) return false;
    intake.flush();
    for (const subject of intake.threadIds) {
      enqueue(store, { kind: 'learn', subject });
      scheduleObserver(store, subject, observeThreshold);
    }
    if (intake.taken > 0) enqueue(store, { kind: 'cluster', subject: stream.projectId });
    this.lose(stream, intake.losses);
    addPassedOver(store, stream, { ...passed, refused: passed.refused + intake.refused });
    markPulled(store, stream, last);
    this.counts.pulled += intake.taken;
    return last !== page.at(-1);
  }

  private lose({ projectId }: Stream, { statement, ending, episode }: Losses): void {
    const { store } = this.workspace;
    for (const id of ending) {
      const key = deleteEnding(store, id);
      if (key) settleStatement(store, projectId, key);
    }
    if (statement.length + episode.length === 0) return;
    erase(this.workspace, {
      threads: [],
      facts: [],
      observations: [],
      episodeIds: new Set(episode),
      evidenceIds: statement,
    });
    this.counts.forgotten += statement.length + episode.length;
  }

  /** Returns whether others have written in between. */
  private async push(remote: Remote, stream: Stream): Promise<boolean> {
    const { store } = this.workspace;
    let isBehind = false;
    while (current(store, stream)) {
      const entries = store.read(() => nextToSend(store, stream));
      if (entries.length === 0) break;
      const { before, last } = await remote.push(stream, entries.map(envelopeOf));
      await this.slices(stream, (_, { cursor }) => {
        for (const entry of entries) markSent(store, stream, entry);
        isBehind = cursor < before;
        // If nobody else wrote, there is no need to read our own records back.
        if (last) (isBehind ? markAnchor : markPulled)(store, stream, last);
        return false;
      });
      this.counts.pushed += entries.length;
    }
    return isBehind;
  }

  /** Runs `work` in one transaction after another, for as long as it says that there is more. */
  private async slices(
    stream: Stream,
    work: (hasTime: () => boolean, now: Stream) => boolean,
  ): Promise<void> {
    const { store } = this.workspace;
    const slice = (): boolean =>
      store.write(() => {
        const [now, end] = [current(store, stream), performance.now() + this.sliceMs];
        const hasMore = now !== undefined && work(() => performance.now() < end, now);
        // This keeps other processes from starting a sync of their own.
        if (hasMore) markTried(store);
        return hasMore;
      });
    for (let hasMore = true; hasMore;) {
      this.signal?.throwIfAborted();
      try {
        hasMore = this.signal ? store.impatiently(LOCK_WAIT_MS, slice) : slice();
        await (hasMore ? sleep(BETWEEN_SLICES_MS) : setImmediate());
      } catch (error) {
        if (!this.signal || !isBusy(error)) throw error;
        await sleep(AFTER_A_WRITE_MS);
      }
    }
  }
}
