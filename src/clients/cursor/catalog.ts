import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isInside } from '../../archive/workplace.js';
import { openDatabase, type Connection, type Statement } from '../../store/sqlite/index.js';
import { embedded, items, object, scalar, text, type Json } from '../json.js';
import { cursorDatabase } from './paths.js';
import { pathsOf } from './uris.js';
import {
  EMPTY_WINDOW,
  foldersOfWorkspace,
  inFolders,
  NO_FOLDER,
  settingsIn,
  UNKNOWN,
  type Whereabouts,
} from './workspaces.js';

/** Subagents start subagents, but never this deep. */
const MOST_ANCESTORS = 8;
/** A hook looks chats up too, and must not wait for the editor. */
const LOOK_UP_WAIT_MS = 20;

/**
 * What the editor knows of where each chat ran, and of who started it. Cursor 3 lists chats in
 * `composerHeaders`, at first a key and later a table. Before that, each workspace listed its own.
 */
export class Catalog {
  private readonly storage: string;
  private readonly row: Statement | undefined;
  private readonly data: Statement | undefined;
  /** One question about a chat leads to the next, and its data can be megabytes. */
  private last: { id: string; records: Json[] } | undefined;
  private listed: Map<string, Json> | undefined;
  private parents: Map<string, string> | undefined;
  private workspaces: Map<string, string> | undefined;

  /** Only a thorough one goes through every chat and workspace for what a chat does not say itself. */
  constructor(
    private readonly db: Connection,
    private readonly isThorough: boolean,
  ) {
    this.storage = join(dirname(dirname(db.name)), 'workspaceStorage');
    if (hasTable(db, 'composerHeaders'))
      this.row = db.prepare('SELECT * FROM composerHeaders WHERE composerId = ?');
    if (hasTable(db, 'cursorDiskKV'))
      this.data = db.prepare('SELECT CAST(value AS TEXT) FROM cursorDiskKV WHERE key = ?').pluck();
  }

  /** A chat or a bubble. Empty if it is missing or broken. */
  valueAt(key: string): Json {
    return embedded(this.data?.get(key));
  }

  headerOf(id: string): Json | undefined {
    const row = this.row?.get(id);
    if (row) {
      const { value, workspaceId, isSubagent } = object(row);
      return { workspaceId, isSubagent, ...embedded(String(value)) };
    }
    this.listed ??= new Map(
      items(embedded(itemsLike(this.db, 'composer.composerHeaders')[0]).allComposers)
        .map(object)
        .map((header) => [scalar(header.composerId), header]),
    );
    return this.listed.get(id);
  }

  /** For a hook that the user waits for: it reads one small row, and so may miss a subagent. */
  isMarkedAsSubagent(id: string): boolean {
    return object(this.row?.get(id)).isSubagent === 1;
  }

  isSubagent(id: string): boolean {
    const records = this.recordsOf(id);
    // Several models' answers to one prompt have a parent too, but the prompt is the user's.
    if (records.some(({ isBestOfNSubcomposer }) => isBestOfNSubcomposer === true)) return false;
    return (
      id.startsWith('task-') ||
      records.some(({ isSubagent }) => isSubagent === 1 || isSubagent === true) ||
      this.parentOf(id) !== undefined
    );
  }

  parentOf(id: string): string | undefined {
    const named = this.recordsOf(id).map(({ subagentInfo }) =>
      text(object(subagentInfo).parentComposerId),
    );
    return (
      named.find(Boolean) ??
      (this.isThorough ? (this.parents ??= parentsOfChats(this.db)).get(id) : undefined)
    );
  }

  /** Undefined if nothing is on record. */
  whereabouts(id: string, ancestors = 0): Whereabouts | undefined {
    const records = this.recordsOf(id);
    const own = records.map((record) => this.workspaceIn(record)).find(Boolean);
    const workspace = own ?? this.inherited(id, ancestors) ?? this.listedBy(id);
    const locations = records.map(({ agentLocation }) => object(agentLocation));
    const sources = locations.flatMap(({ sourceRepoRootPath }) => pathsOf(sourceRepoRootPath));
    const worked = [...sources, ...locations.flatMap((at) => pathsOf(object(at.environment).uri))];
    const tracked = records
      .flatMap(({ trackedGitRepos }) => items(trackedGitRepos))
      .flatMap((repository) => pathsOf(object(repository).repoPath));
    if (workspace?.cwd !== undefined && workspace.cwd !== NO_FOLDER) {
      const open = [workspace.cwd, ...(workspace.otherFolders ?? [])];
      // Cursor deletes the worktrees that it makes. A repository in an open folder is no such source.
      const elsewhere = tracked.filter((path) => !open.some((folder) => isInside(path, folder)));
      const first = existsSync(workspace.cwd) ? [] : [...sources, ...elsewhere];
      return { ...workspace, ...inFolders([...first, ...open, ...worked, ...tracked]) };
    }
    const found = inFolders([...worked, ...tracked]);
    return found ? { ...workspace, ...found } : workspace;
  }

