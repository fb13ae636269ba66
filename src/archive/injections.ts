import type { EventType } from '../api/vocabulary.js';
import { digest } from '../store/ids.js';
import { list, type Store } from '../store/store.js';
import { DAY } from '../time.js';
import { logInjected, pruneInjected, sessionKey } from './injected.js';

/** Longer than clients keep a session that could be resumed. */
const KEPT_FOR_MS = 45 * DAY;

/** Something that a hook brought up, as the user may be told of it. */
export type Recalled =
  | { readonly kind: 'fact'; readonly id: number }
  | {
      readonly kind: 'task' | 'fix';
      readonly threadId: number;
      readonly title: string;
      readonly at: number;
    };

/** What hooks have put before the model in one session, so that nothing is said twice. */
export class Injections {
  /** By this hook. */
  readonly recalled: Recalled[] = [];
  private readonly session: string;
  private readonly told: Set<string>;
  private readonly fresh: string[] = [];

  constructor(
    private readonly store: Store,
    threadName: string,
  ) {
    this.session = sessionKey(threadName);
    this.told = new Set(
      store.column<string>('SELECT item FROM injections WHERE session = ?', this.session),
    );
  }

  hasFact(id: number): boolean {
    return this.told.has(`fact ${id}`);
  }

  /** By its words, since the same words in another thread are the same memory. */
  hasText(text: string): boolean {
    return this.told.size > 0 && this.told.has(digest(text));
  }

  add(factIds: Iterable<number>, texts: readonly string[] = []): void {
    this.fresh.push(
      ...[...factIds].map((id) => `fact ${id}`),
      ...texts.map((text) => digest(text)),
    );
  }

  /** With the text that the model was given, if it was given any. */
  save(given?: { readonly event: EventType; readonly text: string }): void {
    const now = Date.now();
    this.store.write(() => {
      this.store.run(
        'INSERT OR IGNORE INTO injections SELECT ?, value, ? FROM json_each(?)',
        this.session,
        now,
        list(this.fresh),
      );
      if (given) logInjected(this.store, this.session, given.event, given.text);
    });
  }
}

export function pruneInjections(store: Store): void {
  store.run('DELETE FROM injections WHERE at < ?', Date.now() - KEPT_FOR_MS);
  pruneInjected(store, Date.now() - KEPT_FOR_MS);
}
