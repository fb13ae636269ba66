import { posix } from 'node:path';
import type { ThreadSource } from '../api/vocabulary.js';
import { positionOf, threadIdOf } from '../archive/addresses.js';
import { appendEpisodes, type Appended, type NewEpisode } from '../archive/append.js';
import { episodesById, findEpisode, lastSaidBy } from '../archive/episodes.js';
import { isTitleInjected, withoutInjected } from '../archive/injected.js';
import { projectById } from '../archive/projects.js';
import { redact } from '../archive/redact.js';
import { knownAs, type Channel } from '../archive/sightings.js';
import { queueStudies } from '../archive/studies.js';
import { noteSite } from '../archive/sites.js';
import { barSummaries, maySummarise, setTitle, summaryIdsOf } from '../archive/thread-summaries.js';
import { createThread, threadById, threadNamed, type Thread } from '../archive/threads.js';
import { anyForgotten, forgottenAt, isForgotten, messageTombstone } from '../archive/tombstones.js';
import { isEntry, type Entry, type Origin, type Title } from '../clients/entry.js';
import { scheduleStudy } from '../learn/model/schedule.js';
import { scheduleObserver } from '../learn/observer.js';
import { redoTasksFrom } from '../learn/tasks/schedule.js';
import { enqueue } from '../store/jobs.js';
import { isProjectShared } from '../sync/streams.js';
import { DAY } from '../time.js';
import { Amendments } from './amend.js';
import { episodeOfEntry, normalised, uuidOfEntry } from './entry-episode.js';
import { Exclusions } from './exclusions.js';
import { editsOf, partThreads } from './part.js';
import { namesToExclude, repositoryAround } from './project-names.js';
import {
  siteOf,
  isLeaving,
  projectToWrite,
  recordedTarget,
  targetOfSession,
  type Target,
} from './scope.js';
import type { Workspace } from './session.js';

/** Takes what clients recorded into the archive, for hooks and imports alike. */
export class Capture {
  /** The threads that gained episodes, or had some put right. */
  readonly threadIds = new Set<number>();
  readonly counts = { stored: 0, excluded: 0, forgotten: 0 };
  private readonly exclusions: Exclusions;
  private last: { key: string; target: Target } | undefined;

  /** With `project`, new threads go there whatever folder they ran in. */
  constructor(
    private readonly workspace: Workspace,
    private readonly project?: string,
  ) {
    this.exclusions = new Exclusions(workspace.exclude);
  }

  /** Call it inside `store.write`. */
  add(found: readonly (Entry | Title)[], channel: Channel, source = this.workspace.source): void {
    const { store } = this.workspace;
    const entries = found.filter(isEntry);
    for (let from = 0, to = 0; from < entries.length; from = to) {
      while (to < entries.length && entries[to]?.threadId === entries[from]?.threadId) to++;
      this.addToThread(entries.slice(from, to), channel, source);
    }
    for (const each of found) {
      if (isEntry(each)) continue;
      const thread = threadNamed(store, nameOf(each));
      if (!thread) continue;
      if (!each.isByUser && isTitleInjected(store, thread, each.title)) continue;
      if (!setTitle(store, thread, each.title, each.isByUser)) continue;
      redoTasksFrom(store, thread.id);
      this.threadIds.add(thread.id);
    }
  }

  excludesAny(folders: readonly string[], remote?: string): boolean {
    return (
      !this.exclusions.isEmpty && folders.some((folder) => this.isFolderExcluded(folder, remote))
    );
  }

  /** Remembered, since a transcript's entries share a folder. */
  private recorded(cwd: string, remote: string | undefined): Target {
    const key = `${cwd}\n${remote}`;
    if (this.last?.key !== key) this.last = { key, target: recordedTarget(cwd, remote) };
    return this.last.target;
  }

