import { redact, safelyClipped } from '../archive/redact.js';
import { withoutIgnored } from '../learn/commands.js';
import { dropElements } from '../text/frame.js';

/** Characters kept. A failure gets more: its words are what a later search will use. */
const KEPT = { passed: 300, failed: 1_000 } as const;
const LONGEST_LINE = 240;
/** The middle of anything longer is not even looked at. */
const LOOKED_AT = 2_000_000;

const ESCAPE_SEQUENCE = new RegExp(String.raw`${String.fromCharCode(27)}\[[\d;?]*[A-Za-z]`, 'g');
const TELLING =
  /error|exception|fail|fatal|panic|denied|refused|not found|no such|cannot|\bpassed\b/i;
/** Secrets that span lines must be masked before lines are dropped. The rest are masked on the way in. */
const SPANS_LINES = /PRIVATE KEY|<private>|value["']?:|password.{0,40}:\s*\n/i;

/** A tool's output, or if that is bulky: its start, its errors and its end, and how much was left out. */
export function clipOutput(output: string, hasFailed: boolean): string {
  const room = hasFailed ? KEPT.failed : KEPT.passed;
  const whole = dropElements(dropElements(withoutIgnored(output), 'threadlore'), 'system-reminder')
    .replace(ESCAPE_SEQUENCE, '')
    .trim();
  if (whole.length <= room) return whole;

  const safe = SPANS_LINES.test(whole) ? redact(whole) : whole;
  const ends = safe.length > LOOKED_AT ? bothEnds(safe) : safe;
  const lines = ends.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  const places = lines.map((_, at) => at);
  const telling = places.filter((at) => TELLING.test(lines[at] ?? ''));
  // The last error is usually the one that stopped the run, and the first the one that caused it.
  const byWorth = new Set([
    ...telling.slice(-1),
    ...telling.slice(0, 1),
    lines.length - 1,
    0,
    ...telling.slice(0, 20),
    ...places.slice(-8).reverse(),
    ...places.slice(0, 8),
  ]);

  const kept = new Map<number, string>();
  let left: number = room;
  for (const at of byWorth) {
    const line = lines[at] ?? '';
    if (Math.min(line.length, LONGEST_LINE) > left) continue;
    kept.set(at, safelyClipped(line, LONGEST_LINE));
    left -= kept.get(at)?.length ?? 0;
  }
  const shown = [...kept]
    .sort(([a], [b]) => a - b)
    .map(([at, line]) => (at > 0 && !kept.has(at - 1) ? `…\n${line}` : line));
  return `${shown.join('\n')}\n[clipped from ${whole.length} characters]`;
}

/** Cut at white space, since half a secret can no longer be recognised. */
function bothEnds(text: string): string {
  const [head, tail] = [text.slice(0, LOOKED_AT / 2), text.slice(-LOOKED_AT / 2)];
  return `${head.slice(0, Math.max(head.lastIndexOf('\n'), head.lastIndexOf(' '), LONGEST_LINE * 8))}\n${tail.replace(/^\S*/, '')}`;
}
