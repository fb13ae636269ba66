import type { Connection } from '../sqlite/index.js';

// Times are milliseconds since the epoch. docs/formats.md explains the tables.

const ARCHIVE = `
  CREATE TABLE projects (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid       TEXT NOT NULL UNIQUE,
    name       TEXT NOT NULL UNIQUE COLLATE NOCASE,
    created_at INTEGER NOT NULL
  ) STRICT;
  INSERT INTO projects VALUES (1, '00000000-0000-8000-8000-000000000001', 'global', 0);

  CREATE TABLE project_aliases (
    kind       TEXT NOT NULL,
    alias      TEXT NOT NULL,
    project_id INTEGER NOT NULL REFERENCES projects,
    PRIMARY KEY (kind, alias)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE threads (
    id                 INTEGER PRIMARY KEY,
    name               TEXT NOT NULL UNIQUE,
    project_id         INTEGER NOT NULL REFERENCES projects,
    kind               TEXT NOT NULL,
    source             TEXT NOT NULL,
    metadata           TEXT,
    created_at         INTEGER NOT NULL,
    updated_at         INTEGER NOT NULL,
    ended_at           INTEGER,
    seen_by            INTEGER NOT NULL DEFAULT 0,
    next_position      INTEGER NOT NULL DEFAULT 0,
    learnt_position    INTEGER NOT NULL DEFAULT 0,
    observed_position  INTEGER NOT NULL DEFAULT 0,
    embedded_position  INTEGER NOT NULL DEFAULT 0,
    distilled_position INTEGER NOT NULL DEFAULT 0,
    collected_position INTEGER NOT NULL DEFAULT 0,
    tokens             INTEGER NOT NULL DEFAULT 0,
    unobserved_tokens  INTEGER NOT NULL DEFAULT 0,
    passages           INTEGER NOT NULL DEFAULT 0
  ) STRICT;
  CREATE INDEX threads_by_project ON threads (project_id, kind, updated_at, created_at, passages);
  CREATE INDEX threads_unembedded ON threads (id) WHERE embedded_position < next_position;

  CREATE TABLE episodes (
    id          INTEGER PRIMARY KEY,
    uuid        TEXT NOT NULL UNIQUE,
    type        TEXT NOT NULL,
    role        TEXT NOT NULL,
    provenance  TEXT NOT NULL,
    name        TEXT,
    subagent    TEXT,
    author      TEXT,
    learn       INTEGER NOT NULL,
    seen_by     INTEGER NOT NULL,
    said_at     INTEGER NOT NULL,
    ingested_at INTEGER NOT NULL,
    tokens      INTEGER NOT NULL,
    tool_call   TEXT,
    metadata    TEXT,
    content     TEXT NOT NULL
  ) STRICT;
  CREATE INDEX episodes_by_time ON episodes (said_at);
  CREATE INDEX episodes_by_speaker ON episodes (name COLLATE NOCASE)
    WHERE name IS NOT NULL AND role IN ('user', 'assistant');

  CREATE TABLE passages (
    id    INTEGER PRIMARY KEY,
    start INTEGER NOT NULL,
    end   INTEGER NOT NULL
  ) STRICT;

  CREATE TABLE activity (
    project_id INTEGER NOT NULL REFERENCES projects ON DELETE CASCADE,
    day        INTEGER NOT NULL,
    source     TEXT NOT NULL,
    episodes   INTEGER NOT NULL,
    PRIMARY KEY (project_id, day, source)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE tombstones (
    digest       TEXT PRIMARY KEY,
    kind         TEXT NOT NULL,
    forgotten_at INTEGER NOT NULL
  ) STRICT, WITHOUT ROWID;
`;

