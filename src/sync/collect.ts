import { episodeRange, THREAD_SHIFT } from '../archive/addresses.js';
import { GLOBAL_PROJECT_ID } from '../archive/projects.js';
import { lastEvidenceId } from '../graph/evidence.js';
import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { entryOf, hasStatement, saveEntry, statementIdOf, type Entry } from './ledger.js';
import { statementBody, type OwnEvidence } from './outgoing.js';
import type { EndingBody } from './records.js';
import { dismissStandIn } from './stand-in.js';
import { markCollected, type Stream } from './streams.js';

// Finds what was written here since the last sync, and enters it in the ledger. So writing costs
// the same whether a project is shared or not.

/** Local rows of records that are forgotten. */
export interface Losses {
  readonly statement: number[];
  readonly ending: number[];
  readonly episode: number[];
}

export const noLosses = (): Losses => ({ statement: [], ending: [], episode: [] });

const SLICE = { statements: 200, episodes: 2_000 } as const;

/** A document's facts go nowhere: each clone has the file, as it is on that clone's branch. */
const NEW_EVIDENCE = `
  FROM evidence v CROSS JOIN facts f ON f.id = v.fact_id
    CROSS JOIN episodes e ON e.id = v.episode_id
    CROSS JOIN threads t ON t.id = e.id >> ${THREAD_SHIFT}
    CROSS JOIN entities s ON s.id = f.source_id
  WHERE v.id > @lastEvidence AND f.project_id = @projectId AND t.source != 'file'
    AND @name = iif(f.project_id != ${GLOBAL_PROJECT_ID} AND (e.provenance = 'tool'
                      OR s.type = 'User' AND f.kind NOT IN ('decision', 'rule', 'gotcha')),
                    'threads', 'facts')
    AND NOT EXISTS (SELECT 1 FROM shared CROSS JOIN streams o ON o.id = stream_id
                    WHERE shared.kind = 'statement' AND row_id = v.id AND o.project_id = @projectId)`;

const NEW_THREADS = `
  FROM threads INDEXED BY threads_uncollected
  WHERE project_id = @projectId AND @name = 'threads'
    AND collected_position < next_position AND kind != 'note' AND source != 'file'`;

export function countUncollected(store: Store, stream: Stream): number {
  return (
    store.count(`SELECT count(*) ${NEW_EVIDENCE}`, stream) +
    store.count(`SELECT sum(next_position - collected_position) ${NEW_THREADS}`, stream)
  );
}

/** Returns whether there is more. What another replica has forgotten already goes to `losses`. */
export function collectSlice(store: Store, stream: Stream, losses: Losses): boolean {
  const enter = (entry: Entry & { rowId: number }): void => {
    const known = entryOf(store, stream, entry.id);
    if (!known) saveEntry(store, stream, entry, false);
    else if (known.rowId === null) losses[entry.kind].push(entry.rowId);
    else if (entry.kind === 'statement') dismissStandIn(store, known.rowId, entry.rowId);
  };

  const episodes = takeEpisodes(store, stream);
  for (const { id, uuid } of episodes ?? []) enter({ id: uuid, kind: 'episode', rowId: id });
  if (episodes) return true;

  const stated = store.all<OwnEvidence & { key: string; episodeUuid: string }>(
    `SELECT v.id, v.fact_id AS factId, v.episode_id AS episodeId, v.valid_at AS validAt, v.turn,
            v.origin, f.key, e.uuid AS episodeUuid
     ${NEW_EVIDENCE} ORDER BY v.id LIMIT ${SLICE.statements}`,
    stream,
  );
  for (const evidence of stated)
    enter({
      id: stableUuid('fact', evidence.episodeUuid, evidence.key),
      kind: 'statement',
      rowId: evidence.id,
      subject: evidence.key,
      body: JSON.stringify(statementBody(store, stream, evidence)),
    });
  const last = stated[SLICE.statements - 1];
  const reached = {
    id: stream.id,
    lastEvidence: last?.id ?? lastEvidenceId(store),
    // New endings wait until every statement that they can refer to is in the ledger.
    lastEnding: last ? stream.lastEnding : store.count('SELECT max(id) FROM endings'),
  };
  for (const ending of endingsUpTo(store, stream, reached)) enter(ending);
  markCollected(store, reached);
  return last !== undefined;
}

/** The next of one thread, or undefined if no thread has any. */
function takeEpisodes(store: Store, stream: Stream): { id: number; uuid: string }[] | undefined {
  const thread = store.get<{ id: number; first: number; end: number }>(
    `SELECT id, collected_position AS first,
            min(next_position, collected_position + ${SLICE.episodes}) AS end
     ${NEW_THREADS} LIMIT 1`,
    stream,
  );
  if (!thread) return undefined;
  store.run('UPDATE threads SET collected_position = @end WHERE id = @id', thread);
  return store.all(
    'SELECT id, uuid FROM episodes WHERE id >= ? AND id < ?',
    episodeRange(thread.id, thread.first)[0],
    episodeRange(thread.id, thread.end)[0],
  );
}

/**
 * An ending travels where its statement or its successor does, so one that stayed home is looked at
 * again when its statement comes. A successor that stays home is not named.
 */
function endingsUpTo(
  store: Store,
  stream: Stream,
  reached: Pick<Stream, 'lastEvidence' | 'lastEnding'>,
): (Entry & { rowId: number })[] {
  const rows = store.all<EndingBody & { id: number; evidenceId: number | null }>(
    `SELECT id, key, topic, at, turn, evidence_id AS evidenceId FROM endings
     WHERE +project_id = @projectId AND id IN (
       SELECT id FROM endings WHERE id > @lastEnding AND id <= @untilEnding
       UNION
       SELECT n.id FROM evidence v CROSS JOIN facts f ON f.id = v.fact_id
         CROSS JOIN endings n ON n.project_id = f.project_id AND n.key = f.key
       WHERE v.id > @lastEvidence AND v.id <= @untilEvidence AND +n.id <= @lastEnding)`,
    { ...stream, untilEvidence: reached.lastEvidence, untilEnding: reached.lastEnding },
  );
  return rows.flatMap(({ id, evidenceId, ...ending }) => {
    const successor = evidenceId === null ? undefined : statementIdOf(store, stream, evidenceId);
    if (!successor && !hasStatement(store, stream, ending.key)) return [];
    return {
      id: stableUuid('ending', ending.turn),
      kind: 'ending',
      rowId: id,
      body: JSON.stringify({ ...ending, successor } satisfies EndingBody),
    };
  });
}
