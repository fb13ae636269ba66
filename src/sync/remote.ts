import type pg from 'pg';
import { codeOf } from '../errors.js';
import { connect, explainRemoteFailure } from './connect.js';
import type { Envelope } from './records.js';
import type { Position, Stream } from './streams.js';

// Each stream is a log. A writer numbers its records while it holds the stream's row, so they
// become visible in the order of their numbers, and a reader's cursor can pass over none.

const TABLES = `
  CREATE TABLE IF NOT EXISTS threadlore_streams (
    project text NOT NULL,
    stream  text NOT NULL,
    head    bigint NOT NULL DEFAULT 0,
    PRIMARY KEY (project, stream)
  );
  CREATE TABLE IF NOT EXISTS threadlore_records (
    project   text NOT NULL,
    stream    text NOT NULL,
    seq       bigint NOT NULL,
    id        uuid NOT NULL,
    is_notice boolean NOT NULL,
    kind      text NOT NULL,
    version   integer NOT NULL,
    body      text,
    PRIMARY KEY (project, stream, seq),
    UNIQUE (project, stream, id, is_notice)
  )`;

/** Another replica made the tables at the same moment. */
const RACE_CODES = ['23505', '42P07', '42710'];
const PAGE = { records: 1_000, bytes: 4 * 2 ** 20 } as const;
/** Twice the largest request. A larger body comes back empty, and so is refused. */
const LARGEST_BODY_BYTES = 16 * 2 ** 20;
const IN_STREAM = 'project = $1 AND stream = $2';

export type Pulled = Envelope & Position;

export class Remote {
  private constructor(
    private readonly client: pg.Client,
    private readonly url: string,
  ) {}

  static async open(url: string, signal?: AbortSignal): Promise<Remote> {
    const client = await connect(url, signal).catch((error: unknown) => {
      throw explainRemoteFailure(error, url);
    });
    const remote = new Remote(client, url);
    await remote.makeTables().catch((error: unknown) => {
      remote.close();
      throw explainRemoteFailure(error, url);
    });
    return remote;
  }

  /** It says goodbye, but does not wait for an answer. */
  close(): void {
    void this.client.end();
    this.client.connection.stream.end().destroy();
  }

  /** Whether the server still has the last record that this replica saw there. */
  async join(stream: Stream): Promise<boolean> {
    const [found] = await this.query<{ id: string | null }>(
      `SELECT (SELECT id FROM threadlore_records WHERE ${IN_STREAM} AND seq = $3) AS id
       FROM threadlore_streams WHERE ${IN_STREAM}`,
      [stream.key, stream.name, stream.anchorSeq],
    );
    // Also where a row policy hides the project, which then refuses this.
    if (!found)
      await this.query(
        'INSERT INTO threadlore_streams (project, stream) VALUES ($1, $2) ON CONFLICT DO NOTHING',
        [stream.key, stream.name],
      );
    return (found?.id ?? null) === stream.anchorId;
  }

  async pull({ key, name, cursor }: Stream): Promise<Pulled[]> {
    const rows = await this.query<Envelope & { seq: string }>(
      `SELECT seq, id, kind, version,
              CASE WHEN octet_length(body) > ${LARGEST_BODY_BYTES} THEN '' ELSE body END AS body
       FROM (SELECT *, sum(size) OVER (ORDER BY seq) - size AS before
             FROM (SELECT *, coalesce(octet_length(body), 0) AS size FROM threadlore_records
                   WHERE ${IN_STREAM} AND seq > $3 ORDER BY seq LIMIT ${PAGE.records}) page) sized
       WHERE before < ${PAGE.bytes} ORDER BY seq`,
      [key, name, cursor],
    );
    return rows.map((row) => ({ ...row, seq: Number(row.seq) }));
  }

  /**
   * Appends the records that the server lacks, whole or not at all. A forgotten one is emptied
   * where it lies, which also bars it for good, and a notice tells those who have read past it.
   */
  async push(
    { key, name }: Stream,
    records: readonly Envelope[],
  ): Promise<{ before: number; last?: Position }> {
    const rows = records.flatMap((record) => [
      { ...record, isNotice: false },
      ...(record.body === null ? [{ ...record, isNotice: true }] : []),
    ]);
    const columns = (['id', 'isNotice', 'kind', 'version', 'body'] as const).map((column) =>
      rows.map((row) => row[column]),
    );
    try {
      // A writer that falls asleep must not hold up its team.
      await this.query(
        "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '30s'",
      );
      const [locked] = await this.query<{ head: string }>(
        `INSERT INTO threadlore_streams AS s (project, stream) VALUES ($1, $2)
         ON CONFLICT (project, stream) DO UPDATE SET head = s.head RETURNING head`,
        [key, name],
      );
      const before = Number(locked?.head);
      await this.query(
        `INSERT INTO threadlore_records AS r (project, stream, seq, id, is_notice, kind, version, body)
         SELECT $1, $2, $3::bigint + place, id, is_notice, kind, version, body
         FROM unnest($4::uuid[], $5::boolean[], $6::text[], $7::integer[], $8::text[])
           WITH ORDINALITY AS given (id, is_notice, kind, version, body, place)
         ON CONFLICT (project, stream, id, is_notice)
           DO UPDATE SET body = NULL WHERE excluded.body IS NULL AND r.body IS NOT NULL`,
        [key, name, before, ...columns],
      );
      const [last] = await this.query<{ seq: string; id: string }>(
        `SELECT seq, id FROM threadlore_records WHERE ${IN_STREAM} ORDER BY seq DESC LIMIT 1`,
        [key, name],
      );
      await this.query(`UPDATE threadlore_streams SET head = $3 WHERE ${IN_STREAM}`, [
        key,
        name,
        last?.seq ?? before,
      ]);
      await this.query('COMMIT');
      return { before, last: last && { id: last.id, seq: Number(last.seq) } };
    } catch (error) {
      await this.client.query('ROLLBACK').catch(() => undefined);
      throw error;
    }
  }

  /** Asks first, since a member may use the tables and yet not be allowed to make any. */
  private async makeTables(): Promise<void> {
    const { rows } = await this.client.query<{ found: string | null }>(
      "SELECT to_regclass('threadlore_records') AS found",
    );
    if (rows[0]?.found) return;
    await this.client.query(TABLES).catch((error: unknown) => {
      if (!RACE_CODES.includes(codeOf(error))) throw error;
    });
  }

  private async query<Row extends object>(sql: string, values?: unknown[]): Promise<Row[]> {
    try {
      return (await this.client.query<Row>(sql, values)).rows;
    } catch (error) {
      throw explainRemoteFailure(error, this.url);
    }
  }
}
