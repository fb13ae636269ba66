export interface SharedProject {
  project: string;
  /** Its name on the server. Replicas with the same one share a memory. */
  key: string;
  author: string;
  threads: boolean;
  /** Records that have not left yet. */
  unsent: number;
  /** When a sync last went through, and how long ago that is. */
  syncedAt?: string;
  lagSeconds?: number;
  /** Records from a newer version, which are read after an upgrade. */
  waiting: number;
  /** Records that were not valid, and were left out. */
  refused: number;
  lastError?: string;
}

export interface SyncStatus {
  configured: boolean;
  projects: SharedProject[];
}

export interface SyncResult extends SyncStatus {
  pushed: number;
  pulled: number;
  /** What was deleted here because it was forgotten elsewhere. */
  forgotten: number;
  notice?: string;
}

/** A fact, with the names and values that travel with it and that its text need not show. */
export interface LeavingFact {
  fact: string;
  kind: string;
  entities: { name: string; type: string }[];
  attributes?: Record<string, unknown>;
}

/** What the next sync would send. */
export interface SyncPreview {
  dryRun: true;
  projects: {
    project: string;
    key: string;
    author: string;
    facts: LeavingFact[];
    threads: { threadId: string; messages: number }[];
    /** Word that a fact has ended, or that something is forgotten. Neither holds any text. */
    endings: number;
    forgotten: number;
  }[];
}

export interface ShareRequest {
  project?: string;
  global?: boolean;
  threads?: boolean;
  key?: string;
  author?: string;
}
