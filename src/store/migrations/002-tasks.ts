import { MERGES } from './002-merges.js';
import { SITES } from './002-sites.js';
import type { Connection } from '../sqlite/index.js';

// It only adds, and leaves the work to jobs, so that it is quick in a store of any size.

const TASKS = `
  ALTER TABLE threads ADD COLUMN title TEXT;
  ALTER TABLE threads ADD COLUMN is_titled_by_user INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE threads ADD COLUMN has_work INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE threads ADD COLUMN outlined_position INTEGER NOT NULL DEFAULT 0;
  CREATE INDEX threads_with_work ON threads (project_id) WHERE has_work;

  CREATE TABLE prompt_parents (
    episode_id INTEGER PRIMARY KEY REFERENCES episodes ON DELETE CASCADE,
    parent     TEXT NOT NULL
  ) STRICT;
  CREATE INDEX prompts_by_parent ON prompt_parents (parent);

  CREATE TABLE tasks (
    id         INTEGER PRIMARY KEY,
    thread_id  INTEGER NOT NULL REFERENCES threads ON DELETE CASCADE,
    project_id INTEGER NOT NULL,
    kind       TEXT NOT NULL,
    first_id   INTEGER NOT NULL,
    started_at INTEGER NOT NULL,
    ended_at   INTEGER NOT NULL,
    size       INTEGER NOT NULL,
    title      TEXT NOT NULL,
    details    TEXT NOT NULL,
    terms      TEXT NOT NULL
  ) STRICT;
  CREATE INDEX tasks_by_thread ON tasks (thread_id, started_at, first_id);
  CREATE INDEX tasks_by_time ON tasks (project_id, ended_at, kind, size, thread_id);

  CREATE TABLE task_terms (
    project_id INTEGER NOT NULL,
    term       TEXT NOT NULL,
    task_id    INTEGER NOT NULL,
    count      INTEGER NOT NULL,
    PRIMARY KEY (project_id, term, task_id)
  ) STRICT, WITHOUT ROWID;
  CREATE TRIGGER unindex_task AFTER DELETE ON tasks BEGIN
    DELETE FROM task_terms
    WHERE project_id = old.project_id AND task_id = old.id
      AND term IN (SELECT value FROM json_each(old.terms));
    DELETE FROM layer_zero WHERE old.project_id IN (project_id, 1);
  END;

  DELETE FROM layer_zero;
  ALTER TABLE layer_zero ADD COLUMN gap TEXT;
  CREATE TRIGGER outdate_on_tasks_insert AFTER INSERT ON tasks BEGIN
    DELETE FROM layer_zero WHERE new.project_id IN (project_id, 1);
  END;
`;

const CANDIDATES = `
  CREATE TABLE candidates (
    id         INTEGER PRIMARY KEY,
    episode_id INTEGER NOT NULL REFERENCES episodes ON DELETE CASCADE,
    project_id INTEGER NOT NULL,
    key        TEXT NOT NULL,
    group_key  TEXT NOT NULL,
    kind       TEXT NOT NULL,
    voice      TEXT NOT NULL,
    score      REAL NOT NULL,
    said_at    INTEGER NOT NULL,
    text       TEXT NOT NULL,
    terms      TEXT NOT NULL,
    UNIQUE (episode_id, key)
  ) STRICT;
  CREATE INDEX candidates_by_group ON candidates (project_id, group_key);
  CREATE INDEX candidates_by_score ON candidates (project_id, score);

  CREATE TABLE candidate_terms (
    project_id   INTEGER NOT NULL,
    term         TEXT NOT NULL,
    candidate_id INTEGER NOT NULL,
    PRIMARY KEY (project_id, term, candidate_id)
  ) STRICT, WITHOUT ROWID;
  CREATE TRIGGER unindex_candidate AFTER DELETE ON candidates BEGIN
    DELETE FROM candidate_terms
    WHERE project_id = old.project_id AND candidate_id = old.id
      AND term IN (SELECT value FROM json_each(old.terms));
  END;

  CREATE TABLE subjects (
    project_id INTEGER NOT NULL,
    entity_id  INTEGER NOT NULL REFERENCES entities ON DELETE CASCADE,
    place      INTEGER NOT NULL,
    PRIMARY KEY (entity_id, project_id)
  ) STRICT, WITHOUT ROWID;

  ALTER TABLE threads ADD COLUMN relearnt_position INTEGER NOT NULL DEFAULT 0;
`;

/** Words of other languages have other terms now. */
const OLD_INDEXES = `
  CREATE TABLE old_indexes (name TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;
  INSERT INTO old_indexes
    SELECT value FROM json_each('["passage_terms", "fact_terms", "entity_terms", "observation_terms"]')
    WHERE EXISTS (SELECT 1 FROM episodes);
`;

/**
 * Secrets are masked before anything is derived. Each transcript that was read gets a second bookmark,
 * from which it is read once more. The latest threads get their tasks first.
 */
const WORK_TO_DO = `
  INSERT INTO jobs (kind, subject, due_at)
    SELECT value, 0, key FROM json_each('["remask", "reindex"]')
    WHERE EXISTS (SELECT 1 FROM episodes) OR EXISTS (SELECT 1 FROM batch_items);
  INSERT INTO bookmarks SELECT 'again ' || source, '', 0, 0, '' FROM bookmarks;
  INSERT INTO jobs (kind, subject, due_at) SELECT 'reread', 0, 1 + (SELECT count(*) + 1 FROM threads)
    WHERE EXISTS (SELECT 1 FROM bookmarks);
  INSERT INTO jobs (kind, subject, due_at)
    SELECT 'outline', id, 1 + row_number() OVER (ORDER BY updated_at DESC)
    FROM threads WHERE kind = 'conversation';
  INSERT INTO jobs (kind, subject, due_at)
    SELECT 'relearn', id, 2 + count(*) OVER () + row_number() OVER (ORDER BY updated_at) FROM threads;
`;

export function tasks(db: Connection): void {
  db.exec(TASKS + CANDIDATES + OLD_INDEXES + SITES + MERGES + WORK_TO_DO);
}
tasks.onlyAdds = true;
