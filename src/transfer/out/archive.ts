import { episodeIdAt, episodeRange, THREAD_SHIFT } from '../../archive/addresses.js';
import { CHOSEN, type Row, type Rows } from './rows.js';

export function* tombstones(rows: Rows): Generator<Row> {
  yield* rows.each(
    "SELECT 'tombstone' AS record, digest, kind, forgotten_at AS forgottenAt FROM tombstones",
  );
}

export function* projects(rows: Rows): Generator<Row> {
  for (const { id, ...project } of rows.each(
    `SELECT 'project' AS record, id, uuid, name, created_at AS createdAt,
            (SELECT types FROM ontologies WHERE project_id = p.id) AS ontology,
            (SELECT made_at FROM pattern_searches WHERE project_id = p.id) AS patternsSoughtAt
     FROM projects p WHERE id IN ${CHOSEN} ORDER BY id`,
  ))
    yield {
      ...project,
      aliases: rows.all('SELECT kind, alias FROM project_aliases WHERE project_id = ?', id),
    };
}

export function* entities(rows: Rows): Generator<Row> {
  yield* rows.each(
    `SELECT 'entity' AS record, uuid, name, type, created_at AS createdAt FROM entities
     WHERE id IN (
       SELECT entity_id FROM mention_counts WHERE project_id IN ${CHOSEN}
       UNION SELECT entity_id FROM fact_entities CROSS JOIN facts f ON f.id = fact_id
       WHERE f.project_id IN ${CHOSEN})
     ORDER BY id`,
  );
}

/** Each thread, followed by its episodes. */
export function* threads(rows: Rows): Generator<Row> {
  for (const { id, projectId, learnt, distilled, ...thread } of rows.each<
    Record<'id' | 'projectId' | 'learnt' | 'distilled', number>
  >(
    `SELECT 'thread' AS record, t.id, t.name, p.uuid AS project, p.id AS projectId, kind, source, metadata,
            title, nullif(is_titled_by_user, 0) AS isTitledByUser,
            t.created_at AS createdAt, updated_at AS updatedAt, ended_at AS endedAt,
            learnt_position AS learnt, distilled_position AS distilled
     FROM threads t CROSS JOIN projects p ON p.id = t.project_id
     WHERE +t.project_id IN ${CHOSEN} ORDER BY t.id`,
  )) {
    yield {
      ...thread,
      episodes: countBefore(rows, id, 2 ** THREAD_SHIFT),
      learnt: countBefore(rows, id, learnt),
      distilled: countBefore(rows, id, distilled),
      document: rows.one(
        `SELECT path, type, title, is_loaded AS isLoaded, digest, read_at AS readAt
         FROM documents WHERE thread_id = ?`,
        id,
      ),
      codeLinks: rows.all(
        'SELECT kind, symbol, target, target_symbol AS targetSymbol, line FROM code_links WHERE thread_id = ?',
        id,
      ),
    };
    yield* episodesOf(rows, id, thread.name, projectId);
  }
}

/** Positions have gaps where episodes were forgotten, so a cursor travels as a count. */
export function countBefore({ store }: Rows, threadId: number, position: number): number {
  return store.count(
    'SELECT count(*) FROM episodes WHERE id >= ? AND id < ?',
    episodeIdAt(threadId, 0),
    episodeIdAt(threadId, position),
  );
}

function* episodesOf(
  rows: Rows,
  threadId: number,
  thread: unknown,
  projectId: number,
): Generator<Row> {
  const [first, last] = episodeRange(threadId);
  for (const { id, uuid, learn, ...episode } of rows.each(
    `SELECT id, uuid, type, role, provenance, name, subagent, author, learn, seen_by AS seenBy,
            said_at AS saidAt, ingested_at AS ingestedAt, tool_call AS toolCall, metadata, content
     FROM episodes WHERE id BETWEEN @first AND @last`,
    { first, last },
  ))
    yield {
      record: 'episode',
      uuid,
      thread,
      ...episode,
      learn: learn ? undefined : false,
      otherUuids: rows.column('SELECT uuid FROM sightings WHERE episode_id = ?', id),
      mentions: rows.all(
        `SELECT e.uuid AS entity, iif(p.id = ?, NULL, p.uuid) AS project, attributes, file_digest AS fileDigest
         FROM mentions CROSS JOIN entities e ON e.id = entity_id CROSS JOIN projects p ON p.id = project_id
         WHERE episode_id = ?`,
        projectId,
        id,
      ),
      aliases: rows.all(
        `SELECT a.key, a.name, e.uuid AS entity, p.uuid AS project
         FROM entity_aliases a CROSS JOIN entities e ON e.id = entity_id CROSS JOIN projects p ON p.id = project_id
         WHERE episode_id = ?`,
        id,
      ),
      piece: rows.one('SELECT claims, context FROM pieces WHERE id = ?', id),
      // Which were observed is told with the observations, so that the two never part.
      study: rows.one(
        "SELECT iif(state = 'observed', 'read', state) AS state, next_piece AS nextPiece FROM studies WHERE id = ?",
        id,
      ),
      failure: rows.one('SELECT signature, program FROM failures WHERE episode_id = ?', id),
      fixes: rows.column(
        'SELECT uuid FROM failures CROSS JOIN episodes ON id = episode_id WHERE fixed_by = ?',
        id,
      ),
      corrections: rows.column('SELECT digest FROM corrections WHERE episode_id = ?', id),
    };
}
