import { positionOf, threadIdOf } from '../archive/addresses.js';
import { amendEpisode, type Amendment } from '../archive/amend.js';
import { redacted, type NewEpisode } from '../archive/append.js';
import { episodesById, inSpokenOrder, type Episode } from '../archive/episodes.js';
import { removeEpisode } from '../archive/erase.js';
import {
  episodeIdsUpTo,
  firstPromptIds,
  noteParent,
  promptIdsBefore,
  scriptPromptIds,
} from '../archive/prompts.js';
import { threadById } from '../archive/threads.js';
import { deleteUnusedEntities } from '../graph/entities.js';
import { factIdsStatedIn } from '../graph/evidence.js';
import { deleteObservations } from '../graph/observations.js';
import { patternsCiting } from '../graph/patterns.js';
import { deleteOrphanedSummaries } from '../graph/summaries.js';
import { reobserveThread, unobserveThread } from '../learn/observer.js';
import { relearnEpisode } from '../learn/relearn-episode.js';
import { redoTasksFrom } from '../learn/tasks/schedule.js';
import { remaskEpisode } from '../learn/upgrade/remask.js';
import type { Workspace } from './session.js';

/** Puts right what is stored of one thread, when its transcript knows better. Use it inside `store.write`. */
export class Amendments {
  private readonly changed: Episode[] = [];
  private hasWithdrawn = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly threadId: number,
  ) {}

  /** `isSameLine` if it was stored from this very line, as an earlier release read it. */
  compare(found: Episode, told: NewEpisode, isSameLine: boolean): void {
    const { store, observeThreshold } = this.workspace;
    // An import can come before the upgrade's job, which would then find nothing to go by.
    const stored = isSameLine ? remaskEpisode(store, found, observeThreshold) : found;
    const { provenance, content, toolCall, metadata } = isSameLine ? redacted(told) : told;
    // A rewind and a second turn are known only from later lines.
    const isSettled =
      stored.provenance === 'withdrawn' ||
      (stored.provenance === 'user' && provenance === 'script' && this.isConversation());
    // Our notes were taken out of a summary by a log that is not kept for long.
    const isReread = isSameLine && stored.provenance !== 'summary';
    const amendment = {
      provenance: isSettled ? stored.provenance : provenance,
      ...(isReread ? { content, toolCall } : {}),
      ...(metadata && { metadata: { ...stored.metadata, ...redacted(told).metadata } }),
    };
    const differs = Object.entries(amendment).some(
      ([field, value]) =>
        JSON.stringify(value) !== JSON.stringify(stored[field as keyof Amendment]),
    );
    if (differs) this.amend(stored, amendment);
  }

  /** It leaves no tombstone. One that a pinned or edited fact cites stays, as the client's own text. */
  discard(stored: Episode): void {
    const { store } = this.workspace;
    const isCited = this.amend(stored, { provenance: 'system', toolCall: undefined });
    const [episode] = episodesById(store, [stored.id]);
    if (isCited || !episode) return;
    deleteObservations(store, patternsCiting(store, [stored.id]));
    removeEpisode(store, episode);
  }

  /** Two prompts that follow one line: the user went back, and typed the second in place of the first. */
  branchAt(prompt: Episode, line: string): void {
    const { store } = this.workspace;
    const [first] = episodesById(store, noteParent(store, prompt, line)).sort(inSpokenOrder);
    if (first) this.withdraw(first, prompt);
  }

  rollBack(notice: Episode, turns: number): void {
    const { store } = this.workspace;
    const [first] = episodesById(store, promptIdsBefore(store, notice, turns).slice(-1));
    if (first) this.withdraw(first, notice);
  }

  /** People talk through SDKs too. A second prompt shows that it was no script. */
  settleScript(): void {
    const { store } = this.workspace;
    if (!this.isConversation()) return;
    for (const prompt of episodesById(store, scriptPromptIds(store, this.threadId)))
      this.amend(prompt, { provenance: 'user' });
  }

  /** Has what was derived from the changed episodes made again. Returns whether there were any. */
  finish(): boolean {
    const { store, observeThreshold } = this.workspace;
    const [earliest] = this.changed.sort(inSpokenOrder);
    if (!earliest) return false;
    const observed = threadById(store, this.threadId)?.observedPosition ?? 0;
    if (this.changed.some(({ id }) => positionOf(id) < observed))
      (this.hasWithdrawn ? unobserveThread : reobserveThread)(
        store,
        this.threadId,
        observeThreshold,
      );
    redoTasksFrom(store, this.threadId, earliest);
    return true;
  }

  private isConversation(): boolean {
    return firstPromptIds(this.workspace.store, this.threadId, 2).length > 1;
  }

  private withdraw(from: Episode, to: Episode): void {
    const { store } = this.workspace;
    for (const id of episodeIdsUpTo(store, from, to)) {
      const [episode] = episodesById(store, [id]);
      if (!episode || episode.provenance === 'withdrawn') continue;
      this.hasWithdrawn = true;
      this.amend(episode, { provenance: 'withdrawn' });
    }
  }

  /** Returns whether a fact still cites it. */
  private amend(stored: Episode, amendment: Amendment): boolean {
    const { store } = this.workspace;
    const amended = amendEpisode(store, stored, amendment);
    const isSaidTheSame =
      amended.provenance === stored.provenance &&
      amended.content === stored.content &&
      amended.toolCall?.exitCode === stored.toolCall?.exitCode;
    if (isSaidTheSame && amended.provenance !== 'system') {
      redoTasksFrom(store, threadIdOf(stored.id), stored);
      return true;
    }
    this.changed.push(stored);
    const hadFacts = factIdsStatedIn(store, [stored.id]).length > 0;
    const isCited = relearnEpisode(store, amended);
    if (hadFacts) {
      deleteOrphanedSummaries(store);
      deleteUnusedEntities(store);
    }
    return isCited;
  }
}