const GRAPH = `
  CREATE TABLE entities (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid       TEXT NOT NULL UNIQUE,
    key        TEXT NOT NULL UNIQUE,
    name       TEXT NOT NULL,
    type       TEXT NOT NULL,
    created_at INTEGER NOT NULL
  ) STRICT;

  CREATE TABLE mentions (
    entity_id   INTEGER NOT NULL REFERENCES entities ON DELETE CASCADE,
    episode_id  INTEGER NOT NULL REFERENCES episodes ON DELETE CASCADE,
    project_id  INTEGER NOT NULL REFERENCES projects,
    attributes  TEXT,
    file_digest TEXT,
    PRIMARY KEY (entity_id, episode_id)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX mentions_by_episode ON mentions (episode_id);

  CREATE TABLE mention_counts (
    project_id INTEGER NOT NULL,
    entity_id  INTEGER NOT NULL,
    mentions   INTEGER NOT NULL,
    PRIMARY KEY (project_id, entity_id)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX mention_counts_by_size ON mention_counts (project_id, mentions);
  CREATE TRIGGER count_mention AFTER INSERT ON mentions BEGIN
    INSERT INTO mention_counts VALUES (new.project_id, new.entity_id, 1)
      ON CONFLICT DO UPDATE SET mentions = mentions + 1;
  END;
  CREATE TRIGGER uncount_mention AFTER DELETE ON mentions BEGIN
    UPDATE mention_counts SET mentions = mentions - 1
      WHERE project_id = old.project_id AND entity_id = old.entity_id;
    DELETE FROM mention_counts
      WHERE project_id = old.project_id AND entity_id = old.entity_id AND mentions = 0;
  END;

  CREATE TABLE facts (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid       TEXT NOT NULL UNIQUE,
    project_id INTEGER NOT NULL REFERENCES projects,
    key        TEXT NOT NULL,
    kind       TEXT NOT NULL,
    relation   TEXT NOT NULL,
    topic      TEXT,
    source_id  INTEGER NOT NULL REFERENCES entities,
    target_id  INTEGER NOT NULL REFERENCES entities,
    rating     REAL NOT NULL,
    valid_at   INTEGER NOT NULL,
    invalid_at INTEGER,
    created_at INTEGER NOT NULL,
    expired_at INTEGER,
    closed_by  INTEGER,
    ends_at    INTEGER,
    pinned_at  INTEGER,
    author     TEXT,
    attributes TEXT,
    text       TEXT NOT NULL
  ) STRICT;
  CREATE INDEX facts_by_key ON facts (project_id, key);
  CREATE INDEX facts_by_rating ON facts (project_id, kind, rating, valid_at, invalid_at);
  CREATE INDEX facts_by_time ON facts (project_id, valid_at);
  CREATE INDEX facts_pinned ON facts (project_id) WHERE pinned_at IS NOT NULL;
  CREATE INDEX facts_by_source ON facts (source_id);
  CREATE INDEX facts_by_target ON facts (target_id);
  CREATE INDEX facts_by_successor ON facts (closed_by) WHERE closed_by IS NOT NULL;

  CREATE TABLE evidence (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    fact_id    INTEGER NOT NULL REFERENCES facts ON DELETE CASCADE,
    episode_id INTEGER NOT NULL REFERENCES episodes ON DELETE CASCADE,
    valid_at   INTEGER NOT NULL,
    turn       TEXT NOT NULL,
    origin     TEXT NOT NULL,
    UNIQUE (episode_id, fact_id)
  ) STRICT;
  CREATE INDEX evidence_by_fact ON evidence (fact_id, valid_at, turn);

  CREATE TABLE endings (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    project_id  INTEGER NOT NULL REFERENCES projects,
    key         TEXT NOT NULL,
    topic       TEXT,
    at          INTEGER NOT NULL,
    turn        TEXT NOT NULL,
    evidence_id INTEGER REFERENCES evidence ON DELETE CASCADE
  ) STRICT;
  CREATE INDEX endings_by_key ON endings (project_id, key, at, turn);
  CREATE INDEX endings_by_evidence ON endings (evidence_id);

  CREATE TABLE turns (last INTEGER NOT NULL) STRICT;
  INSERT INTO turns VALUES (0);

  CREATE TABLE stances (
    fact_id  INTEGER NOT NULL REFERENCES facts ON DELETE CASCADE,
    question TEXT NOT NULL,
    answer   TEXT NOT NULL,
    purpose  TEXT NOT NULL,
    PRIMARY KEY (fact_id, question)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX stances_by_question ON stances (question, answer, purpose);

  CREATE TABLE fact_entities (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    fact_id   INTEGER NOT NULL REFERENCES facts ON DELETE CASCADE,
    entity_id INTEGER NOT NULL REFERENCES entities,
    UNIQUE (fact_id, entity_id)
  ) STRICT;
  CREATE INDEX fact_entities_by_entity ON fact_entities (entity_id, fact_id);

  CREATE TABLE fact_links (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    fact_id  INTEGER NOT NULL REFERENCES facts ON DELETE CASCADE,
    kind     TEXT NOT NULL,
    other_id INTEGER NOT NULL REFERENCES facts ON DELETE CASCADE,
    UNIQUE (fact_id, kind, other_id)
  ) STRICT;
  CREATE INDEX fact_links_by_other ON fact_links (other_id, kind);

  -- Graphs in memory catch up on new rows by id, and start over when this number moves.
  CREATE TABLE graph_revision (revision INTEGER NOT NULL) STRICT;
  INSERT INTO graph_revision VALUES (0);
  CREATE TRIGGER revise_graph AFTER DELETE ON facts BEGIN
    UPDATE graph_revision SET revision = revision + 1;
  END;

  CREATE TABLE communities (
    project_id INTEGER NOT NULL REFERENCES projects,
    entity_id  INTEGER NOT NULL REFERENCES entities ON DELETE CASCADE,
    community  INTEGER NOT NULL,
    place      INTEGER NOT NULL,
    PRIMARY KEY (project_id, entity_id)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX communities_by_entity ON communities (entity_id);

  CREATE TABLE observations (
    id         INTEGER PRIMARY KEY,
    uuid       TEXT NOT NULL UNIQUE,
    thread_id  INTEGER REFERENCES threads,
    project_id INTEGER REFERENCES projects,
    kind       TEXT NOT NULL,
    name       TEXT,
    by_model   INTEGER NOT NULL,
    retired_at INTEGER,
    category   TEXT NOT NULL,
    priority   INTEGER NOT NULL,
    said_at    INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    tokens     INTEGER NOT NULL,
    episodes   TEXT NOT NULL,
    summary    TEXT NOT NULL
  ) STRICT;
  CREATE INDEX observations_by_thread ON observations (thread_id, said_at, tokens);
  CREATE INDEX patterns_by_project ON observations (project_id) WHERE project_id IS NOT NULL;
`;

