import { existsSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Checked, splitProjectRequest } from '../api/requests.js';
import type { SplitResult, SplitThread } from '../api/results.js';
import { belongingOf } from '../archive/belonging.js';
import { checkoutsOf } from '../archive/clones.js';
import { documentOfThread } from '../archive/documents.js';
import { episodesBefore } from '../archive/episodes.js';
import { confirmParting, originsOf, partedFrom } from '../archive/lineage.js';
import {
  aliasesOf,
  createProject,
  dropAlias,
  freeNameFor,
  GLOBAL_PROJECT_ID,
  projectByAlias,
  projectNamed,
  type Project,
} from '../archive/projects.js';
import { noteSite } from '../archive/sites.js';
import {
  findThreadToChange,
  noSuchThread,
  threadById,
  threadIdsIn,
  type Thread,
} from '../archive/threads.js';
import {
  dotfilesAround,
  locateWorkplace,
  partOf,
  subfolderAt,
  type Workplace,
} from '../archive/workplace.js';
import { ourCommand } from '../config/command.js';
import { expandTilde } from '../config/tilde.js';
import { quote, ThreadloreError } from '../errors.js';
import type { Store } from '../store/store.js';
import { isProjectShared } from '../sync/streams.js';
import { clip, oneLine } from '../text/clip.js';
import { formatTime } from '../time.js';
import { handOver, retireRemotes } from './claim.js';
import { editsOf, partThreads } from './part.js';
import { requireProject } from './scope.js';
import type { Session } from './session.js';
import { titleOfThread } from './threads.js';
import { findVerdicts, type Verdict } from './verdicts.js';

type Request = Checked<typeof splitProjectRequest>;

interface Sides {
  readonly from: Project;
  /** Undefined as long as it is still to be made. */
  readonly into: Project | undefined;
  readonly name: string;
}

const TITLE_CHARACTERS = 80;

/** Gives a folder a project of its own, with the threads that ran there; or moves chosen threads to a name. */
export async function splitProject(session: Session, request: Request): Promise<SplitResult> {
  const { store } = session;
  const place = placeOf(session, request);
  const found = sidesOf(session, request, place);
  const known = place
    ? await findVerdicts(store, found, threadsOf(store, found.from), place)
    : new Map<number, Verdict>();

  const split = (): SplitResult => {
    // Reading the transcripts took time, in which others may have written.
    const sides = sidesOf(session, request, place);
    const threads = threadsOf(store, sides.from);
    const verdicts = verdictsOn(store, sides.from, threads, known, request);
    const listed = (isHere: boolean | undefined): Thread[] =>
      threads.filter(({ id }) => verdicts.get(id)?.isHere === isHere);
    const describe = (thread: Thread): SplitThread => described(store, thread, verdicts);
    const moving = listed(true);
    const result = {
      from: sides.from.name,
      into: sides.name,
      dryRun: request.dryRun ?? false,
      moved: moving.map(describe),
      stayed: listed(false).map(describe),
      unknown: listed(undefined).map(describe),
    };
    if (request.dryRun) return result;

    dropAlias(store, sides.from, ['name', sides.name.toLowerCase()]);
    const into = sides.into ?? createProject(store, sides.name);
    if (place) {
      handOver(store, sides.from, into, place);
      retireRemotes(store, sides.from);
    }
    confirmParting(store, into, sides.from);
    partThreads(
      store,
      sides.from,
      into,
      moving.map(({ id }) => id),
    );
    // Clients delete their transcripts in time.
    for (const [id, { site }] of verdicts) noteSite(store, id, site);
    return result;
  };
  const result = request.dryRun ? store.read(split) : store.write(split);
  session.worker.nudge();
  return result;
}

