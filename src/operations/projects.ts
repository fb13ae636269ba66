import type { Checked, mergeProjectsRequest } from '../api/requests.js';
import type { ProjectsResult } from '../api/results.js';
import { noteMerge } from '../archive/lineage.js';
import { aliasesOf, allProjects, GLOBAL_PROJECT_ID } from '../archive/projects.js';
import { countConversations } from '../archive/threads.js';
import { ThreadloreError } from '../errors.js';
import { countFacts } from '../graph/facts.js';
import { mergeInto } from './merge.js';
import { claimIfFolder, readScope, requireProject } from './scope.js';
import type { Session } from './session.js';

export function listProjects(session: Session, request: { project?: string } = {}): ProjectsResult {
  const { store } = session;
  const current = readScope(session, request.project).name;
  const projects = allProjects(store).map((project) => ({
    uuid: project.uuid,
    name: project.name,
    current: project.name === current,
    remotes: aliasesOf(store, project, 'remote'),
    paths: aliasesOf(store, project, 'path'),
    threads: countConversations(store, [project.id]),
    facts: countFacts(store, [project.id]),
  }));
  return {
    projects: projects.filter(
      ({ name, threads, facts }) => name !== 'global' || threads + facts > 0,
    ),
  };
}

export function mergeProjects(
  session: Session,
  request: Checked<typeof mergeProjectsRequest>,
): ProjectsResult {
  session.store.write(() => {
    for (const asked of [request.from, request.into]) claimIfFolder(session, asked);
    const [from, into] = [
      requireProject(session, request.from),
      requireProject(session, request.into),
    ];
    if (from.id === into.id) {
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `Both are the project "${from.name}" already. Name two different projects.`,
      );
    }
    if (from.id === GLOBAL_PROJECT_ID || into.id === GLOBAL_PROJECT_ID) {
      throw new ThreadloreError(
        'FORBIDDEN',
        '"global" is shared by every project and cannot be merged. Store single facts with global: true instead.',
      );
    }
    mergeInto(session.store, from, into);
    noteMerge(session.store, into);
  });
  return listProjects(session);
}
