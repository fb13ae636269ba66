import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { ImportedFile, ImportedMemories } from '../api/results.js';
import { MEMORY_TITLES } from '../api/vocabulary.js';
import { documentOfThread, documentsOfType, pieceIdsOf } from '../archive/documents.js';
import { episodesById } from '../archive/episodes.js';
import { allAliases } from '../archive/projects.js';
import { redact } from '../archive/redact.js';
import { maySummarise } from '../archive/thread-summaries.js';
import { threadNamed } from '../archive/threads.js';
import { isForgotten } from '../archive/tombstones.js';
import { locateWorkplace } from '../archive/workplace.js';
import { ProjectFolders } from '../clients/claude-code/project-folders.js';
import { markdownIn, versionOfFolder, type MemoryPlace } from '../clients/memories.js';
import { ourCommand } from '../config/command.js';
import type { Period } from '../config/pause.js';
import { MEMORY_READERS } from '../documents/memories/index.js';
import { fileOf, type Memory, type MemorySection } from '../documents/memories/memory.js';
import { splitText } from '../documents/pieces.js';
import { codeOf, messageOf, quote } from '../errors.js';
import { endFactAt } from '../graph/endings.js';
import { factIdsStatedIn, isAgentsFact } from '../graph/evidence.js';
import { factsById, factsClosedBy, isValidAt } from '../graph/facts.js';
import { settle } from '../graph/timeline.js';
import { statementKey } from '../graph/wording.js';
import { requestScrub } from '../store/scrub.js';
import type { Report } from './find-files.js';
import { markRead } from './follow-memories.js';
import { offSpansOf, pausesOf, wasEverOff } from './off-record.js';
import { MemoryPlacing } from './place-memory.js';
import { projectToWrite, scopeOf, type Target } from './scope.js';
import type { Workspace } from './session.js';
import { removeDocument, storeDocument } from './store-document.js';

interface Request {
  readonly project?: string;
  readonly dryRun?: boolean;
  /** The user gave the paths, so `project` also moves what is stored already. */
  readonly isNamed?: boolean;
}

/** One run over other tools' memories, each of which becomes a document. What fails is reported, and the rest goes on. */
export class MemoryImport {
  readonly counts: ImportedMemories[] = [];
  readonly skipped = { excluded: 0, forgotten: 0 };
  readonly planned: ImportedFile[] = [];
  readonly threadIds: number[] = [];
  private readonly placing: MemoryPlacing;
  private readonly folders: ProjectFolders;
  private readonly pauses: readonly Period[];
  private readonly offSpans: readonly Period[];
  private readonly unplaced = new Set<string>();

  constructor(
    private readonly workspace: Workspace,
    private readonly request: Request,
    private readonly report: Report,
  ) {
    this.placing = new MemoryPlacing(workspace, request.project, request.isNamed ?? false);
    this.pauses = pausesOf(workspace.store);
    this.offSpans = offSpansOf(workspace.store);
    this.folders = new ProjectFolders([
      locateWorkplace(workspace.folder).root,
      ...allAliases(workspace.store, 'path').map(({ alias }) => alias),
    ]);
  }

  async add(place: MemoryPlace): Promise<void> {
    const { type, path, only } = place;
    const isFolder = type !== 'claude-mem';
    const version = isFolder ? versionOfFolder(path) : '';
    const isWanted = (each: string): boolean =>
      only === undefined || basename(fileOf(each)) === only;
    const [seen, failed] = [new Set<string>(), new Set<string>()];
    const fail = (file: string, error: unknown): void => {
      failed.add(file);
      if (isWanted(file))
        this.report.problems.push({
          path: file,
          problem: `${redact(messageOf(error)).replace(/\.$/, '')}. It was skipped.`,
        });
    };

    for (const memory of MEMORY_READERS[type](path, { folders: this.folders, fail })) {
      if (!isWanted(memory.path)) continue;
      seen.add(memory.path);
      try {
        await this.take(place, memory);
      } catch (error) {
        if (/^(?:SQLITE_|STORE_ERROR)/.test(codeOf(error))) throw error;
        fail(fileOf(memory.path), error);
      }
    }
    // Whoever has left a tool deletes its folder or its database, and ours is then the only copy.
    if (this.request.dryRun || !isFolder || !existsSync(path)) return;
    const { store } = this.workspace;
    const files = markdownIn(path);
    for (const { threadId, path: stored } of documentsOfType(store, type)) {
      const isGone = files.includes(basename(fileOf(stored)))
        ? !seen.has(stored) && !failed.has(fileOf(stored))
        : !existsSync(fileOf(stored));
      if (dirname(stored) !== path || !isWanted(stored) || !isGone) continue;
      await this.replacing(threadId, [], () => removeDocument(store, threadId));
      this.countsOf(place).removed++;
    }
    if (only === undefined) store.write(() => markRead(store, path, version));
  }

  private async take(place: MemoryPlace, memory: Memory): Promise<void> {
    const { store } = this.workspace;
    if ([memory.name, memory.path].some((each) => redact(each) !== each))
      throw new Error('Its path looks like a secret, and secrets are never stored');
    // What is stored of it stays as it was before.
    if (place.type !== 'claude-mem' && this.wasWrittenWhileOff(memory)) return;
    const target = this.placing.targetOf(memory);
    if (this.placing.isExcluded(memory, target)) {
      this.skipped.excluded += memory.sections.length;
      return;
    }
    const sections = memory.sections.filter((section) => this.admits(place, memory, section));
    if (sections.length === 0 && !threadNamed(store, memory.name)) return;
    if (this.request.dryRun) this.plan(place, memory, sections, target);
    else await this.save(place, memory, sections, target);
  }