  private recordsOf(id: string): Json[] {
    if (this.last?.id !== id)
      this.last = { id, records: [this.headerOf(id) ?? {}, this.valueAt(`composerData:${id}`)] };
    return this.last.records;
  }

  private inherited(id: string, ancestors: number): Whereabouts | undefined {
    const parent = ancestors < MOST_ANCESTORS ? this.parentOf(id) : undefined;
    return parent === undefined ? undefined : this.whereabouts(parent, ancestors + 1);
  }

  private listedBy(id: string): Whereabouts | undefined {
    if (!this.isThorough) return undefined;
    const workspaceId = (this.workspaces ??= workspacesOfChats(this.storage)).get(id);
    return this.workspaceIn({ workspaceId });
  }

  private workspaceIn({ workspaceIdentifier, workspaceId }: Json): Whereabouts | undefined {
    const { id, uri, configPath } = object(workspaceIdentifier);
    const name = text(id) ?? text(workspaceId);
    const stored = name ? settingsIn(join(this.storage, name, 'workspace.json')) : {};
    const file = configPath ?? stored.workspace;
    if (file) return inFolders(foldersOfWorkspace(file)) ?? UNKNOWN;
    // A window with no folder is also known by the time at which it was opened.
    const isEmpty = name === EMPTY_WINDOW || /^\d{13}$/.test(name ?? '');
    return (
      inFolders([...pathsOf(uri), ...pathsOf(stored.folder)]) ??
      (isEmpty ? { cwd: NO_FOLDER } : undefined)
    );
  }
}

/** Asks this machine's editor about a chat that came by hook or transcript. Undefined if it cannot be asked. */
export function lookUp<T>(ask: (catalog: Catalog) => T): T | undefined {
  let db: Connection | undefined;
  try {
    if (!existsSync(cursorDatabase())) return undefined;
    db = openReadOnly(cursorDatabase(), LOOK_UP_WAIT_MS);
    return ask(new Catalog(db, false));
  } catch {
    // An import says what is wrong with the database when it comes to it.
    return undefined;
  } finally {
    db?.close();
  }
}

export function openReadOnly(path: string, timeout = 5_000): Connection {
  return openDatabase(path, { readonly: true, timeout });
}

export function hasTable(db: Connection, name: string): boolean {
  return db.prepare('SELECT 1 FROM sqlite_schema WHERE name = ?').get(name) !== undefined;
}

function itemsLike(db: Connection, glob: string): unknown[] {
  if (!hasTable(db, 'ItemTable')) return [];
  return db.prepare('SELECT CAST(value AS TEXT) FROM ItemTable WHERE key GLOB ?').pluck().all(glob);
}

/** In some versions only the parent tells. */
function parentsOfChats(db: Connection): Map<string, string> {
  const rows = db
    .prepare(
      `SELECT child.value, substr(chat.key, length('composerData:') + 1)
       FROM cursorDiskKV chat,
            json_each(iif(json_valid(CAST(chat.value AS TEXT)), CAST(chat.value AS TEXT), '{}'),
                      '$.subagentComposerIds') child
       WHERE chat.key GLOB 'composerData:*'`,
    )
    .raw()
    .all() as [string, string][];
  return new Map(rows);
}

/** Cursor 3 takes a workspace's list of chats away, but leaves those that were open in it. */
function workspacesOfChats(storage: string): Map<string, string> {
  const workspaces = new Map<string, string>();
  for (const name of existsSync(storage) ? readdirSync(storage) : []) {
    let db: Connection | undefined;
    try {
      db = openReadOnly(join(storage, name, 'state.vscdb'));
      const list = embedded(itemsLike(db, 'composer.composerData')[0]);
      const inPanes = itemsLike(db, 'workbench.panel.composerChatViewPane.*')
        .flatMap((pane) => Object.keys(embedded(pane)))
        .map((view) => view.replace('workbench.panel.aichat.view.', ''));
      const open = [...items(list.selectedComposerIds), ...items(list.lastFocusedComposerIds)];
      for (const id of [...open.map(scalar), ...inPanes])
        if (!workspaces.has(id)) workspaces.set(id, name);
      for (const chat of items(list.allComposers))
        workspaces.set(scalar(object(chat).composerId), name);
    } catch {
      // It has no database, or a damaged one. Its chats' folder is then unknown.
    } finally {
      db?.close();
    }
  }
  return workspaces;
}
