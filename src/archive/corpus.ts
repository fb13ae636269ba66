import { list, type Store } from '../store/store.js';
import { episodeIdAt, passageRange, threadIdOfPassage } from './addresses.js';
import type { ThreadKind } from './threads.js';

const IN_SCOPE = `project_id IN (SELECT value FROM json_each(@projects))
  AND kind IN (SELECT value FROM json_each(@kinds))`;
const UNMET = 0;
const OUT_OF_SCOPE = -1;

/** The passages of some projects. It learns of a thread only when a match falls in it. */
export class PassageCorpus {
  readonly size: number;
  readonly threadCount: number;
  readonly lastId: number;
  /** One more than the highest thread id: the length of an array that is indexed by them. */
  readonly threadSlots: number;
  /** In passages, by thread id. */
  private readonly sizes: Int32Array;
  private hasMetAll = false;
  private working: ReadonlySet<number> | undefined;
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
    this.threadSlots = store.count('SELECT max(id) FROM threads') + 1;
    this.sizes = new Int32Array(this.threadSlots);
    [this.lastId] = passageRange(episodeIdAt(this.threadSlots, 0));
  }

  keep(passageIds: readonly number[]): number[] {
    if (!this.hasMetAll) this.meet(passageIds.map(threadIdOfPassage));
    return passageIds.filter((id) => this.sizeOf(threadIdOfPassage(id)) > 0);
  }

  /** Of a thread that has been met; 0 if it is out of scope. */
  sizeOf(threadId: number): number {
    return Math.max(0, this.sizes[threadId] ?? 0);
  }

  /** Whether an agent worked in a thread. There the user asks and the agent knows; in a chat it is the other way round. */
  hasWork(threadId: number): boolean {
    this.working ??= new Set(
      JSON.parse(
        this.store.value<string>(
          `SELECT json_group_array(id) FROM threads
           WHERE has_work AND project_id IN (SELECT value FROM json_each(?))`,
          this.scope.projects,
        ) ?? '[]',
      ) as number[],
    );
    return this.working.has(threadId);
  }

  meet(threadIds: readonly number[]): void {
    if (this.hasMetAll) return;
    const strangers = threadIds.filter(
      (id) => this.sizes[id] === UNMET && (this.sizes[id] = OUT_OF_SCOPE),
    );
    // Reading the whole index is quicker than looking a good part of it up.
    if (strangers.length > this.threadCount / 8) this.threadIds();
    else if (strangers.length > 0)
      this.learn('json_each(@ids) j CROSS JOIN threads t ON t.id = j.value', {
        ids: list(strangers),
      });
  }

  /** All of them, ascending. */
  threadIds(): number[] {
    if (!this.hasMetAll) this.learn('threads t');
    this.hasMetAll = true;
    const ids: number[] = [];
    for (let id = 0; id < this.sizes.length; id++) if (this.sizeOf(id) > 0) ids.push(id);
    return ids;
  }

  /** Those that were going on at some time in a period. */
  threadIdsBetween(from: number, to: number): number[] {
    const ids = this.store.value<string>(
      `SELECT json_group_array(id) FROM threads
       WHERE ${IN_SCOPE} AND updated_at >= @from AND created_at < @to`,
      { ...this.scope, from, to },
    );
    return JSON.parse(ids ?? '[]') as number[];
  }

  private learn(source: string, parameters?: object): void {
    const flat = this.store.value<string>(
      `SELECT group_concat(t.id || ',' || passages) FROM ${source} WHERE ${IN_SCOPE}`,
      { ...this.scope, ...parameters },
    );
    const pairs = JSON.parse(`[${flat ?? ''}]`) as number[];
    for (let at = 0; at < pairs.length; at += 2)
      this.sizes[pairs[at] ?? 0] = pairs[at + 1] || OUT_OF_SCOPE;
  }
}
