import { episodeIdAt, MOST_THREADS, THREAD_SHIFT } from '../archive/addresses.js';
import { appendEpisodes } from '../archive/append.js';
import { projectNamed } from '../archive/projects.js';
import { createThread, markLearnt } from '../archive/threads.js';
import { addEvidence } from '../graph/evidence.js';
import { selectFacts } from '../graph/facts.js';
import { nextTurn } from '../graph/turns.js';
import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';

const RECOVERED = 'recovered';
const ROOM_FOR_NOTES = 1_000_000;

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
  const lost = store.column<number>(
    'SELECT project_id FROM threads UNION SELECT project_id FROM facts EXCEPT SELECT id FROM projects',
  );
  for (const id of lost) {
    let name = RECOVERED;
    for (let number = 2; projectNamed(store, name); number++) name = `${RECOVERED}-${number}`;
    store.run('INSERT INTO projects VALUES (?, ?, ?, ?)', [
      id,
      stableUuid(RECOVERED, id, Date.now()),
      name,
      Date.now(),
    ]);
  }
}

/** A fact whose messages are lost gets a note in their place. */
function mendFacts(store: Store): void {
  const bare = selectFacts(
    store,
    'WHERE NOT EXISTS (SELECT 1 FROM evidence v CROSS JOIN episodes e ON e.id = v.episode_id WHERE fact_id = f.id)',
  );
  for (const {
    id: factId,
    uuid: factUuid,
    projectId,
    kind,
    topic,
    rating,
    validAt,
    text,
  } of bare) {
    const uuid = stableUuid(RECOVERED, factUuid);
    const thread = createThread(store, { name: uuid, projectId, kind: 'note', source: 'direct' });
    const note = { kind, topic: topic ?? undefined, importance: rating };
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
    markLearnt(store, thread.id, 1);
    addEvidence(
      store,
      { factId, episodeId: episodeIdAt(thread.id, 0), validAt, turn: nextTurn(store) },
      'rules',
    );
  }
}