const CAPTURE = `
  CREATE TABLE sightings (
    uuid       TEXT PRIMARY KEY,
    episode_id INTEGER NOT NULL REFERENCES episodes ON DELETE CASCADE
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX sightings_by_episode ON sightings (episode_id);

  CREATE TABLE bookmarks (
    source  TEXT PRIMARY KEY,
    version TEXT NOT NULL,
    offset  INTEGER NOT NULL,
    line    INTEGER NOT NULL,
    tail    TEXT NOT NULL
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE injections (
    session TEXT NOT NULL,
    item    TEXT NOT NULL,
    at      INTEGER NOT NULL,
    PRIMARY KEY (session, item)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE injected (
    id      INTEGER PRIMARY KEY,
    session TEXT NOT NULL,
    at      INTEGER NOT NULL,
    event   TEXT NOT NULL,
    text    TEXT NOT NULL
  ) STRICT;
  CREATE INDEX injected_by_session ON injected (session, at);

  CREATE TABLE failures (
    episode_id INTEGER PRIMARY KEY REFERENCES episodes ON DELETE CASCADE,
    signature  TEXT NOT NULL,
    program    TEXT NOT NULL,
    fixed_by   INTEGER REFERENCES episodes ON DELETE SET NULL
  ) STRICT;
  CREATE INDEX failures_by_signature ON failures (signature, program);
  CREATE INDEX failures_by_fix ON failures (fixed_by) WHERE fixed_by IS NOT NULL;

  CREATE TABLE corrections (
    digest     TEXT NOT NULL,
    episode_id INTEGER NOT NULL REFERENCES episodes ON DELETE CASCADE,
    PRIMARY KEY (episode_id, digest)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX corrections_by_digest ON corrections (digest);
`;