/** Undefined if a project's name was given. */
function placeOf({ folder }: Session, { into, threads = [] }: Request): Workplace | undefined {
  const path = resolve(folder, expandTilde(into));
  if (existsSync(path) && statSync(path).isDirectory()) {
    const place = locateWorkplace(path);
    return place.folder === place.checkout ? place : subfolderAt(place, place.folder);
  }
  if (threads.length > 0 && !/[\\/*]/.test(into)) return undefined;
  throw new ThreadloreError(
    'NOT_FOUND',
    `There is no folder ${quote(into)}. Give the folder that is to be a project of its own, or a project's name with --thread for each thread to move.`,
  );
}

function sidesOf(session: Session, request: Request, place: Workplace | undefined): Sides {
  const { store } = session;
  const [own, usual] = place
    ? projectsAround(store, place)
    : [projectNamed(store, request.into), undefined];
  const from =
    request.from === undefined && place
      ? usual
      : requireProject(session, request.from ?? session.pinnedProject ?? '.');
  // A name that only leads to a project since a merge is free to take back.
  const isFree = (name: string): boolean =>
    from !== undefined && projectByAlias(store, 'name', name.toLowerCase())?.id === from.id;
  if (!from || (!place && own?.id === from.id && !isFree(request.into)))
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `${quote(request.into)} shares a project with nothing else. Name the project that has its threads with --from.`,
    );
  const into = own?.id === from.id ? undefined : own;
  for (const project of into ? [from, into] : [from]) refuseToSplit(store, project);
  if (!place) return { from, into, name: into?.name ?? request.into.trim() };

  if (!into) refuseToPart(store, from, place);
  const plain = basename(place.remote ?? place.root);
  return { from, into, name: into?.name ?? (isFree(plain) ? plain : freeNameFor(store, place)) };
}

/** The project that a place has now, and the one that its threads are likeliest to be in. */
function projectsAround(
  store: Store,
  place: Workplace,
): [own: Project | undefined, source: Project | undefined] {
  const around = locateWorkplace(place.folder);
  const { projects, left } = belongingOf(store, around);
  const [own] = projects;
  const elsewhere = (own ? aliasesOf(store, own, 'path') : []).filter(
    (path) => !partOf(place)(path),
  );
  if (!left && elsewhere.some((path) => existsSync(path))) return [own, own];
  const home = dotfilesAround(place);
  const [origin] = (own ? originsOf(store, own) : []).sort((a, b) => b.until - a.until);
  const earlier = [
    left,
    own && partedFrom(store, own)[0],
    origin && projectNamed(store, origin.uuid),
    projectByAlias(store, 'path', home ?? around.root),
  ].find((project) => project && project.id !== own?.id);
  return [own, earlier ?? (elsewhere.length > 0 ? own : undefined)];
}

function refuseToSplit(store: Store, { id, name }: Project): void {
  if (id === GLOBAL_PROJECT_ID)
    throw new ThreadloreError(
      'FORBIDDEN',
      '"global" is shared by every project and cannot be split. Name another project.',
    );
  if (isProjectShared(store, id))
    throw new ThreadloreError(
      'FORBIDDEN',
      `The project ${quote(name)} is shared, and other replicas would not follow a split. Stop sharing it with "${ourCommand('sync remove')}" first. What it has sent stays on the server.`,
    );
}

/** Two clones of one remote would be joined again by the next write. */
function refuseToPart(store: Store, from: Project, { root, remote }: Workplace): void {
  const twin = checkoutsOf(store, from).find(
    (other) => remote !== undefined && other.remote === remote && other.root !== root,
  );
  if (twin)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `${quote(root)} and ${quote(twin.root)} have the same remote, which makes them one project. Give one of them its own with "git remote set-url origin URL" first.`,
    );
}

function threadsOf(store: Store, project: Project): Thread[] {
  return threadIdsIn(store, [project.id]).flatMap((id) => threadById(store, id) ?? []);
}

/** What the user says counts before what was found. */
function verdictsOn(
  store: Store,
  from: Project,
  threads: readonly Thread[],
  known: ReadonlyMap<number, Verdict>,
  { threads: moved = [], keep = [] }: Request,
): Map<number, Verdict> {
  const verdicts = new Map<number, Verdict>();
  for (const { id } of threads) {
    const verdict = known.get(id);
    if (verdict) verdicts.set(id, verdict);
  }
  for (const name of [...moved, ...keep]) {
    const thread = findThreadToChange(store, name);
    if (!thread) throw noSuchThread(name);
    if (thread.projectId !== from.id)
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `The thread ${quote(name)} is not in the project ${quote(from.name)}. Leave it out, or name its project with --from.`,
      );
    verdicts.set(thread.id, { isHere: !keep.includes(name), reason: 'asked' });
  }
  const moving = [...verdicts].flatMap(([id, { isHere }]) => (isHere ? id : []));
  for (const id of editsOf(store, from, moving))
    if (verdicts.get(id)?.reason !== 'asked') verdicts.set(id, { isHere: true, reason: 'edit' });
  return verdicts;
}

function described(
  store: Store,
  thread: Thread,
  verdicts: ReadonlyMap<number, Verdict>,
): SplitThread {
  const { id, name, kind, updatedAt } = thread;
  const path = documentOfThread(store, id)?.path;
  const title =
    kind === 'conversation'
      ? titleOfThread(store, thread)
      : (path ?? episodesBefore(store, id, 1)[0]?.content ?? '');
  return {
    threadId: name,
    kind: path === undefined ? kind : 'document',
    title: clip(oneLine(title), TITLE_CHARACTERS),
    updatedAt: formatTime(updatedAt),
    reason: verdicts.get(id)?.reason,
  };
}
