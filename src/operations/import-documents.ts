import { existsSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, relative, resolve } from 'node:path';
import type { ImportedFile, IngestResult } from '../api/results.js';
import { documentOfThread, documentsIn, type StoredDocument } from '../archive/documents.js';
import { hasUnclosedPrivate, redact, withoutPrivate } from '../archive/redact.js';
import { isInside, locateWorkplace } from '../archive/workplace.js';
import { grammarOf } from '../documents/code/grammars.js';
import { Modules } from '../documents/code/modules.js';
import { looksGenerated, readSource, withoutPrivateCode } from '../documents/code/reader.js';
import type { Parsers } from '../documents/parsers.js';
import { splitText } from '../documents/pieces.js';
import { readText } from '../documents/read.js';
import { forwardSlashes } from '../documents/walk.js';
import { codeOf, messageOf } from '../errors.js';
import { saveLinks, type CodeLink } from '../graph/code.js';
import { Exclusions } from './exclusions.js';
import type { Report } from './find-files.js';
import { namesToExclude, repositoryAround } from './project-names.js';
import { scopeOf, targetOfSession, projectToWrite, type Target } from './scope.js';
import type { Workspace } from './session.js';
import { removeDocument, storeDocument, type Version } from './store-document.js';

interface Request {
  readonly project?: string;
  readonly code?: boolean;
  readonly dryRun?: boolean;
}

/** Where the files of one folder belong. */
interface Home {
  readonly target: Target;
  /** The top of the checkout, or else the folder that the import was run in if that holds them. */
  readonly root?: string;
  readonly modules: Modules;
  readonly isExcluded: boolean;
}

/** One run over documents and source files. A file that fails is reported, and the rest goes on. */
export class DocumentImport {
  readonly counts: IngestResult['documents'] = {
    imported: 0,
    pieces: 0,
    facts: 0,
    unchanged: 0,
    removed: 0,
    projects: [],
  };
  readonly skipped = { excluded: 0, forgotten: 0 };
  readonly planned: ImportedFile[] = [];
  readonly threadIds: number[] = [];
  private readonly homes = new Map<string, Home>();
  private readonly exclusions: Exclusions;

  constructor(
    private readonly workspace: Workspace,
    private readonly request: Request,
    private readonly parsers: Parsers,
    private readonly report: Report,
    private readonly folders: readonly string[],
  ) {
    this.exclusions = new Exclusions(workspace.exclude);
  }

  async add(path: string): Promise<void> {
    try {
      const home = this.homeOf(dirname(path));
      if (home.isExcluded || this.exclusions.coversPath(path)) return void this.skipped.excluded++;
      const version = await this.read(path, home);
      if (!version) return;
      for (const problem of version.parsed.warnings ?? [])
        this.report.warnings.push({ path, problem: redact(problem) });
      if (this.request.dryRun) this.plan(version, home);
      else await this.save(version, home);
    } catch (error) {
      if (/^(?:SQLITE_|STORE_ERROR)/.test(codeOf(error))) throw error;
      this.report.problems.push({ path, problem: redact(messageOf(error)).replace(/\.?$/, '.') });
    }
  }

  /** A document that is gone may be the only copy, and stays unless it has only moved. A source file's links would mislead. */
  async removeGone(): Promise<void> {
    const { store } = this.workspace;
    const arrived = new Set(
      this.threadIds.flatMap((id) => documentOfThread(store, id) ?? []).map(identityOf),
    );
    const homes = new Map(
      [...this.folders.map((folder) => this.homeOf(folder)), ...this.homes.values()].map((home) => [
        home.root,
        home,
      ]),
    );
    for (const { target, root } of homes.values()) {
      const [projectId = 0] = scopeOf(this.workspace, target).projectIds;
      for (const document of documentsIn(store, projectId)) {
        if (root === undefined && !isAbsolute(document.path)) continue;
        const file = resolve(root ?? '', document.path);
        const isReplaced =
          document.type === 'code'
            ? this.request.code && this.folders.some((folder) => isInside(file, folder))
            : arrived.has(identityOf(document));
        if (!isReplaced || existsSync(file)) continue;
        await removeDocument(store, document.threadId);
        this.counts.removed++;
      }
    }
  }