const VECTORS = `
  -- One row at most. A new model gets a new id.
  CREATE TABLE vector_model (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    tag        TEXT NOT NULL,
    stamp      TEXT NOT NULL,
    dimensions INTEGER NOT NULL,
    mean       REAL NOT NULL,
    spread     REAL NOT NULL
  ) STRICT;

  CREATE TABLE passage_vectors (
    id     INTEGER PRIMARY KEY REFERENCES passages ON DELETE CASCADE,
    model  INTEGER NOT NULL,
    vector BLOB NOT NULL
  ) STRICT;

  CREATE TABLE stretch_vectors (
    id     INTEGER PRIMARY KEY,
    model  INTEGER NOT NULL,
    vector BLOB NOT NULL
  ) STRICT;

  CREATE TABLE fact_vectors (
    id     INTEGER PRIMARY KEY REFERENCES facts ON DELETE CASCADE,
    model  INTEGER,
    vector BLOB
  ) STRICT;
  CREATE INDEX facts_unembedded ON fact_vectors (id) WHERE model IS NULL;
  CREATE TRIGGER embed_new_fact AFTER INSERT ON facts BEGIN
    INSERT INTO fact_vectors (id) VALUES (new.id);
  END;
  CREATE TRIGGER embed_relabelled_fact AFTER UPDATE OF topic ON facts
  WHEN old.topic IS NOT new.topic BEGIN
    UPDATE fact_vectors SET model = NULL, vector = NULL WHERE id = new.id;
  END;
`;

const LANGUAGE_MODEL = `
  -- An episode with no row here is history that the model has not been asked to read.
  CREATE TABLE studies (
    id         INTEGER PRIMARY KEY REFERENCES episodes ON DELETE CASCADE,
    state      TEXT NOT NULL DEFAULT 'waiting',
    next_piece INTEGER NOT NULL DEFAULT 0
  ) STRICT;
  CREATE INDEX studies_waiting ON studies (id) WHERE state = 'waiting';
  CREATE INDEX studies_refused ON studies (id) WHERE state = 'refused';

  CREATE TABLE doubts (
    project_id INTEGER NOT NULL,
    kind       TEXT NOT NULL,
    new_id     INTEGER NOT NULL,
    known_id   INTEGER NOT NULL,
    settled    INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (project_id, kind, new_id, known_id)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE entity_aliases (
    key        TEXT NOT NULL,
    project_id INTEGER NOT NULL,
    name       TEXT NOT NULL,
    entity_id  INTEGER NOT NULL REFERENCES entities ON DELETE CASCADE,
    episode_id INTEGER NOT NULL REFERENCES episodes ON DELETE CASCADE,
    PRIMARY KEY (key, project_id)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX aliases_by_entity ON entity_aliases (entity_id);
  CREATE INDEX aliases_by_episode ON entity_aliases (episode_id);

  CREATE TABLE summaries (
    entity_id  INTEGER NOT NULL REFERENCES entities ON DELETE CASCADE,
    kind       TEXT NOT NULL,
    project_id INTEGER NOT NULL,
    made_at    INTEGER NOT NULL,
    fact_ids   TEXT NOT NULL,
    text       TEXT NOT NULL,
    PRIMARY KEY (entity_id, kind, project_id)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE pattern_searches (
    project_id INTEGER PRIMARY KEY REFERENCES projects ON DELETE CASCADE,
    made_at    INTEGER NOT NULL
  ) STRICT;

  CREATE TABLE ontologies (
    project_id INTEGER PRIMARY KEY REFERENCES projects ON DELETE CASCADE,
    types      TEXT NOT NULL
  ) STRICT;

  CREATE TABLE spending (
    day             TEXT PRIMARY KEY,
    calls           INTEGER NOT NULL,
    input_tokens    INTEGER NOT NULL,
    output_tokens   INTEGER NOT NULL,
    unpriced_tokens INTEGER NOT NULL,
    dollars         REAL NOT NULL
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE model_pauses (
    stamp    TEXT PRIMARY KEY,
    until    INTEGER NOT NULL,
    is_asked INTEGER NOT NULL,
    failures INTEGER NOT NULL,
    reason   TEXT NOT NULL
  ) STRICT, WITHOUT ROWID;
`;

const DOCUMENTS = `
  CREATE TABLE documents (
    thread_id INTEGER PRIMARY KEY REFERENCES threads ON DELETE CASCADE,
    path      TEXT NOT NULL,
    type      TEXT NOT NULL,
    title     TEXT NOT NULL,
    is_loaded INTEGER NOT NULL,
    digest    TEXT NOT NULL,
    read_at   INTEGER NOT NULL
  ) STRICT;
  CREATE INDEX documents_by_path ON documents (path);
  CREATE INDEX documents_loaded ON documents (thread_id) WHERE is_loaded;

  CREATE TABLE pieces (
    id      INTEGER PRIMARY KEY REFERENCES episodes ON DELETE CASCADE,
    claims  TEXT,
    context TEXT
  ) STRICT;

  CREATE TABLE code_links (
    thread_id     INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    kind          TEXT NOT NULL,
    symbol        TEXT NOT NULL,
    target        TEXT NOT NULL,
    target_symbol TEXT NOT NULL,
    line          INTEGER NOT NULL,
    PRIMARY KEY (thread_id, kind, symbol, target, target_symbol)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX code_links_by_target ON code_links (target);
  CREATE INDEX code_links_by_symbol ON code_links (target_symbol);
`;