  private addToThread(entries: readonly Entry[], channel: Channel, source: ThreadSource): void {
    const { store, observeThreshold, remoteUser } = this.workspace;
    const [first] = entries;
    if (!first) return;
    const origin = entries.find(({ cwd }) => cwd !== undefined) ?? first;
    const name = nameOf(first);
    const admitted = this.admitted(name, origin, entries, channel);
    if (admitted.length > 0) this.leaveStandIn(name, origin);
    const known = threadNamed(store, name);
    const kept = admitted.filter((entry) => !isRepeated(this.workspace, known, entry));
    const episodes = kept.map((entry) => ({
      ...episodeOfEntry(entry, channel, (cwd) => this.recorded(cwd, undefined)),
      author: remoteUser,
    }));
    // A file of nothing but repeats must not leave an empty thread.
    const isNew = ({ uuid, isOnlySought }: NewEpisode): boolean =>
      !isOnlySought &&
      (uuid === undefined || (!knownAs(store, uuid) && !isForgotten(store, ['uuid', uuid])));
    if (episodes.length === 0 || (!known && !episodes.some(isNew))) return;

    const thread = this.open(name, origin, source, known);
    const appended = appendEpisodes(store, thread, episodes, channel);
    const stored = appended.filter(({ outcome }) => outcome === 'stored').length;
    const hasAmended = this.amend(thread, kept, episodes, appended, channel);
    if (stored === 0 && !hasAmended) return;
    this.counts.stored += stored;
    this.threadIds.add(thread.id);
    enqueue(store, { kind: 'learn', subject: thread.id });
    scheduleObserver(store, thread.id, observeThreshold);
    // A resumed session brings its old lines along. Those are history, which a model reads only on request.
    if (this.workspace.hasModel() && queueStudies(store, thread, Date.now() - DAY) > 0)
      scheduleStudy(store, thread.id);
  }

  /** Moves a thread that was stored before its folder was known to that folder's project. */
  private leaveStandIn(name: string, origin: Origin): void {
    const { store, pinnedProject } = this.workspace;
    const { cwd = '', standIns = [] } = origin;
    if (standIns.length === 0 || standIns.includes(cwd) || (this.project ?? pinnedProject)) return;
    const thread = threadNamed(store, name);
    const from = thread && projectById(store, thread.projectId);
    if (!thread || !from || !standIns.includes(from.name) || isProjectShared(store, from.id))
      return;
    const target = targetOfSession(this.workspace, origin);
    const into = projectToWrite(this.workspace, target);
    if (into.id === from.id || isProjectShared(store, into.id)) return;
    partThreads(store, from, into, [thread.id, ...editsOf(store, from, [thread.id])]);
    noteSite(store, thread.id, siteOf(target));
    this.threadIds.add(thread.id);
  }

  private open(name: string, origin: Origin, source: ThreadSource, known?: Thread): Thread {
    const { workspace } = this;
    const { store } = workspace;
    const target = targetOfSession(workspace, origin, this.project);
    // The session that gives a clone its own remote goes on in the clone's own project.
    if (known && !isLeaving(workspace, target)) return known;
    const projectId = projectToWrite(workspace, target).id;
    if (known) return threadById(store, known.id) ?? known;
    const thread = createThread(store, { name, kind: 'conversation', source, projectId });
    // With no folder of its own, it went to wherever the importer happened to run.
    if (origin.cwd !== undefined) noteSite(store, thread.id, siteOf(target));
    return thread;
  }

  /** Those that are neither excluded nor forgotten, and could repeat nothing that is. */
  private admitted(
    name: string,
    origin: Origin,
    entries: readonly Entry[],
    channel: Channel,
  ): Entry[] {
    const { store } = this.workspace;
    const isExcluded = this.isExcluded(origin);
    // Lines of a forgotten thread that had not been read yet are forgotten too.
    const buriedAt = forgottenAt(store, ['thread', name]) ?? -Infinity;
    const leftOut = new Set<string | undefined>();
    return entries.flatMap((entry) => {
      const { identity, saidAt = Date.now(), drawnFrom, isDiscarded, provenance, content } = entry;
      const reason =
        isExcluded || this.touchesExcluded(entry)
          ? 'excluded'
          : saidAt <= buriedAt
            ? 'forgotten'
            : undefined;
      if (reason && !isDiscarded) this.counts[reason]++;
      const isLost =
        !isExcluded && (reason !== undefined || this.lostAnything(name, entry, channel));
      if (isLost) leftOut.add(identity);
      if (isLost || (entry.hadPrivate && !isExcluded)) this.dropSummaries(name);
      if (reason || (drawnFrom && leftOut.has(drawnFrom.identity))) return [];
      if (provenance !== 'summary') return entry;
      const own = maySummarise(store, name) ? withoutInjected(store, name, content).trim() : '';
      return own ? { ...entry, content: own } : [];
    });
  }

  private dropSummaries(name: string): void {
    const { store } = this.workspace;
    const thread = barSummaries(store, name) ? threadNamed(store, name) : undefined;
    if (!thread) return;
    const amendments = new Amendments(this.workspace, thread.id);
    for (const summary of episodesById(store, summaryIdsOf(store, thread.id)))
      amendments.discard(summary);
    amendments.finish();
    // One of them may bear the thread's title.
    redoTasksFrom(store, thread.id);
  }

