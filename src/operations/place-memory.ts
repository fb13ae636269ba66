import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { projectIdsOfThreadsUnder } from '../archive/documents.js';
import { aliasesOf, projectById, projectNamed } from '../archive/projects.js';
import { threadNamed } from '../archive/threads.js';
import {
  fileOf,
  type Memory,
  type MemoryOrigin,
  type MemorySection,
} from '../documents/memories/memory.js';
import { Capture } from './capture.js';
import { Exclusions } from './exclusions.js';
import { namesToExclude } from './project-names.js';
import { recordedTarget, scopeOf, targetOfSession, type Target } from './scope.js';
import type { Workspace } from './session.js';

/** Says which project another tool's memory belongs to, and whether `exclude` keeps it out. */
export class MemoryPlacing {
  private readonly exclusions: Exclusions;
  private readonly capture: Capture;
  private readonly excludedFolders = new Map<string, boolean>();

  /** With `isMoving`, `project` also takes those that are stored already. */
  constructor(
    private readonly workspace: Workspace,
    private readonly project: string | undefined,
    private readonly isMoving: boolean,
  ) {
    this.exclusions = new Exclusions(workspace.exclude);
    this.capture = new Capture(workspace, project);
  }

  /** A memory stays where it was put, unless that was only for want of a better place. */
  targetOf({ name, origin }: Memory): Target {
    const { workspace, project } = this;
    const asked = (): Target => targetOfSession(workspace, {}, project);
    if (project !== undefined && this.isMoving) return asked();
    const isPlaced = (target: Target): boolean =>
      'name' in target && target.name !== origin.fallback;
    const [own] = this.projectsOf([threadNamed(workspace.store, name)?.projectId]).filter(isPlaced);
    if (own) return own;
    if ((project ?? workspace.pinnedProject) !== undefined) return asked();
    const folder = name.includes('/') ? name.slice(0, name.indexOf('/') + 1) : undefined;
    const beside =
      folder === undefined || origin.fallback === 'global'
        ? []
        : this.projectsOf(projectIdsOfThreadsUnder(workspace.store, folder)).filter(isPlaced);
    return (
      this.only(beside) ??
      this.toldBy(origin) ??
      (origin.fallback === undefined ? asked() : { name: origin.fallback })
    );
  }

  /** In doubt it stays out: it can be imported later, but a leak cannot be undone. */
  isExcluded({ path, origin }: Memory, target: Target): boolean {
    const { workspace, exclusions } = this;
    if (exclusions.isEmpty) return false;
    const { folders, folderName, slug, fallback } = origin;
    const ofSessions = this.ofSessions(origin);
    const isUnknown = folders.length + ofSessions.length === 0 && fallback !== undefined;
    const isInDoubt = isUnknown
      ? slug === undefined || exclusions.mayCoverSlug(slug)
      : ofSessions.length === 0 && folderName !== undefined && exclusions.mayCoverSlug(folderName);
    return (
      isInDoubt ||
      exclusions.coversPath(fileOf(path)) ||
      // Folders that only share its name do not count once its session is known.
      ((folderName === undefined || ofSessions.length === 0) && this.coversAny(folders)) ||
      [target, ...ofSessions].some((each) => this.coversProject(each)) ||
      exclusions.coversProject([workspace.pinnedProject])
    );
  }

  excludesSection({ folders = [], files = [] }: MemorySection, origin: MemoryOrigin): boolean {
    return (
      !this.exclusions.isEmpty &&
      (this.coversAny(folders) ||
        files
          .flatMap((file) => [file, ...origin.folders.map((folder) => resolve(folder, file))])
          .some((file) => this.exclusions.coversPath(file)))
    );
  }

  /** A folder that is gone may have been a worktree, and a name may be another folder's, so sessions know better than those. */
  private toldBy(origin: MemoryOrigin): Target | undefined {
    const { folders, folderName } = origin;
    const ofFolders = this.only(folders.map((folder) => recordedTarget(folder, undefined)));
    const isSure = folderName === undefined && folders.every(existsSync);
    const ofName =
      folders.length === 0 && folderName
        ? projectNamed(this.workspace.store, folderName)
        : undefined;
    return (
      (isSure ? ofFolders : undefined) ??
      this.only(this.ofSessions(origin)) ??
      ofFolders ??
      (ofName?.name === 'global' ? undefined : ofName && { name: ofName.name })
    );
  }

  private ofSessions({ sessions }: MemoryOrigin): Target[] {
    return this.projectsOf(sessions.map((id) => threadNamed(this.workspace.store, id)?.projectId));
  }

  private projectsOf(ids: readonly (number | undefined)[]): Target[] {
    return [...new Set(ids)]
      .flatMap((id) => projectById(this.workspace.store, id ?? 0) ?? [])
      .map(({ name }) => ({ name }));
  }

  /** The one project that they all mean, if they do. */
  private only(targets: readonly Target[]): Target | undefined {
    const keyOf = (target: Target): string | undefined =>
      'name' in target
        ? target.name
        : (scopeOf(this.workspace, target).belonging?.projects[0]?.name ??
          target.place.remote ??
          target.place.root);
    return targets.length === 1 || new Set(targets.map(keyOf)).size === 1 ? targets[0] : undefined;
  }

  private coversProject(target: Target): boolean {
    const project = 'name' in target ? projectNamed(this.workspace.store, target.name) : undefined;
    const aliases = (kind: 'path' | 'remote'): string[] =>
      project ? aliasesOf(this.workspace.store, project, kind) : [];
    return (
      this.exclusions.coversProject([
        ...namesToExclude(this.workspace, target),
        ...aliases('remote'),
      ]) || this.coversAny('place' in target ? [target.place.folder] : aliases('path'))
    );
  }

  private coversAny(folders: readonly string[]): boolean {
    return folders.some((folder) => {
      const isExcluded = this.excludedFolders.get(folder) ?? this.capture.excludesAny([folder]);
      this.excludedFolders.set(folder, isExcluded);
      return isExcluded;
    });
  }
}
