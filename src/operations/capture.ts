import { posix } from 'node:path';
import type { ThreadSource } from '../api/vocabulary.js';
import { positionOf } from '../archive/addresses.js';
import { appendEpisodes, type NewEpisode } from '../archive/append.js';
import { lastSaidBy } from '../archive/episodes.js';
import { redact } from '../archive/redact.js';
import { knownAs, type Channel } from '../archive/sightings.js';
import { queueStudies } from '../archive/studies.js';
import { createThread, threadNamed, type Thread } from '../archive/threads.js';
import { forgottenAt, isForgotten } from '../archive/tombstones.js';
import type { Entry, Origin } from '../clients/entry.js';
import { scheduleStudy } from '../learn/model/schedule.js';
import { scheduleObserver } from '../learn/observer.js';
import { stableUuid } from '../store/ids.js';
import { enqueue } from '../store/jobs.js';
import { DAY } from '../time.js';
import { Exclusions } from './exclusions.js';
import { projectToWrite, recordedTarget, scopeOf, targetOfSession, type Target } from './scope.js';
import type { Workspace } from './session.js';

/** Takes what clients recorded into the archive, for hooks and imports alike. */
export class Capture {
  /** The threads that gained episodes. */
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
  add(entries: readonly Entry[], channel: Channel, source = this.workspace.source): void {
    for (let from = 0, to = 0; from < entries.length; from = to) {
      while (to < entries.length && entries[to]?.threadId === entries[from]?.threadId) to++;
      this.addToThread(entries.slice(from, to), channel, source);
    }
  }

  /** Remembered, since a transcript's entries share a folder. */
  private recorded(cwd: string, remote: string | undefined): Target {
    const key = `${cwd}\n${remote}`;
    if (this.last?.key !== key) this.last = { key, target: recordedTarget(cwd, remote) };
    return this.last.target;
  }

  private addToThread(entries: readonly Entry[], channel: Channel, source: ThreadSource): void {
    const { store, observeThreshold } = this.workspace;
    const [first] = entries;
    if (!first) return;
    const origin = entries.find(({ cwd }) => cwd !== undefined) ?? first;
    const name = redact(first.threadId).slice(0, 200);
    const allowed = this.isExcluded(origin)
      ? []
      : entries.filter((entry) => !this.touchesExcluded(entry));
    // Lines of a forgotten thread that had not been read yet are forgotten too.
    const buriedAt = forgottenAt(store, ['thread', name]) ?? -Infinity;
    const kept = allowed.filter(({ saidAt = Date.now() }) => saidAt > buriedAt);
    this.counts.excluded += entries.length - allowed.length;
    this.counts.forgotten += allowed.length - kept.length;

    const known = threadNamed(store, name);
    const episodes = kept
      .filter((entry) => !isRepeated(this.workspace, known, entry))
      .map((entry) => this.episodeOf(entry, channel));
    // A file of nothing but repeats must not leave an empty thread.
    const isNew = ({ uuid }: NewEpisode): boolean =>
      uuid === undefined || (!knownAs(store, uuid) && !isForgotten(store, ['uuid', uuid]));
    if (episodes.length === 0 || (!known && !episodes.some(isNew))) return;

    const thread =
      known ??
      createThread(store, {
        name,
        kind: 'conversation',
        source,
        projectId: projectToWrite(
          this.workspace,
          targetOfSession(this.workspace, origin, this.project),
        ).id,
      });
    const stored = appendEpisodes(store, thread, episodes, channel).filter(
      ({ outcome }) => outcome === 'stored',
    ).length;
    if (stored === 0) return;
    this.counts.stored += stored;
    this.threadIds.add(thread.id);
    enqueue(store, { kind: 'learn', subject: thread.id });
    scheduleObserver(store, thread.id, observeThreshold);
    // A resumed session brings its old lines along. Those are history, which a model reads only on request.
    if (this.workspace.hasModel() && queueStudies(store, thread, Date.now() - DAY) > 0)
      scheduleStudy(store, thread.id);
  }

  private episodeOf(
    { identity, role, provenance, subagent, saidAt, branch, cwd, content, toolCall }: Entry,
    channel: Channel,
  ): NewEpisode {
    // A hook's id is its turn's, which the prompt, the steps and the reply share.
    const uuid =
      identity === undefined
        ? undefined
        : stableUuid('entry', identity, role, channel === 'hook' ? content : '');
    const episode = {
      uuid,
      type: 'message',
      role,
      provenance,
      subagent,
      author: this.workspace.remoteUser,
      saidAt,
      content,
      toolCall,
      metadata: branch ? { branch } : undefined,
    } as const;
    if (!toolCall || cwd === undefined || (!toolCall.filesChanged && !toolCall.filesRead))
      return episode;

    const target = this.recorded(cwd, undefined);
    const root = normalised('place' in target ? target.place.checkout : cwd);
    const short = (path: string): string => {
      const whole =
        /^(?:[a-z]:)?[\\/]/i.test(path) || !('place' in target)
          ? normalised(path)
          : posix.join(normalised(cwd), normalised(path));
      return whole.startsWith(`${root}/`) ? whole.slice(root.length + 1) : whole;
    };
    const paths = [...(toolCall.filesChanged ?? []), ...(toolCall.filesRead ?? [])];
    return {
      ...episode,
      content:
        toolCall.command === undefined
          ? paths.reduce((text, path) => text.replace(path, () => short(path)), content)
          : content,
      toolCall: {
        ...toolCall,
        filesChanged: toolCall.filesChanged?.map(short),
        filesRead: toolCall.filesRead?.map(short),
      },
    };
  }

  private isExcluded({ cwd = this.workspace.folder, remote }: Origin): boolean {
    if (this.exclusions.isEmpty) return false;
    const target = this.recorded(cwd, remote);
    const place = 'place' in target ? target.place : undefined;
    const names = [
      scopeOf(this.workspace, target).name,
      place?.remote,
      this.project,
      this.workspace.pinnedProject,
    ];
    return (
      this.exclusions.coversProject(names) ||
      [cwd, place?.root ?? cwd].some((path) => this.exclusions.coversPath(path))
    );
  }

  private touchesExcluded({ toolCall, cwd = '' }: Entry): boolean {
    if (this.exclusions.isEmpty || !toolCall) return false;
    const named =
      toolCall.command
        ?.split(/[\s"'=<>|;&()]+/)
        .slice(1)
        .filter(Boolean) ?? [];
    const paths = [...(toolCall.filesChanged ?? []), ...(toolCall.filesRead ?? []), ...named];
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

function normalised(path: string): string {
  return posix.normalize(path.replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');
}
