import { randomUUID } from 'node:crypto';
import { episodeIdAt } from '../archive/addresses.js';
import { appendEpisodes } from '../archive/append.js';
import { findEpisode, OWNER } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import { redact, redactFields } from '../archive/redact.js';
import { knownAs, PULLED } from '../archive/sightings.js';
import { createThread, threadNamed, type Thread } from '../archive/threads.js';
import { isForgotten } from '../archive/tombstones.js';
import { insertEnding } from '../graph/endings.js';
import { evidenceById, evidenceIn, moveEvidence, type Evidence } from '../graph/evidence.js';
import { factsClosedBy } from '../graph/facts.js';
import { link } from '../graph/links.js';
import { projectEntity, type EntityName } from '../graph/names.js';
import { recordStatement } from '../graph/record.js';
import { rivalsAt, settle, settleStatement } from '../graph/timeline.js';
import { passTurn } from '../graph/turns.js';
import { statementKey } from '../graph/wording.js';
import { digest } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { noLosses } from './collect.js';
import { entryOf, saveEntry, type Entry } from './ledger.js';
import {
  isThisProject,
  type EndingBody,
  type EpisodeBody,
  type StatementBody,
  type SyncRecord,
} from './records.js';
import { episodeFor } from './stand-in.js';
import type { Stream } from './streams.js';

/** Takes pulled records into one project, through the same doors as any input. Use it inside one `store.write`. */
export class Intake {
  readonly losses = noLosses();
  /** Those that have new episodes. */
  readonly threadIds = new Set<number>();
  taken = 0;
  refused = 0;
  /** Episodes of one thread are appended together, which is several times as fast. */
  private run: { id: string; body: EpisodeBody }[] = [];

  constructor(
    private readonly store: Store,
    private readonly stream: Stream,
  ) {}

  take(record: SyncRecord): void {
    const { id, kind } = record;
    const isOfRun =
      record.kind === 'episode' && record.body?.thread.name === this.run[0]?.body.thread.name;
    if (!isOfRun) this.flush();
    const known = entryOf(this.store, this.stream, id);
    if (known && known.kind !== kind) {
      this.refused++;
    } else if (record.body === null) {
      if (known?.rowId) this.losses[kind].push(known.rowId);
      this.save({ id, kind, rowId: null });
    } else if (known?.rowId === null) {
      // Forgotten here, and the server still has it.
      saveEntry(this.store, this.stream, known, false);
    } else if (record.kind === 'statement') {
      this.takeStatement(id, record.body, known);
    } else if (known) {
      this.save(known);
    } else if (record.kind === 'ending') {
      this.takeEnding(id, record.body);
    } else {
      this.run.push({ id, body: record.body });
    }
  }

  /** Call it after the last record. */
  flush(): void {
    const { store, stream } = this;
    const run = this.run.filter(({ id }) => {
      const known = knownAs(store, id);
      // A record must give its writers no hold on another project's episode.
      const isForeign = known && findEpisode(store, known)?.projectId !== stream.projectId;
      if (isForeign) this.refused++;
      return !isForeign;
    });
    this.run = [];
    if (!run[0]) return;
    const thread = this.threadFor(run[0].body.thread);
    const appended = appendEpisodes(
      store,
      thread,
      run.map(({ id, body }) => ({
        ...body,
        uuid: id,
        author: this.authorOf(body),
        seenBy: body.seenBy | PULLED,
      })),
    );
    let position = thread.nextPosition;
    for (const [at, { id }] of run.entries()) {
      const { outcome, uuid = '' } = appended[at] ?? {};
      const rowId =
        outcome === 'stored' ? episodeIdAt(thread.id, position++) : findEpisode(store, uuid)?.id;
      saveEntry(store, stream, { id, kind: 'episode', rowId: rowId ?? null }, rowId !== undefined);
    }
    this.taken += position - thread.nextPosition;
    this.threadIds.add(thread.id);
  }

  private save(entry: Entry): void {
    saveEntry(this.store, this.stream, entry, true);
  }