const BATCHES = `
  CREATE TABLE batches (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid         TEXT NOT NULL UNIQUE,
    author       TEXT,
    status       TEXT NOT NULL,
    metadata     TEXT,
    created_at   INTEGER NOT NULL,
    started_at   INTEGER,
    completed_at INTEGER
  ) STRICT;

  -- An item holds its text only until that is in the archive.
  CREATE TABLE batch_items (
    batch_id   INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
    position   INTEGER NOT NULL,
    project_id INTEGER NOT NULL REFERENCES projects,
    status     TEXT NOT NULL,
    uuid       TEXT,
    error      TEXT,
    thread     TEXT,
    episode    TEXT,
    PRIMARY KEY (batch_id, position)
  ) STRICT;
  CREATE INDEX batch_items_by_status ON batch_items (batch_id, status, position);
`;

const REMOTE = `
  CREATE TABLE tokens (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid       TEXT NOT NULL UNIQUE,
    digest     TEXT NOT NULL UNIQUE,
    user       TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    revoked_at INTEGER
  ) STRICT;

  CREATE TABLE grants (
    token_id   INTEGER NOT NULL REFERENCES tokens,
    project_id INTEGER NOT NULL REFERENCES projects ON DELETE CASCADE,
    UNIQUE (token_id, project_id)
  ) STRICT;

  CREATE TABLE webhooks (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid       TEXT NOT NULL UNIQUE,
    url        TEXT NOT NULL,
    events     TEXT NOT NULL,
    project_id INTEGER REFERENCES projects,
    secret     TEXT NOT NULL,
    is_enabled INTEGER NOT NULL,
    created_at INTEGER NOT NULL
  ) STRICT;

  CREATE TABLE deliveries (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid       TEXT NOT NULL UNIQUE,
    webhook_id INTEGER NOT NULL REFERENCES webhooks ON DELETE CASCADE,
    episode_id INTEGER REFERENCES episodes ON DELETE CASCADE,
    event      TEXT NOT NULL,
    status     TEXT NOT NULL,
    tries      INTEGER NOT NULL DEFAULT 0,
    due_at     INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    attempts   TEXT NOT NULL DEFAULT '[]',
    data       TEXT NOT NULL
  ) STRICT;
  CREATE INDEX deliveries_by_webhook ON deliveries (webhook_id, status, due_at);
  CREATE INDEX deliveries_by_episode ON deliveries (episode_id) WHERE episode_id IS NOT NULL;
`;

const forgetSharedWith = (table: string, kind: string): string => `
  CREATE TRIGGER forget_shared_${kind} AFTER DELETE ON ${table} BEGIN
    UPDATE shared SET row_id = NULL, body = NULL, is_sent = 0, is_unsettled = subject IS NOT NULL
      WHERE kind = '${kind}' AND row_id = old.id;
  END;`;