  /** A file that names no session may be from any that was running. claude-mem's rows have times of their own. */
  private wasWrittenWhileOff({ modifiedAt, sections }: Memory): boolean {
    const hasSessions = sections.every(({ sessions }) => sessions?.length);
    return (
      isWithin(this.pauses, modifiedAt) || (!hasSessions && isWithin(this.offSpans, modifiedAt))
    );
  }

  private admits({ type }: MemoryPlace, { name, origin }: Memory, section: MemorySection): boolean {
    const { store } = this.workspace;
    const { sessions = [], saidAt = -Infinity, text } = section;
    // claude-mem retells a whole session, and so may repeat any part that was forgotten or kept out.
    const isLost = (session: string): boolean =>
      isForgotten(store, ['thread', session]) ||
      (type === 'claude-mem' && !maySummarise(store, session));
    if (sessions.some(isLost)) {
      this.skipped.forgotten++;
      return false;
    }
    const isExcluded = this.placing.excludesSection(section, origin);
    const isOff = isWithin(this.pauses, saidAt) || sessions.some((each) => wasEverOff(store, each));
    // These two keep new words out, and delete none that are stored.
    if (!(isExcluded || isOff) || this.isStored(name, text)) return text.trim() !== '';
    this.skipped.excluded += Number(isExcluded);
    return false;
  }

  private isStored(name: string, text: string): boolean {
    const { store } = this.workspace;
    const thread = threadNamed(store, name);
    const pieces = thread ? episodesById(store, [...pieceIdsOf(store, thread.id).values()]) : [];
    return splitText(redact(text)).every((part) =>
      pieces.some(({ content }) => content.endsWith(part)),
    );
  }

  private plan(
    { type }: MemoryPlace,
    memory: Memory,
    sections: readonly MemorySection[],
    target: Target,
  ): void {
    const [path, project] = [fileOf(memory.path), scopeOf(this.workspace, target).name];
    let row = this.planned.find((each) => each.path === path && each.project === project);
    if (!row) this.planned.push((row = { path, type, project }));
    row.pieces = (row.pieces ?? 0) + sections.flatMap(({ text }) => splitText(text)).length;
    row.facts = (row.facts ?? 0) + sections.flatMap(({ facts = [] }) => facts).length;
  }

  private async save(
    place: MemoryPlace,
    { name, path, modifiedAt, origin }: Memory,
    sections: readonly MemorySection[],
    target: Target,
  ): Promise<void> {
    const { store } = this.workspace;
    const { type } = place;
    const project = store.write(() => projectToWrite(this.workspace, target));
    const known = threadNamed(store, name);
    if (known && !documentOfThread(store, known.id))
      throw new Error(`A conversation has its id, ${quote(name)}`);
    const { threadId, added, removed, forgotten, facts } = await this.replacing(
      known?.id,
      sections,
      async () => {
        if (known && known.projectId !== project.id) await removeDocument(store, known.id);
        // A model wrote these to stand alone, so none is paid to give them a line of context.
        return storeDocument({ ...this.workspace, hasModel: () => false }, project, {
          name,
          path,
          type,
          modifiedAt,
          parsed: { title: MEMORY_TITLES[type], sections },
        });
      },
    );
    // A row may have gone because it is marked sensitive now.
    if (removed > 0 && type === 'claude-mem') store.write(() => requestScrub(store));
    const counts = this.countsOf(place);
    this.skipped.forgotten += forgotten;
    if (threadId === undefined) counts.removed += Number(removed > 0);
    else if (added + removed === 0) counts.unchanged++;
    else {
      counts.imported++;
      counts.pieces += added;
      counts.facts += facts;
      this.threadIds.push(threadId);
      if (!counts.projects.includes(project.name)) counts.projects.push(project.name);
      if (project.name === origin.fallback) this.warnOfUnplaced(place, project.name);
    }
  }

  private warnOfUnplaced({ path }: MemoryPlace, project: string): void {
    if (project === 'global' || this.unplaced.has(project)) return;
    this.unplaced.add(project);
    this.report.warnings.push({
      path,
      problem: `Nothing tells which project some of it is about, so that is kept in ${quote(project)}. "${ourCommand('projects merge')}" joins it to another.`,
    });
  }

  /** A transcript may show a memory being written, and would keep its fact alive after the file has dropped it. */
  private async replacing<Result>(
    threadId: number | undefined,
    sections: readonly MemorySection[],
    replace: () => Promise<Result>,
  ): Promise<Result> {
    const { store } = this.workspace;
    const stated =
      threadId === undefined ? [] : factIdsStatedIn(store, pieceIdsOf(store, threadId).values());
    const earlier = stated.flatMap((id) => factsClosedBy(store, id).map((fact) => fact.id));
    const result = await replace();
    const kept = new Set(
      sections.flatMap(({ facts = [] }) => facts.map(({ content }) => statementKey(content))),
    );
    const now = Date.now();
    const dropped = factsById(store, [...stated, ...earlier]).filter(
      (fact) => !kept.has(fact.key) && isValidAt(fact, now) && isAgentsFact(store, fact.id),
    );
    if (dropped.length > 0)
      store.write(() => {
        for (const fact of dropped) endFactAt(store, fact, now);
        settle(
          store,
          dropped.map(({ id }) => id),
        );
      });
    return result;
  }

  private countsOf({ type }: MemoryPlace): ImportedMemories {
    const source = MEMORY_TITLES[type];
    let counts = this.counts.find((each) => each.source === source);
    if (!counts) {
      counts = { source, imported: 0, pieces: 0, facts: 0, unchanged: 0, removed: 0, projects: [] };
      this.counts.push(counts);
    }
    return counts;
  }
}

function isWithin(periods: readonly Period[], time: number): boolean {
  return periods.some(([from, to]) => from <= time && time <= to);
}