  /** Always someone, since no path in a pulled record is ever opened. */
  private authorOf({ author }: { author: string }): string {
    return author === this.stream.author ? OWNER : redact(author);
  }

  private threadFor(given: EpisodeBody['thread']): Thread {
    const { store, stream } = this;
    const isUsable = (name: string): boolean => {
      const known = threadNamed(store, name);
      return known
        ? known.projectId === stream.projectId &&
            known.kind === given.kind &&
            known.source !== 'file'
        : redact(name) === name;
    };
    const name =
      [given.name, `shared-${digest(stream.key, given.name, given.kind)}`].find(isUsable) ??
      randomUUID();
    return (
      threadNamed(store, name) ??
      createThread(store, { ...given, name, projectId: stream.projectId })
    );
  }

  private takeStatement(id: string, given: StatementBody, known: Entry | undefined): void {
    const { store, stream } = this;
    const body = redactFields(given);
    const subject = known?.subject ?? statementKey(body.text);
    passTurn(store, body.turn);
    const evidence = known?.rowId
      ? evidenceById(store, known.rowId)
      : this.record(id, body, subject);
    if (!evidence) return saveEntry(store, stream, { id, kind: 'statement', rowId: null }, false);
    this.save({ id, kind: 'statement', rowId: evidence.id, subject, body: JSON.stringify(body) });
    if (evidence.turn === body.turn) return;
    // Two replicas learnt it from the same message. The server's record is the one that counts.
    const { factId } = evidence;
    const closed = factsClosedBy(store, factId).map((fact) => fact.id);
    moveEvidence(store, { ...evidence, validAt: body.validAt, turn: body.turn });
    const rivals = rivalsAt(store, { id: factId, projectId: stream.projectId }, body.validAt);
    settle(store, [...closed, ...rivals, factId]);
    settleStatement(store, stream.projectId, subject);
  }

  /** Returns nothing for what was forgotten here before it came. */
  private record(id: string, body: StatementBody, key: string): Evidence | undefined {
    const { store, stream } = this;
    const { projectId } = stream;
    const project = projectById(store, projectId);
    if (
      !project ||
      isForgotten(store, ['fact', body.episode, key]) ||
      isForgotten(store, ['uuid', body.episode])
    )
      return undefined;
    const episodeId = episodeFor(store, stream, id, { ...body, author: this.authorOf(body) });
    if (episodeId === undefined) return undefined;
    const known = evidenceIn(store, episodeId, key);
    if (known) return known;

    const local = (entity: EntityName): EntityName =>
      isThisProject(entity) ? projectEntity(project) : entity;
    const { validAt, turn, origin } = body;
    const { fact } = recordStatement(
      store,
      {
        ...body,
        source: local(body.source),
        target: local(body.target),
        mentions: body.mentions.map(local),
      },
      { episode: { id: episodeId, uuid: body.episode, projectId }, validAt, turn, origin },
    );
    for (const cause of body.causes.map((each) => this.evidenceOf(each)))
      if (cause) link(store, fact.id, 'caused_by', cause.factId);
    this.taken++;
    return evidenceIn(store, episodeId, key);
  }

  private evidenceOf(statementId: string): Evidence | undefined {
    const { kind, rowId } = entryOf(this.store, this.stream, statementId) ?? {};
    return kind === 'statement' && rowId ? evidenceById(this.store, rowId) : undefined;
  }

  private takeEnding(id: string, body: EndingBody): void {
    const { store, stream } = this;
    const evidenceId = body.successor === undefined ? null : this.evidenceOf(body.successor)?.id;
    // Its successor is forgotten, or waits for a newer version and comes again with this.
    if (evidenceId === undefined) return;
    passTurn(store, body.turn);
    const rowId = insertEnding(store, { ...body, projectId: stream.projectId, evidenceId });
    this.save({ id, kind: 'ending', rowId, body: JSON.stringify(body) });
    settleStatement(store, stream.projectId, body.key);
    this.taken++;
  }
}
