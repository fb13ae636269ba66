import { join } from 'node:path';
import { openDatabase } from '../../src/store/sqlite/index.js';

/** All that a memory holds, as its interfaces show it. */
export async function contentsOf(memory) {
  const all = { project: '*' };
  const { threads, episodes, facts, entities, observations, documents, projects } =
    await memory.status();
  const byUuid = (items) => items.toSorted((a, b) => a.uuid.localeCompare(b.uuid));
  const cards = (await memory.facade.dashboard('facts', { ...all, state: 'all', limit: 100 }))
    .facts;
  const explored = async ({ uuid, isPinned, isGlobal }) => {
    const { edge, causes = [] } = await memory.explore({ ...all, uuid });
    const { fact, kind, topic, name, validAt, invalidAt, createdAt, rating, episodes } = edge;
    const causedBy = causes.map((cause) => cause.uuid);
    return {
      uuid,
      fact,
      kind,
      topic,
      name,
      validAt,
      invalidAt,
      createdAt,
      rating,
      episodes,
      causedBy,
      isPinned,
      isGlobal,
    };
  };
  const listed = (await memory.listThreads({ ...all, limit: 100 })).threads;
  const withMessages = async ({ threadId }) => [
    threadId,
    (await memory.getMessages({ threadId, limit: 100 })).messages,
  ];
  const found = async (scope, query) =>
    (await memory.search({ ...all, scope, query, limit: 100 }))[scope];
  return JSON.parse(
    JSON.stringify({
      counts: { threads, episodes, facts, entities, observations, documents, projects },
      facts: byUuid(await Promise.all(cards.map(explored))),
      threads: Object.fromEntries(await Promise.all(listed.map(withMessages))),
      entities: (await memory.listEntities({ ...all, limit: 100 })).nodes
        .map(({ name }) => name)
        .sort(),
      patterns: (await memory.listObservations(all)).observations.map(({ summary }) => summary),
      observed: (await found('observations', 'staging')).map(({ summary }) => summary).sort(),
      pieces: (await found('episodes', 'invoices')).map(({ content }) => content).sort(),
      batches: (await memory.listBatches({})).batches,
    }),
  );
}

/** They are made again, or belong to one machine. */
const NOT_KEPT =
  /^(?:passages|\w+_vectors|vector_model|communities|subjects|candidates|candidate_terms|layer_zero|graph_revision|turns|jobs|doubts|model_pauses|bookmarks|injections|injected|deliveries|old_indexes)$/;
/** Row ids, lists of them, and cursors into them. */
const ADDRESSES = /^(?:id|\w+_ids?|\w+_position|closed_by|fixed_by|place)$/;

/** Every stored value that is no address, so that a table or a column that an export leaves out is noticed. */
export function rowsOf(home, notKept = NOT_KEPT) {
  const db = openDatabase(join(home, 'memory.db'), { readonly: true });
  try {
    const tables = db
      .prepare("SELECT name FROM pragma_table_list WHERE schema = 'main' AND strict")
      .pluck()
      .all();
    const valuesOf = (table) =>
      db
        .prepare(`SELECT * FROM ${table}`)
        .all()
        .map((row) =>
          Object.entries(row).filter(
            ([column]) =>
              !ADDRESSES.test(column) && `${table}.${column}` !== 'observations.episodes',
          ),
        )
        .map((columns) => JSON.stringify(Object.fromEntries(columns)))
        .map((row) => (table === 'tasks' ? row.replace(/episodeId\\":\d+/g, '') : row))
        .filter((row) => table !== 'activity' || !row.includes('"episodes":0'))
        .sort();
    return Object.fromEntries(
      tables
        .filter((table) => !notKept.test(table))
        .sort()
        .map((table) => [table, valuesOf(table)]),
    );
  } finally {
    db.close();
  }
}

/** Changes a store behind the product's back. */
export function alter(home, sql) {
  const db = openDatabase(join(home, 'memory.db'));
  db.exec(sql);
  db.close();
}

export function integrityOf(home) {
  const db = openDatabase(join(home, 'memory.db'), { readonly: true });
  try {
    return [
      ...db.pragma('integrity_check').map((row) => row.integrity_check),
      ...db.pragma('foreign_key_check'),
    ];
  } finally {
    db.close();
  }
}
