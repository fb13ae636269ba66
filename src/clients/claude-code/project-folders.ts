import { closeSync, openSync, readSync } from 'node:fs';
import { basename, join } from 'node:path';
import { selfAndParents } from '../../archive/workplace.js';
import { pathsForSlug } from '../cursor/paths.js';
import { namesIn } from '../files.js';
import { embedded, text } from '../json.js';
import { foldersOpened } from './memories.js';
import { claudeFolder } from './paths.js';

/** A longer name is cut here, and ends in a hash. */
const LONGEST_SLUG = 200;
const HEAD_BYTES = 256 * 1024;
const TRANSCRIPTS_TRIED = 5;

const slugOf = (path: string): string => path.replace(/[^A-Za-z\d]/g, '-').slice(0, LONGEST_SLUG);

/**
 * Claude Code keeps a project under its path, with a dash for all that is no ASCII letter or digit.
 * This finds the paths again. There are several if the name does not tell them apart.
 */
export class ProjectFolders {
  private readonly top = join(claudeFolder(), 'projects');
  private readonly found = new Map<string, string[]>();
  private opened: string[] | undefined;
  private sessions: Map<string, string> | undefined;

  /** `known` are the folders that the caller has on record. */
  constructor(private readonly known: readonly string[]) {}

  /** For one of the folders in `projects`. */
  keptIn(folder: string): string[] {
    const paths = this.found.get(folder) ?? this.find(folder);
    this.found.set(folder, paths);
    return paths;
  }

  /** Where a session ran, while its transcript lasts. */
  ofSession(id: string): string[] {
    this.sessions ??= new Map(
      this.folders().flatMap((folder) => namesIn(folder).map((name) => [name, folder])),
    );
    const folder = this.sessions.get(`${id}.jsonl`);
    return folder === undefined ? [] : this.keptIn(folder);
  }

  named(name: string): string[] {
    const kept = this.folders().filter((folder) => folder.endsWith(`-${slugOf(name)}`));
    return [...new Set([...this.recorded(), ...kept.flatMap((each) => this.keptIn(each))])].filter(
      (path) => basename(path) === name,
    );
  }

  private folders(): string[] {
    return namesIn(this.top).map((slug) => join(this.top, slug));
  }

  private recorded(): string[] {
    return [...this.known, ...(this.opened ??= foldersOpened())];
  }

  private find(folder: string): string[] {
    const slug = basename(folder).slice(0, LONGEST_SLUG);
    const fitting = (paths: readonly string[]): string[] =>
      [...new Set(paths)].filter((path) => slugOf(path) === slug);
    const ranIn = namesIn(folder)
      .filter((name) => name.endsWith('.jsonl'))
      .slice(0, TRANSCRIPTS_TRIED)
      .flatMap((name) => cwdOf(join(folder, name)) ?? [])
      .flatMap(selfAndParents);
    const own = fitting([...ranIn, ...(this.opened ??= foldersOpened())]);
    return own.length > 0 ? own : fitting([...this.known, ...pathsForSlug(slug)]);
  }
}

function cwdOf(transcript: string): string | undefined {
  const head = Buffer.alloc(HEAD_BYTES);
  try {
    const file = openSync(transcript, 'r');
    try {
      const lines = head.toString('utf8', 0, readSync(file, head)).split('\n');
      return lines.map((line) => text(embedded(line).cwd)).find(Boolean);
    } finally {
      closeSync(file);
    }
  } catch {
    return undefined;
  }
}
