import { MOST_THREADS, THREAD_SHIFT } from '../archive/addresses.js';
import { appendEpisodes } from '../archive/append.js';
import { episodeIdsSaidBetween, episodeUuids } from '../archive/episodes.js';
import { allProjects, projectNamed } from '../archive/projects.js';
import { idKnownAs } from '../archive/sightings.js';
import { studyStates } from '../archive/studies.js';
import { createThread, markLearnt, threadNamed } from '../archive/threads.js';
import { addEvidence } from '../graph/evidence.js';
import { entityIdsOf, selectFacts, type Fact } from '../graph/facts.js';
import { nextTurn } from '../graph/turns.js';
import { isUuid, stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';

const RECOVERED = 'recovered';
const ROOM_FOR_NOTES = 1_000_000;
/** All the pieces of a document have one date. */
const MOST_AT_ONE_TIME = 1_000;

/** Gives salvaged rows the parents that were lost, so that they can be exported. Call it inside `store.write`. */
export function mendSalvaged(store: Store): void {
  // A damaged id may be any number, and a new thread takes the one after the highest.
  store.run(`DELETE FROM threads WHERE id >= ${MOST_THREADS - ROOM_FOR_NOTES}`);
  store.run(
    `DELETE FROM episodes WHERE id >> ${THREAD_SHIFT} NOT BETWEEN 1 AND ${MOST_THREADS - ROOM_FOR_NOTES}`,
  );
  mendThreads(store);
  mendProjects(store);
  mendFacts(store);
}

function mendThreads(store: Store): void {
  store.run(
    `INSERT OR IGNORE INTO threads (id, name, project_id, kind, source, created_at, updated_at, next_position, learnt_position)
     SELECT id >> ${THREAD_SHIFT} AS thread, '${RECOVERED}-' || substr(min(uuid), 1, 13),
            coalesce(max((SELECT max(project_id) FROM mentions WHERE episode_id = id)), 0),
            CASE max(provenance) WHEN 'note' THEN 'note' WHEN 'data' THEN 'data' ELSE 'conversation' END,
            'direct', min(said_at), max(said_at), count(*), (1 << ${THREAD_SHIFT}) - 1
     FROM episodes WHERE thread NOT IN (SELECT id FROM threads) GROUP BY thread`,
  );
}

function mendProjects(store: Store): void {
  // The same at each run, so that a salvage can be run again.
  const uuidFor = (id: number): string =>
    stableUuid(
      RECOVERED,
      id,
      store.value<string>('SELECT min(name) FROM threads WHERE project_id = ?', id) ?? '',
    );
  for (const { id, uuid } of allProjects(store))
    if (!isUuid(uuid)) store.run('UPDATE projects SET uuid = ? WHERE id = ?', uuidFor(id), id);
  const lost = store.column<number>(
    'SELECT project_id FROM threads UNION SELECT project_id FROM facts EXCEPT SELECT id FROM projects',
  );
  for (const id of lost) {
    let name = RECOVERED;
    for (let number = 2; projectNamed(store, name); number++) name = `${RECOVERED}-${number}`;
    store.run('INSERT INTO projects VALUES (?, ?, ?, ?)', [id, uuidFor(id), name, Date.now()]);
  }
}

/** A fact that has lost its evidence is tied to the episode that it came from, or else to a note in that one's place. */
function mendFacts(store: Store): void {
  const bare = selectFacts(
    store,
    'WHERE NOT EXISTS (SELECT 1 FROM evidence v CROSS JOIN episodes e ON e.id = v.episode_id WHERE fact_id = f.id)',
  );
  const notes = new Map(
    store
      .all<{ id: number; content: string }>(
        "SELECT id, content FROM episodes WHERE provenance = 'note' AND id NOT IN (SELECT episode_id FROM evidence)",
      )
      .map(({ id, content }) => [content.trim(), id]),
  );
  for (const fact of bare) {
    const { id: factId, projectId, validAt } = fact;
    const episodeId = notes.get(fact.text) ?? sourceOf(store, fact) ?? addNote(store, fact);
    if (episodeId === undefined) continue;
    // If a model has read the episode, the words may be the model's.
    const origin = studyStates(store, [episodeId]).size > 0 ? 'wording' : 'rules';
    addEvidence(store, { factId, episodeId, validAt, turn: nextTurn(store) }, origin);
    for (const entityId of [fact.sourceId, fact.targetId, ...entityIdsOf(store, factId)])
      store.run('INSERT OR IGNORE INTO mentions VALUES (?, ?, ?, NULL, NULL)', [
        entityId,
        episodeId,
        projectId,
      ]);
  }
}

/** A fact is dated, and most often named, after the episode that first stated it. */
function sourceOf(store: Store, { uuid, key, validAt }: Fact): number | undefined {
  const ids = episodeIdsSaidBetween(store, validAt, validAt + 1).slice(0, MOST_AT_ONE_TIME);
  const named = episodeUuids(store, ids).findIndex(
    (each) => stableUuid('fact', each, key) === uuid,
  );
  return ids[named] ?? (ids.length === 1 ? ids[0] : undefined);
}

function addNote(store: Store, fact: Fact): number | undefined {
  const { projectId, kind, topic, rating, validAt, text } = fact;
  const uuid = stableUuid(RECOVERED, fact.uuid);
  const thread =
    threadNamed(store, uuid) ??
    createThread(store, { name: uuid, projectId, kind: 'note', source: 'direct' });
  // Nothing says any longer whose words it was, so it does not get the user's standing.
  const note = { kind, topic: topic ?? undefined, importance: rating, learntFrom: 'data' };
  appendEpisodes(store, thread, [
    {
      uuid,
      type: 'text',
      role: 'user',
      provenance: 'note',
      saidAt: validAt,
      content: text,
      metadata: { note },
    },
  ]);
  markLearnt(store, thread.id, thread.nextPosition + 1);
  return idKnownAs(store, uuid);
}