const SYNC = `
  -- One with no project is kept only to take back what it sent, if that is forgotten.
  CREATE TABLE streams (
    id            INTEGER PRIMARY KEY,
    project_id    INTEGER REFERENCES projects,
    name          TEXT NOT NULL,
    key           TEXT NOT NULL,
    author        TEXT NOT NULL,
    is_on         INTEGER NOT NULL,
    last_evidence INTEGER NOT NULL DEFAULT 0,
    last_ending   INTEGER NOT NULL DEFAULT 0,
    cursor        INTEGER NOT NULL DEFAULT 0,
    anchor_seq    INTEGER NOT NULL DEFAULT 0,
    anchor_id     TEXT,
    read_by       INTEGER NOT NULL DEFAULT 0,
    waiting       INTEGER NOT NULL DEFAULT 0,
    refused       INTEGER NOT NULL DEFAULT 0,
    tried_at      INTEGER NOT NULL DEFAULT 0,
    synced_at     INTEGER,
    error         TEXT,
    UNIQUE (project_id, name)
  ) STRICT;

  -- A record with no row_id is forgotten.
  CREATE TABLE shared (
    place        INTEGER PRIMARY KEY,
    stream_id    INTEGER NOT NULL REFERENCES streams ON DELETE CASCADE,
    id           TEXT NOT NULL,
    kind         TEXT NOT NULL,
    row_id       INTEGER,
    is_sent      INTEGER NOT NULL,
    is_unsettled INTEGER NOT NULL DEFAULT 0,
    subject      TEXT,
    body         TEXT,
    UNIQUE (stream_id, id)
  ) STRICT;
  CREATE INDEX shared_by_row ON shared (kind, row_id);
  CREATE INDEX shared_by_subject ON shared (subject) WHERE subject IS NOT NULL;
  CREATE INDEX shared_unsent ON shared (stream_id) WHERE NOT is_sent;
  CREATE INDEX shared_unsettled ON shared (stream_id) WHERE is_unsettled;
  CREATE INDEX threads_uncollected ON threads (project_id)
    WHERE collected_position < next_position AND kind != 'note' AND source != 'file';
  ${forgetSharedWith('evidence', 'statement')}
  ${forgetSharedWith('endings', 'ending')}
  ${forgetSharedWith('episodes', 'episode')}
  CREATE TRIGGER unsettle_shared AFTER UPDATE ON evidence BEGIN
    UPDATE shared SET is_unsettled = 1 WHERE kind = 'statement' AND row_id = new.id;
  END;
`;

const JOBS = `
  CREATE TABLE jobs (
    kind         TEXT NOT NULL,
    subject      INTEGER NOT NULL,
    due_at       INTEGER NOT NULL,
    attempts     INTEGER NOT NULL DEFAULT 0,
    leased_until INTEGER NOT NULL DEFAULT 0,
    failed       INTEGER NOT NULL DEFAULT 0,
    error        TEXT,
    PRIMARY KEY (kind, subject)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX jobs_by_time ON jobs (failed, due_at);
`;

const LAYER_ZERO = `
  CREATE TABLE layer_zero (
    project_id INTEGER PRIMARY KEY,
    made_for   TEXT NOT NULL,
    made_at    INTEGER NOT NULL,
    expires_at INTEGER NOT NULL,
    fact_ids   TEXT NOT NULL,
    text       TEXT NOT NULL
  ) STRICT;
`;

/** The changes that can alter Layer 0. Evidence and episodes count through these tables. */
const LAYER_ZERO_SOURCES = [
  ['facts', 'INSERT', 'new'],
  ['facts', 'UPDATE', 'new'],
  ['facts', 'DELETE', 'old'],
  ['threads', 'INSERT', 'new'],
  ['threads', 'UPDATE OF project_id, tokens, updated_at', 'new'],
  ['threads', 'DELETE', 'old'],
  ['mentions', 'INSERT', 'new'],
  ['mentions', 'DELETE', 'old'],
  ['communities', 'INSERT', 'new'],
  ['communities', 'DELETE', 'old'],
] as const;

const keywordIndex = (name: string): string => `
  CREATE VIRTUAL TABLE ${name} USING fts5 (
    terms, content = '', columnsize = 0, detail = none, tokenize = "ascii tokenchars '+#'"
  );
  INSERT INTO ${name} (${name}, rank) VALUES ('secure-delete', 1);
`;

export function initial(db: Connection): void {
  db.exec(ARCHIVE + GRAPH + CAPTURE + VECTORS + LANGUAGE_MODEL);
  db.exec(DOCUMENTS + BATCHES + REMOTE + SYNC + JOBS + LAYER_ZERO);
  for (const [table, event, row] of LAYER_ZERO_SOURCES) {
    db.exec(`
      CREATE TRIGGER outdate_on_${table}_${event.slice(0, 6).toLowerCase()} AFTER ${event} ON ${table} BEGIN
        DELETE FROM layer_zero WHERE ${row}.project_id IN (project_id, 1);
      END`);
  }
  for (const name of ['passage_terms', 'fact_terms', 'entity_terms', 'observation_terms']) {
    db.exec(keywordIndex(name));
  }
}