  /** Whether it was forgotten, or a fact of it was. */
  private lostAnything(name: string, entry: Entry, channel: Channel): boolean {
    const { store } = this.workspace;
    if (!anyForgotten(store)) return false;
    const { role, content, saidAt = 0 } = entry;
    const uuid = uuidOfEntry(entry, channel) ?? '';
    return (
      isForgotten(store, ['uuid', uuid]) ||
      isForgotten(store, ['retracted', knownAs(store, uuid) ?? uuid]) ||
      isForgotten(store, messageTombstone(name, { role, content: redact(content), saidAt }))
    );
  }

  /** Applies what the entries tell of episodes that are stored. Returns whether any changed. */
  private amend(
    thread: Thread,
    entries: readonly Entry[],
    episodes: readonly NewEpisode[],
    appended: readonly Appended[],
    channel: Channel,
  ): boolean {
    const { store } = this.workspace;
    const amendments = new Amendments(this.workspace, thread.id);
    for (const [at, { follows, rewinds, isDiscarded }] of entries.entries()) {
      const [told, { uuid = '', outcome } = {}] = [episodes[at], appended[at]];
      const isKnown = outcome === 'known' && channel !== 'hook';
      const tellsOfOthers = outcome === 'stored' && (follows ?? rewinds) !== undefined;
      const stored = isKnown || tellsOfOthers ? findEpisode(store, uuid) : undefined;
      // A resumed or forked session repeats lines that are another thread's.
      if (!stored || !told || threadIdOf(stored.id) !== thread.id) continue;
      if (isDiscarded) {
        amendments.discard(stored);
        continue;
      }
      if (isKnown) amendments.compare(stored, told, uuid === told.uuid);
      if (follows !== undefined) amendments.branchAt(stored, follows);
      if (rewinds !== undefined && !isKnown) amendments.rollBack(stored, rewinds);
    }
    // The transcript may yet show that a prompt which a hook heard was nobody's.
    const tellsOfScript =
      channel === 'hook'
        ? entries[0]?.role === 'assistant'
        : entries.some(({ provenance }) => provenance === 'script' || provenance === 'user');
    if (tellsOfScript) amendments.settleScript();
    return amendments.finish();
  }

  private isExcluded(origin: Origin): boolean {
    const { cwd = this.workspace.folder, otherFolders = [], folderIs, remote } = origin;
    if (this.exclusions.isEmpty) return false;
    // In doubt it stays out: it can be imported later, but a leak cannot be undone.
    if (folderIs === 'unknown' || (folderIs === 'slug' && this.exclusions.mayCoverSlug(cwd)))
      return true;
    return this.excludesAny([cwd, ...otherFolders], remote);
  }

  private isFolderExcluded(cwd: string, remote: string | undefined): boolean {
    const target = this.recorded(cwd, remote);
    const place = 'place' in target ? (repositoryAround(target.place) ?? target.place) : undefined;
    const names = [
      ...namesToExclude(this.workspace, target),
      this.project,
      this.workspace.pinnedProject,
    ];
    return (
      this.exclusions.coversProject(names) ||
      [cwd, place?.root ?? cwd].some((path) => this.exclusions.coversPath(path))
    );
  }

  private touchesExcluded({ toolCall, content, cwd = '' }: Entry): boolean {
    if (this.exclusions.isEmpty || !toolCall) return false;
    const files = [...(toolCall.filesChanged ?? []), ...(toolCall.filesRead ?? [])];
    // Any other tool has its arguments on the first line.
    const asked = toolCall.command ?? (files.length > 0 ? '' : (content.split('\n', 1)[0] ?? ''));
    const paths = [
      ...files,
      ...asked
        .split(/[\s"'=<>|;&(),]+/)
        .slice(1)
        .filter(Boolean),
    ];
    return paths.some(
      (path) =>
        this.exclusions.coversPath(path) ||
        this.exclusions.coversPath(posix.join(normalised(cwd), normalised(path))),
    );
  }
}

/** With no id to go by, a hook that fires twice shows as the same words with nothing between. */
function isRepeated(
  { store }: Workspace,
  thread: Thread | undefined,
  { identity, provenance, content }: Entry,
): boolean {
  if (identity !== undefined || !thread) return false;
  const [last] = lastSaidBy(store, thread.id, provenance, 1);
  return (
    last !== undefined &&
    last.content === redact(content) &&
    positionOf(last.id) === thread.nextPosition - 1
  );
}

function nameOf({ threadId }: Pick<Origin, 'threadId'>): string {
  return redact(threadId).slice(0, 200);
}
