import type { ReviewCandidate } from '../../api/review.js';
import { codeOf, messageOf } from '../../errors.js';
import type { Admin } from '../../memory.js';
import { say, warn } from '../output.js';
import { describeCandidate, describeVerdict } from './format.js';
import { Keyboard } from './keyboard.js';

const PROMPT = '[a]ccept, [r]eject, [s]kip or [q]uit? ';
const CLEAR_LINE = '\r\x1b[K';

/** Each verdict is saved before the next candidate is shown, so leaving at any time loses nothing. */
export async function askAboutEach(
  admin: Admin,
  candidates: readonly ReviewCandidate[],
  namesProjects: boolean,
): Promise<void> {
  const counts = { accept: 0, reject: 0 };
  const keyboard = new Keyboard();
  try {
    for (const [at, candidate] of candidates.entries()) {
      show(`${at + 1} of ${candidates.length}\n${describeCandidate(candidate, namesProjects)}`);
      process.stdout.write(PROMPT);
      const choice = await keyboard.next();
      process.stdout.write(CLEAR_LINE);
      if (choice === 'quit') break;
      if (choice === 'skip') show('Skipped.\n');
      else if (await judge(admin, candidate.id, choice === 'accept')) counts[choice]++;
    }
  } finally {
    keyboard.close();
  }
  const left = candidates.length - counts.accept - counts.reject;
  show(`${counts.accept} accepted, ${counts.reject} rejected, ${left} left as is.`);
}

/** One that was forgotten or became a fact since it was listed is no reason to stop. */
async function judge(admin: Admin, id: string, isAccepted: boolean): Promise<boolean> {
  try {
    show(`${describeVerdict(await admin.judgeCandidate({ id, isAccepted }))}\n`);
    return true;
  } catch (error) {
    if (!['NOT_FOUND', 'INVALID_ARGUMENT'].includes(codeOf(error))) throw error;
    warn(`${messageOf(error)}\n`);
    return false;
  }
}

function show(text: string): void {
  say(text, false);
}
