import { ownBranches } from '../../text/handles.js';
import { HOUR } from '../../time.js';
import type { Turn } from './turns.js';

// A task is one request and its follow-ups. Where one ends is told by what was done more than by
// what was said, since people seldom announce it and do so in every language.

/** Past this, a task is cut at the next prompt, so that making it again stays cheap. */
export const LONGEST_TASK = 300;
/** With fewer subject words, a prompt only steers. */
const FEWEST_TERMS = 3;
const LONG_PAUSE_MS = 3 * HOUR;
/** The share of a turn's words that its task has not used: enough by itself, and after a break in the work. */
const NOVELTY = { alone: 0.8, afterABreak: 0.5 } as const;

/** The turns of the first task among some, in order. */
export function firstTaskIn(turns: readonly Turn[]): readonly Turn[] {
  const task = new TaskSoFar();
  // The first request since work was last committed.
  let opening: number | undefined;
  for (const [at, turn] of turns.entries()) {
    if (task.isAnswered) {
      if (task.isClosedBy(turn)) return turns.slice(0, at);
      if (task.isCommitted && namesASubject(turn)) opening ??= at;
      // The talk that led up to other work belongs to that work.
      if (opening !== undefined && task.isLeftBy(turn)) return turns.slice(0, opening);
    }
    task.add(turn);
    if (turn.files.length > 0 || turn.hasCommitted) opening = undefined;
  }
  return turns;
}

export function namesASubject({ subject }: Turn): boolean {
  return subject.size >= FEWEST_TERMS;
}

class TaskSoFar {
  isAnswered = false;
  isCommitted = false;
  private size = 0;
  private endedAt = 0;
  private readonly terms = new Set<string>();
  private readonly files = new Set<string>();
  private readonly branches = new Set<string>();

  add(turn: Turn): void {
    for (const term of turn.spoken) this.terms.add(term);
    this.endedAt = turn.episodes.at(-1)?.saidAt ?? 0;
    this.isAnswered ||= turn.prompt !== undefined && turn.episodes.length > 1;
    for (const file of turn.files) this.files.add(file);
    for (const { name } of ownBranches(turn.handles)) this.branches.add(name);
    this.size += turn.episodes.length;
    this.isCommitted = turn.hasCommitted || (this.isCommitted && turn.files.length === 0);
  }

  /** Whether the prompt itself starts something else. */
  isClosedBy(turn: Turn): boolean {
    const { prompt, subject, spoken, files } = turn;
    if (this.size >= LONGEST_TASK) return true;
    if (prompt?.provenance === 'plan') return this.files.size > 0;
    if (!prompt || !namesASubject(turn) || turn.episodes.length === 1) return false;
    const novelty = Math.min(this.shareNew(subject), this.shareNew(spoken));
    const isBreak =
      prompt.saidAt - this.endedAt > LONG_PAUSE_MS || (this.isCommitted && files.length > 0);
    return this.isApartFrom(turn) && novelty >= NOVELTY[isBreak ? 'afterABreak' : 'alone'];
  }

  /** Whether the turn works on another branch, or on none of the same files. */
  isLeftBy(turn: Turn): boolean {
    return (
      (this.branches.size > 0 &&
        ownBranches(turn.handles).some(({ name }) => !this.branches.has(name))) ||
      (turn.files.length > 0 && this.branches.size === 0 && this.isApartFrom(turn))
    );
  }

  private shareNew(terms: ReadonlySet<string>): number {
    return [...terms].filter((term) => !this.terms.has(term)).length / terms.size;
  }

  private isApartFrom({ files }: Turn): boolean {
    return !files.some((file) => this.files.has(file));
  }
}
