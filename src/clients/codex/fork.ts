import { parseTime } from '../../time.js';
import { object, text, type Json } from '../json.js';

/** The lines of a replay are written in one go. */
const LONGEST_PAUSE_MS = 1_000;
/** Such ids start with the time that they were made, so they sort by it. */
const TIME_ORDERED_ID = /^[\da-f]{8}-[\da-f]{4}-7/;

/** A fork starts by repeating its parent's lines, and dates them as if they were new. */
export class Replay {
  private lastAt: number | undefined;
  isOver = false;

  constructor(
    private readonly forkId: string,
    header: Json,
  ) {
    this.lastAt = timeOf(header);
  }

  /** Call it for each line after the header, in order. */
  includes(line: Json): boolean {
    const [at, { lastAt }] = [timeOf(line), this];
    // Lines that kept their dates are known as the parent's by those.
    if (this.isOver || at === undefined || lastAt === undefined || at < lastAt) return false;
    this.lastAt = at;
    this.isOver = at - lastAt >= LONGEST_PAUSE_MS || this.startsOwnTurn(object(line.payload));
    return !this.isOver;
  }

  private startsOwnTurn({ type, turn_id: id }: Json): boolean {
    const turnId = text(id) ?? '';
    return (
      type === 'task_started' &&
      [turnId, this.forkId].every((each) => TIME_ORDERED_ID.test(each)) &&
      turnId > this.forkId
    );
  }
}

function timeOf(line: Json): number | undefined {
  return parseTime(text(line.timestamp) ?? '');
}
