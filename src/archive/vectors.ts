import { list, type Store } from '../store/store.js';
import { COSINE, cosinesFrom } from '../store/vector-extension.js';
import { addScaled, isZero, normalise, quantise } from '../text/vector.js';
import {
  episodeIdOf,
  EPISODES_PER_STRETCH,
  EPISODES_PER_THREAD,
  PASSAGES_PER_EPISODE,
} from './addresses.js';

// Each passage has a vector, and so has each stretch of a thread. A search compares the question
// with every stretch, and with the passages of only the best.

const PASSAGES_PER_STRETCH = PASSAGES_PER_EPISODE * EPISODES_PER_STRETCH;
const STRETCHES_PER_THREAD = EPISODES_PER_THREAD / EPISODES_PER_STRETCH;
/** The user's words say what a stretch is about, however much more the others wrote. */
const OTHER_VOICES = 0.4;

/** A question's vector, and the model whose vectors it may be compared with. */
export interface Probe {
  readonly model: number;
  readonly vector: Int8Array;
}

type Cosines = ReturnType<typeof cosinesFrom>;

export function savePassageVector(
  store: Store,
  id: number,
  model: number,
  vector: Float32Array,
): void {
  if (isZero(vector)) store.run('DELETE FROM passage_vectors WHERE id = ?', id);
  else store.run('REPLACE INTO passage_vectors VALUES (?, ?, ?)', id, model, quantise(vector));
}

/** Makes a stretch's vector from those of its passages, so that nothing forgotten lingers in it. */
export function refreshStretch(store: Store, stretchId: number): void {
  const rows = store.all<{ id: number; model: number; vector: Buffer; provenance: string }>(
    `SELECT v.id, v.model, v.vector, e.provenance
     FROM passage_vectors v CROSS JOIN episodes e ON e.id = v.id / ${PASSAGES_PER_EPISODE}
     WHERE v.id >= ? AND v.id < ? AND v.model = (SELECT id FROM vector_model)`,
    stretchId * PASSAGES_PER_STRETCH,
    (stretchId + 1) * PASSAGES_PER_STRETCH,
  );
  const [first] = rows;
  const sum = new Float32Array(first?.vector.length ?? 0);
  let episode = new Float32Array(sum.length);
  rows.forEach(({ id, vector, provenance }, at) => {
    const bytes = new Int8Array(vector.buffer, vector.byteOffset, vector.length);
    addScaled(episode, normalise(new Float32Array(bytes)), 1);
    if (episodeIdOf(rows[at + 1]?.id ?? -1) === episodeIdOf(id)) return;
    addScaled(sum, normalise(episode), provenance === 'user' ? 1 : OTHER_VOICES);
    episode = new Float32Array(sum.length);
  });
  if (!first || isZero(sum)) store.run('DELETE FROM stretch_vectors WHERE id = ?', stretchId);
  else
    store.run(
      'REPLACE INTO stretch_vectors VALUES (?, ?, ?)',
      stretchId,
      first.model,
      quantise(sum),
    );
}

/** Of every stretch in some threads. */
export function stretchCosines(store: Store, probe: Probe, threadIds: Iterable<number>): Cosines {
  return cosinesIn(store, 'stretch_vectors', probe, threadIds, STRETCHES_PER_THREAD);
}

export function passageCosinesOfStretches(
  store: Store,
  probe: Probe,
  ids: Iterable<number>,
): Cosines {
  return cosinesIn(store, 'passage_vectors', probe, ids, PASSAGES_PER_STRETCH);
}

export function passageCosinesOfEpisodes(
  store: Store,
  probe: Probe,
  ids: Iterable<number>,
): Cosines {
  return cosinesIn(store, 'passage_vectors', probe, ids, PASSAGES_PER_EPISODE);
}

/** Ids are addresses, so the rows of one parent lie side by side. */
function cosinesIn(
  store: Store,
  table: string,
  probe: Probe,
  parentIds: Iterable<number>,
  rowsPerParent: number,
): Cosines {
  return cosinesFrom(
    store.value<string>(
      `SELECT group_concat(v.id || ',' || ${COSINE})
       FROM json_each(@parents) j CROSS JOIN ${table} v
         ON v.id >= j.value * ${rowsPerParent} AND v.id < (j.value + 1) * ${rowsPerParent}
       WHERE v.model = @model`,
      { ...probe, parents: list(parentIds) },
    ),
  );
}

/** The threads with episodes that have no vectors yet, the latest first. */
export function unembeddedThreads(
  store: Store,
  limit: number,
  among?: readonly number[],
): { id: number; from: number; to: number }[] {
  const select = `SELECT id, embedded_position AS "from", next_position AS "to" FROM threads
                  WHERE embedded_position < next_position`;
  return among
    ? store.all(`${select} AND id IN (SELECT value FROM json_each(?)) LIMIT ?`, list(among), limit)
    : store.all(`${select} ORDER BY id DESC LIMIT ?`, limit);
}

export function countUnembeddedEpisodes(store: Store): number {
  return store.count(
    'SELECT total(next_position - embedded_position) FROM threads WHERE embedded_position < next_position',
  );
}

export function markEmbedded(store: Store, threadId: number, from: number, to: number): void {
  store.run(
    'UPDATE threads SET embedded_position = min(?, next_position) WHERE id = ? AND embedded_position = ?',
    to,
    threadId,
    from,
  );
}
