import { list, type Store } from '../store/store.js';
import { episodeIdAt, episodeIdOf, passageRange, threadIdOf } from './addresses.js';
import type { ThreadKind } from './threads.js';

const IN_SCOPE = `project_id IN (SELECT value FROM json_each(@projects))
  AND kind IN (SELECT value FROM json_each(@kinds))`;

/** The passages of some projects. It learns of a thread only when a match falls in it. */
export class PassageCorpus {
  readonly size: number;
  readonly threadCount: number;
  readonly lastId: number;
  /** In passages; 0 for a thread that is out of scope. */
  private readonly sizes = new Map<number, number>();
  private readonly scope: { projects: string; kinds: string };

  constructor(
    private readonly store: Store,
    projectIds: readonly number[],
    kinds: readonly ThreadKind[],
  ) {
    this.scope = { projects: list(projectIds), kinds: list(kinds) };
    const totals = store.get<{ threads: number; passages: number }>(
      `SELECT count(*) AS threads, total(passages) AS passages FROM threads WHERE ${IN_SCOPE}`,
      this.scope,
    );
    this.size = totals?.passages ?? 0;
    this.threadCount = totals?.threads ?? 0;
    [this.lastId] = passageRange(episodeIdAt(store.count('SELECT max(id) FROM threads') + 1, 0));
  }

  keep(passageIds: readonly number[]): number[] {
    this.meet(passageIds.map((id) => threadIdOf(episodeIdOf(id))));
    return passageIds.filter((id) => this.sizeOf(threadIdOf(episodeIdOf(id))) > 0);
  }

  /** Of a thread that has been met. */
  sizeOf(threadId: number): number {
    return this.sizes.get(threadId) ?? 0;
  }

  meet(threadIds: readonly number[]): void {
    const strangers = threadIds.filter((id) => !this.sizes.has(id) && this.sizes.set(id, 0));
    if (strangers.length === 0) return;
    const flat = this.store.value<string>(
      `SELECT group_concat(t.id || ',' || passages) FROM json_each(@ids) j
       CROSS JOIN threads t ON t.id = j.value WHERE ${IN_SCOPE}`,
      { ...this.scope, ids: list(strangers) },
    );
    const pairs = JSON.parse(`[${flat ?? ''}]`) as number[];
    for (let at = 0; at < pairs.length; at += 2) this.sizes.set(pairs[at] ?? 0, pairs[at + 1] ?? 0);
  }
}
