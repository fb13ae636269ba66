import { promptEntry, type Entry, type Origin } from '../entry.js';
import { text, textOfBlocks, type Json } from '../json.js';

interface Queued {
  readonly words: string;
  readonly origin: Origin;
  readonly handedOverAt?: number;
}

const MOST_WAITING = 100;

/** What the user types while the agent works waits in a queue. Some versions record it nowhere else. */
export class Queue {
  private waiting: Queued[] = [];
  /** Handed to the agent in the middle of its turn. A line of its own may yet follow. */
  private handedOver: Queued[] = [];
  /** Whether the queue has given anything out since the agent last spoke, and so may give more. */
  private hasMoved = false;

  get isEmpty(): boolean {
    return this.waiting.length + this.handedOver.length === 0;
  }

  note(line: Json, origin: Origin): [] {
    const words = textOfBlocks(line.content).trim();
    const at = Math.max(
      0,
      this.waiting.findIndex((queued) => queued.words === words),
    );
    const operation = text(line.operation);
    this.hasMoved ||= operation === 'dequeue';
    if (operation === 'enqueue')
      this.waiting = [...this.waiting.slice(-MOST_WAITING), { words, origin }];
    else if (operation === 'remove')
      for (const queued of this.waiting.splice(at, 1))
        this.handedOver.push({ ...queued, handedOverAt: origin.saidAt });
    // It becomes a turn of its own.
    else if (operation === 'dequeue') this.waiting.splice(at, 1);
    // The user took all of it back into the editor.
    else this.waiting = [];
    return [];
  }

  /** A line of its own has these words. */
  delivered(words: string): void {
    const isOther = (queued: Queued): boolean => !words.includes(queued.words);
    const at = this.handedOver.findIndex((queued) => queued.words === words.trim());
    if (at >= 0) this.handedOver.splice(at, 1);
    else this.waiting = this.waiting.filter(isOther);
  }

  /** Call it when the agent speaks: by then, what was handed over has had its line if it gets one. */
  takenUp(now: Origin): Entry[] {
    this.hasMoved = false;
    // Lines are not always written in the order of their times.
    const heard = this.handedOver.filter(
      ({ handedOverAt = 0 }) => handedOverAt < (now.saidAt ?? Infinity),
    );
    return this.handedOver.splice(0, heard.length).flatMap((queued) => entriesOf(queued, now));
  }

  /** Call it at a new prompt. What is waiting still will never be heard of again. */
  leftBehind(now: Origin): Entry[] {
    const lost = [...this.handedOver.splice(0), ...(this.hasMoved ? [] : this.waiting.splice(0))];
    return lost.flatMap((queued) => entriesOf(queued, now));
  }
}

function entriesOf({ words, origin }: Queued, { cwd, branch }: Origin): Entry[] {
  if (/^\/[\w:-]+$|^!/.test(words)) return [];
  // The row has no id, and its number differs in a copy of the file.
  const identity = `${origin.threadId} queued ${origin.saidAt ?? origin.identity}`;
  return promptEntry({ ...origin, cwd, branch, identity }, words).filter(
    ({ isDiscarded, hadPrivate }) => !isDiscarded || hadPrivate,
  );
}
