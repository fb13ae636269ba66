import type { CommandResult } from '../common-hook.js';

// What the client adds to a prompt or a result, in a hook's payload and in the transcript alike.

const ENDED = /<(?:shellId: \S+ completed|exited) with exit code (-?\d{1,10})>$/;
const RUNNING = /<command (?:started in \w+(?: background)? )?with shellId: ([^\s>]+)[^\n]*>$/;

export function asTyped(prompt: string): string {
  return prompt.replace(/^\[\[PLAN\]\] */, '');
}

export function withoutGuidance(result: string): string {
  const at = result.search(/^(?:Tool "[^"\n]*" \w+\. )?Additional guidance from postToolUse/m);
  return (at < 0 ? result : result.slice(0, at)).trimEnd();
}

/** The last line gives a command's status, or the shell in which it is running still. */
export function shellResult(result: string): CommandResult & { readonly runsIn?: string } {
  const whole = result.trimEnd();
  const start = Math.max(0, whole.lastIndexOf('\n'), whole.length - 1_000);
  const [ended, running] = [ENDED, RUNNING].map((mark) => mark.exec(whole.slice(start)));
  const mark = ended ?? running;
  return {
    output: mark ? whole.slice(0, start + mark.index) : whole,
    exitCode: ended ? Number(ended[1]) : undefined,
    runsIn: running?.[1],
  };
}
