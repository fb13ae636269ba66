import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { writeFiles } from './files.js';

export const inHome = (...parts) => join(process.env.HOME, ...parts);

export const claudeProject = (folder) =>
  inHome('.claude', 'projects', folder.replace(/[^A-Za-z\d]/g, '-'));

/** Returns the memory folder. */
export const claudeMemory = (folder, files) =>
  writeFiles(join(claudeProject(folder), 'memory'), files);

export const note = (description, { type = 'feedback', body = '', session } = {}) =>
  `---\nname: A note\ndescription: ${description}\nmetadata:\n  node_type: memory\n  type: ${type}\n${session ? `  originSessionId: ${session}\n` : ''}---\n\n${body}\n`;

export const codexMemory = (files) => writeFiles(inHome('.codex', 'memories'), files);

export const taskGroup = (
  cwd,
  { preferences = [], knowledge = [], failures = [], ranIn = cwd, session = 't1' },
) =>
  [
    '# Task Group: Billing upkeep',
    `scope: Work on billing.\napplies_to: cwd=${cwd}; reuse_rule=safe for this checkout`,
    '## Task 1: Mend the invoices, success',
    '### rollout_summary_files',
    `- rollout_summaries/one.md (cwd=${ranIn}, rollout_path=/x/one.jsonl, updated_at=2026-03-04T10:00:00+00:00, thread_id=${session}, done)`,
    '### keywords',
    '- invoices, gazebo',
    ...Object.entries({
      'User preferences': preferences,
      'Reusable knowledge': knowledge,
      'Failures and how to do differently': failures,
    }).map(
      ([heading, items]) =>
        `## ${heading}\n\n${items.map((item) => `- ${item} [Task 1]`).join('\n')}`,
    ),
    '',
  ].join('\n\n');

export const codexSummary = (preference) =>
  `v1\n\n## User Profile\n\nWrites billing software.\n\n## User preferences\n\n- ${preference}\n\n## What's in Memory\n\n### /srv/gazebo\n\n- The gazebo project\n`;

/** Tables with just the columns that the rows have, as after any of its migrations. Left open, in WAL mode. */
export function claudeMem(tables, path = inHome('.claude-mem', 'claude-mem.db')) {
  mkdirSync(dirname(path), { recursive: true });
  const db = openDatabase(path);
  db.pragma('journal_mode = WAL');
  db.exec('BEGIN');
  for (const [table, rows] of Object.entries(tables)) {
    const columns = [...new Set(rows.flatMap(Object.keys))];
    db.exec(`CREATE TABLE ${table} (id INTEGER PRIMARY KEY, ${columns.join()})`);
    const insert = db.prepare(
      `INSERT INTO ${table} (${columns.join()}) VALUES (${columns.map(() => '?').join()})`,
    );
    for (const row of rows)
      insert.run(
        ...columns.map((name) =>
          Array.isArray(row[name]) ? JSON.stringify(row[name]) : (row[name] ?? null),
        ),
      );
  }
  return db.exec('COMMIT');
}

export const observation = (title, fields) => ({
  memory_session_id: 'm1',
  project: 'shop',
  type: 'discovery',
  title,
  created_at: '2026-01-05T09:00:00.000Z',
  ...fields,
});
