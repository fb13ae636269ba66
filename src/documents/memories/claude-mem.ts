import { isAbsolute } from 'node:path';
import { redact, withoutPrivate } from '../../archive/redact.js';
import { plausibleTime } from '../../clients/entry.js';
import { integer, items, scalar, text, type Json } from '../../clients/json.js';
import { digest } from '../../store/ids.js';
import type { Connection } from '../../store/sqlite/index.js';
import { oneLine } from '../../text/clip.js';
import { termsOf } from '../../text/terms.js';
import { parseTime } from '../../time.js';
import { withFullStop } from '../fields.js';
import { openUntouched } from './database.js';
import {
  factOf,
  IMPORTANCE,
  type Memory,
  type MemoryOrigin,
  type MemorySection,
  type Reading,
} from './memory.js';

// Its columns vary with its migrations, so rows are read whole and each field may be missing.
// Its copy of the prompts is never read: the transcripts have those, with whose words they are.

const TYPE = 'claude-mem';
const TABLES = ['observations', 'session_summaries'] as const;
const SUMMARY_FIELDS = ['request', 'investigated', 'learned', 'completed', 'next_steps', 'notes'];
/** Of each project. It notes something at every step, and the rest is left to a search. */
const DECISIONS_AS_FACTS = 20;
/** A row that has this many words in a run with a sensitive one restates it. */
const RUN = 6;

interface Session {
  readonly id: string;
  readonly project: string;
  readonly rowIds: Record<(typeof TABLES)[number], number[]>;
  hasSensitive: boolean;
}

/** One memory for each session. */
export function* claudeMemMemories(path: string, reading: Reading): Generator<Memory> {
  let opened: ReturnType<typeof openUntouched> | undefined;
  try {
    opened = openUntouched(path);
    const { db } = opened;
    const tables = db.prepare('SELECT name FROM sqlite_schema').pluck().all();
    if (!tables.includes('observations'))
      throw new Error("It is not claude-mem's database, since it has no observations");
    const { sessions, sensitiveRuns, decisionIds } = survey(db, tables);
    const restates = (row: Json): boolean =>
      sensitiveRuns.size > 0 && runsIn(row).some((run) => sensitiveRuns.has(run));

    for (const session of sessions) {
      const rowsOf = (table: (typeof TABLES)[number]): Json[] =>
        session.rowIds[table].length === 0
          ? []
          : (
              db
                .prepare(
                  `SELECT rowid AS row_id, * FROM ${table} WHERE rowid IN (SELECT value FROM json_each(?))`,
                )
                .all(JSON.stringify(session.rowIds[table])) as Json[]
            ).filter((row) => !isSensitive(row) && !restates(row));
      const sections = [
        ...rowsOf('observations').map((row) => observationOf(row, decisionIds.has(row.row_id))),
        // A summary may retell anything of its session in other words.
        ...(session.hasSensitive ? [] : rowsOf('session_summaries').map(summaryOf)),
      ].map((section) => ({ ...section, sessions: [session.id] }));
      const key = digest(session.id, session.project).slice(0, 12);
      yield {
        name: `${TYPE}:${key}`,
        path: `${path}#${key}`,
        modifiedAt: Date.now(),
        sections,
        origin: originOf(session, sections, reading),
      };
    }
  } catch (error) {
    reading.fail(path, error);
  } finally {
    opened?.close();
  }
}

/** Reads every row once, so that damage shows before anything is stored. */
function survey(
  db: Connection,
  tables: readonly unknown[],
): { sessions: Session[]; sensitiveRuns: Set<string>; decisionIds: Set<unknown> } {
  const rowsOf = (table: string): Iterable<Json> =>
    tables.includes(table)
      ? (db.prepare(`SELECT rowid AS row_id, * FROM ${table}`).iterate() as Iterable<Json>)
      : [];
  const ownIdOf = (row: Json): string => scalar(row.memory_session_id ?? row.sdk_session_id);
  const clientIds = new Map<string, string | undefined>();
  for (const row of rowsOf('sdk_sessions'))
    clientIds.set(ownIdOf(row), text(row.content_session_id ?? row.claude_session_id));

  const sessions = new Map<string, Session>();
  const withSensitive = new Set<string>();
  const sensitiveRuns = new Set<string>();
  const decisions = new Map<string, unknown[]>();
  for (const table of TABLES) {
    for (const row of rowsOf(table)) {
      const id = clientIds.get(ownIdOf(row)) ?? ownIdOf(row);
      const project = scalar(row.project) || scalar(row.merged_into_project);
      const session = sessions.get(`${id} ${project}`) ?? {
        id,
        project,
        rowIds: { observations: [], session_summaries: [] },
        hasSensitive: false,
      };
      sessions.set(`${id} ${project}`, session);
      session.rowIds[table].push(Number(row.row_id));
      if (isSensitive(row)) {
        withSensitive.add(id);
        for (const run of runsIn(row)) sensitiveRuns.add(run);
      } else if (row.type === 'decision') {
        const earlier = decisions.get(project) ?? [];
        decisions.set(project, [...earlier, row.row_id].slice(-DECISIONS_AS_FACTS));
      }
    }
  }
  return {
    sessions: [...sessions.values()].map((session) => ({
      ...session,
      hasSensitive: withSensitive.has(session.id),
    })),
    sensitiveRuns,
    decisionIds: new Set([...decisions.values()].flat()),
  };
}

