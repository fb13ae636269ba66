import { episodeRange } from '../../archive/addresses.js';
import { countBefore } from './archive.js';
import { CHOSEN, type Row, type Rows } from './rows.js';

const OBSERVED = `o.uuid, category, priority, summary, by_model AS byModel, said_at AS saidAt,
                  o.created_at AS createdAt, episodes`;

export function* facts(rows: Rows): Generator<Row> {
  for (const { id, ...fact } of rows.each(
    `SELECT 'fact' AS record, f.id, f.uuid, p.uuid AS project, key, text, kind, relation, topic,
            (SELECT uuid FROM entities WHERE id = source_id) AS source,
            (SELECT uuid FROM entities WHERE id = target_id) AS target,
            rating, valid_at AS validAt, invalid_at AS invalidAt, f.created_at AS createdAt,
            expired_at AS expiredAt, ends_at AS endsAt, pinned_at AS pinnedAt, author, attributes
     FROM facts f CROSS JOIN projects p ON p.id = f.project_id
     WHERE +f.project_id IN ${CHOSEN} ORDER BY f.id`,
  ))
    yield {
      ...fact,
      entities: rows.column(
        'SELECT uuid FROM fact_entities n CROSS JOIN entities e ON e.id = entity_id WHERE fact_id = ? ORDER BY n.id',
        id,
      ),
      stances: rows.all('SELECT question, answer, purpose FROM stances WHERE fact_id = ?', id),
      evidence: rows.all(
        `SELECT e.uuid AS episode, valid_at AS validAt, turn, origin
         FROM evidence v CROSS JOIN episodes e ON e.id = episode_id WHERE fact_id = ? ORDER BY v.id`,
        id,
      ),
    };
}

export function* links(rows: Rows): Generator<Row> {
  yield* rows.each(
    `SELECT 'link' AS record, f.uuid AS fact, l.kind, o.uuid AS other
     FROM fact_links l CROSS JOIN facts f ON f.id = fact_id CROSS JOIN facts o ON o.id = other_id
     WHERE f.project_id IN ${CHOSEN} AND o.project_id IN ${CHOSEN} ORDER BY l.id`,
  );
}

export function* endings(rows: Rows): Generator<Row> {
  for (const { evidenceId, ...ending } of rows.each(
    `SELECT 'ending' AS record, p.uuid AS project, key, topic, at, turn, evidence_id AS evidenceId
     FROM endings n CROSS JOIN projects p ON p.id = project_id
     WHERE +project_id IN ${CHOSEN} ORDER BY n.id`,
  ))
    yield { ...ending, successor: statementOf(rows, evidenceId) };
}

export function statementOf(rows: Rows, evidenceId: unknown): Row | undefined {
  return rows.one(
    `SELECT e.uuid AS episode, f.key
     FROM evidence v CROSS JOIN episodes e ON e.id = episode_id CROSS JOIN facts f ON f.id = fact_id
     WHERE v.id = ?`,
    evidenceId ?? null,
  );
}

export function* summaries(rows: Rows): Generator<Row> {
  for (const { factIds, ...summary } of rows.each(
    `SELECT 'summary' AS record, p.uuid AS project, e.uuid AS entity, kind, text, made_at AS madeAt,
            fact_ids AS factIds
     FROM summaries CROSS JOIN projects p ON p.id = project_id CROSS JOIN entities e ON e.id = entity_id
     WHERE project_id IN ${CHOSEN} ORDER BY p.id, e.id, kind`,
  )) {
    const uuids = rows.uuidsOf('facts', factIds);
    // One whose facts were joined to others is never shown again.
    if (!uuids.includes(null)) yield { ...summary, facts: uuids };
  }
}

export function* observations(rows: Rows): Generator<Row> {
  for (const { id, thread, position } of rows.each<Record<'id' | 'position', number>>(
    `SELECT id, name AS thread, observed_position AS position FROM threads t
     WHERE +project_id IN ${CHOSEN}
       AND (observed_position > 0 OR EXISTS (SELECT 1 FROM observations WHERE thread_id = t.id))
     ORDER BY id`,
  ))
    yield {
      record: 'observations',
      thread,
      observed: countBefore(rows, id, position),
      byModel: rows.column(
        `SELECT uuid FROM studies s CROSS JOIN episodes e ON e.id = s.id
         WHERE s.id BETWEEN ? AND ? AND state = 'observed'`,
        ...episodeRange(id),
      ),
      observations: rows
        .all(`SELECT ${OBSERVED} FROM observations o WHERE thread_id = ? ORDER BY id`, id)
        ?.map((observation) => withEpisodes(rows, observation)),
    };
}

export function* patterns(rows: Rows): Generator<Row> {
  for (const pattern of rows.each(
    `SELECT 'pattern' AS record, p.uuid AS project, o.name, retired_at AS retiredAt, ${OBSERVED}
     FROM observations o CROSS JOIN projects p ON p.id = project_id
     WHERE project_id IN ${CHOSEN} ORDER BY o.id`,
  ))
    yield withEpisodes(rows, pattern);
}

function withEpisodes(rows: Rows, observation: Row): Row {
  return {
    ...observation,
    episodes: rows.uuidsOf('episodes', observation.episodes).filter(Boolean),
  };
}