  private async read(
    absolute: string,
    { root, modules }: Home,
  ): Promise<(Version & { links?: CodeLink[] }) | undefined> {
    const nameOf = (file: string): string =>
      forwardSlashes(
        root !== undefined && isInside(file, root) ? relative(root, file) : file,
      ).normalize('NFC');
    const warn = (problem: string): void =>
      void this.report.warnings.push({ path: absolute, problem });
    const [whole, path] = [readText(absolute), nameOf(absolute)];
    if (redact(path) !== path)
      throw new Error('Its path looks like a secret, and secrets are never stored. Rename it');
    const grammar = this.request.code ? grammarOf(path) : undefined;
    if (!grammar && hasUnclosedPrivate(whole))
      warn('It has a <private> tag that is never closed, so all after that was left out.');
    const file = { path, text: grammar ? withoutPrivateCode(whole) : withoutPrivate(whole) };
    const known = { path, modifiedAt: statSync(absolute).mtimeMs };
    if (!grammar) {
      const parser = this.parsers.for(file);
      return { ...known, type: parser.type, parsed: await parser.parse(file) };
    }
    if (looksGenerated(file.text))
      return void warn('It looks generated or minified, and was left out.');
    return {
      ...known,
      type: 'code',
      ...(await readSource({ absolute, grammar, text: file.text, modules, nameOf })),
    };
  }

  private plan({ path, type, parsed: { sections } }: Version, { target }: Home): void {
    this.planned.push({
      path,
      type,
      project: scopeOf(this.workspace, target).name,
      pieces: sections.flatMap(({ text }) => splitText(text)).filter(Boolean).length,
      facts: sections.flatMap(({ facts = [] }) => facts).length,
    });
  }

  private async save(version: Version & { links?: CodeLink[] }, { target }: Home): Promise<void> {
    const { workspace, counts } = this;
    const { store } = workspace;
    const project = store.write(() => projectToWrite(workspace, target));
    const { threadId, added, removed, forgotten, facts } = await storeDocument(
      workspace,
      project,
      version,
    );
    const { links } = version;
    // Where an import leads depends on other files too, so links are saved even if this one is the same.
    const isRelinked =
      links && threadId !== undefined && store.write(() => saveLinks(store, threadId, links));
    this.skipped.forgotten += forgotten;
    if (threadId === undefined) counts.removed += Number(removed > 0);
    else if (added + removed === 0 && !isRelinked) counts.unchanged++;
    else {
      counts.imported++;
      counts.pieces += added;
      counts.facts += facts;
      this.threadIds.push(threadId);
      if (!counts.projects.includes(project.name)) counts.projects.push(project.name);
    }
  }

  private homeOf(folder: string): Home {
    const home = this.homes.get(folder) ?? this.findHome(folder);
    this.homes.set(folder, home);
    return home;
  }

  /** A file in a repository belongs to that. Any other goes to the current project. */
  private findHome(folder: string): Home {
    const { workspace, exclusions } = this;
    const own = locateWorkplace(folder);
    const target = targetOfSession(
      workspace,
      { cwd: own.isRepository ? folder : undefined },
      this.request.project,
    );
    const place = own.isRepository
      ? own
      : 'place' in target
        ? target.place
        : locateWorkplace(workspace.folder);
    const root = isInside(folder, place.checkout) ? place.checkout : undefined;
    const around = repositoryAround(own);
    const targets = [
      target,
      targetOfSession(workspace, { cwd: around && folder }, this.request.project),
    ];
    return {
      target,
      root,
      modules: new Modules(root ?? this.folders.find((given) => isInside(folder, given)) ?? folder),
      isExcluded:
        !exclusions.isEmpty &&
        exclusions.coversProject([
          ...targets.flatMap((each) => namesToExclude(workspace, each)),
          around?.remote,
        ]),
    };
  }
}

/** What stays the same when a file is moved. One with no title has only its name, which says too little. */
function identityOf({ type, title, path }: StoredDocument): string {
  const hasTitle = type !== 'mcp-memory' && title !== basename(path);
  return type === 'adr'
    ? title.replace(/ \(\w+\)$/, '')
    : hasTitle
      ? `${basename(path)} ${title}`
      : path;
}