function isSensitive({ type, concepts }: Json): boolean {
  return [scalar(type), ...listIn(concepts)].some((mark) => /^\s*sensitive\s*$/i.test(mark));
}

function runsIn(row: Json): string[] {
  const texts = ['title', 'subtitle', 'narrative', 'text', ...SUMMARY_FIELDS].map((field) =>
    scalar(row[field]),
  );
  return [...texts, ...listIn(row.facts)].flatMap((each) => {
    const terms = termsOf(each);
    return terms.slice(RUN - 1).map((_, at) => terms.slice(at, at + RUN).join(' '));
  });
}

function observationOf(row: Json, isFact: boolean): MemorySection {
  const [title = '', subtitle = '', narrative, older] = [
    'title',
    'subtitle',
    'narrative',
    'text',
  ].map((field) => wordsOf(row[field]));
  const facts = listIn(row.facts).map((fact) => `- ${wordsOf(fact)}`);
  const changed = listIn(row.files_modified);
  const gist = [title, subtitle].filter(Boolean).map(oneLine).map(withFullStop).join(' ');
  return {
    headings: [scalar(row.type).replaceAll('_', ' ') || 'observation'],
    text: [
      gist,
      narrative || older,
      facts.join('\n'),
      changed.length > 0 && `Changed: ${changed.join(', ')}`,
    ]
      .filter(Boolean)
      .join('\n\n'),
    facts: isFact ? factOf(redact(gist), { kind: 'decision', importance: IMPORTANCE.lesson }) : [],
    saidAt: timeOf(row),
    files: [...changed, ...listIn(row.files_read)],
  };
}

function summaryOf(row: Json): MemorySection {
  return {
    headings: ['summary'],
    text: SUMMARY_FIELDS.flatMap((field) => {
      const words = wordsOf(row[field]);
      return words
        ? `${field.replace(/^./, (c) => c.toUpperCase()).replace('_', ' ')}: ${words}`
        : [];
    }).join('\n\n'),
    saidAt: timeOf(row),
    files: [...listIn(row.files_read), ...listIn(row.files_edited)],
  };
}

/** It has only a folder's name, or `parent/worktree`. */
function originOf(
  { id, project }: Session,
  sections: readonly MemorySection[],
  reading: Reading,
): MemoryOrigin {
  const [folderName = ''] = project.split('/');
  const known = { sessions: [id], fallback: redact(`${TYPE}-${folderName || 'unknown'}`) };
  const ranIn = reading.folders.ofSession(id);
  if (ranIn.length > 0) return { ...known, folders: ranIn };
  const named = reading.folders.named(folderName);
  // The path of a file may show which folder of that name it was.
  const shown = sections
    .flatMap(({ files = [] }) => files.filter(isAbsolute))
    .flatMap((file) => {
      const parts = file.split(/(?=[\\/])/).slice(0, -1);
      const at = parts.findIndex((part) => part.slice(1) === folderName);
      const paths = parts.map((_, end) => parts.slice(0, end + 1).join(''));
      return paths.findLast((path) => named.includes(path)) ?? paths[at] ?? [];
    });
  return { ...known, folderName, folders: shown.length > 0 ? [...new Set(shown)] : named };
}

function wordsOf(value: unknown): string {
  return withoutPrivate(scalar(value)).trim();
}

/** A JSON array, or in old rows plain text. */
function listIn(value: unknown): string[] {
  try {
    return items(JSON.parse(scalar(value)))
      .map(scalar)
      .filter(Boolean);
  } catch {
    return [scalar(value)].filter(Boolean);
  }
}

function timeOf(row: Json): number | undefined {
  return (
    plausibleTime(parseTime(scalar(row.created_at))) ?? plausibleTime(integer(row.created_at_epoch))
  );
}
