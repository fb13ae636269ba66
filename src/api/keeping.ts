// Export, restore, backup and rebuild: what the owner does with the whole store at the command line.

export const EXPORT_FORMATS = ['jsonl', 'markdown'] as const;

export type OnProgress = (stage: string, done: number, total: number) => void;

export interface ExportRequest {
  readonly file: string;
  readonly format?: (typeof EXPORT_FORMATS)[number];
  /** Default: all. */
  readonly project?: string;
}

export interface Contents {
  threads: number;
  episodes: number;
  facts: number;
}

export interface CopyResult extends Contents {
  file: string;
  bytes: number;
}

export interface RestoreResult {
  /** What the store did not have before. */
  restored: Contents;
  /** Left out, because it has been forgotten in this store. */
  skipped: Omit<Contents, 'threads'>;
  /** Deleted from this store, because the file has it as forgotten. */
  forgotten: Omit<Contents, 'threads'>;
  /** Whether the file was a damaged store, of which only a part may be readable. */
  salvaged: boolean;
  notices: string[];
}

export interface RebuildResult extends Contents {
  factsAdded: number;
  factsRemoved: number;
}
