import { subjectTerms } from '../../text/subject-words.js';
import { withoutLeadIn } from '../clauses.js';
import { MARKS } from './marks.js';

// What a user asks for in session after session is how they want work done, though they never say so.

const JOINT =
  /[,;.!?](?: |$)| [—–] | (?:and )?then | and (?=(?:then |also )?(?:open|create|make|push|commit|run|reply|respond|merge|delete|clean|update|submit)\b)/i;
const POLITE =
  /^(?:(?:can|could|would) (?:you|we) |let'?s |now |first |just |go ahead and |please |then )+| please$/gi;
const STEP =
  /^(?:open|create|make|submit|raise|file|log|push|commit|run|do|reply|respond|merge|rebase|squash|delete|clean|update|write|use|check|pull|bump|tag|draft|cut|add|put|follow|make sure)\b/i;
const ROUTINE_WORK = /\b(?:issues?|main|master|version|ci)\b/i;
/** These name one piece of work. */
const PARTICULAR = /\d|https?:|\b(?:this|that|these|those|both|above|below)\b/i;
/** "Commit and push" needs no remembering, and a long request is never made twice. */
const TERMS = { least: 3, most: 9 } as const;

/** The mark on a request's terms, which keeps requests from being compared with anything else. */
export const REQUEST_TERM = '?';
/** Everyone asks for these. A habit is worth telling only for what it adds to them: "a draft", "from the template". */
const EVERYONES = `open create make submit push commit run reply respond merge update write use check add put new branch pr prs pull request
  test tests review comment comments feedback code change changes issue fix main master ci latest simple work plan unit follow docs address`;
let everyones: ReadonlySet<string> | undefined;

export function saysHow(term: string): boolean {
  everyones ??= new Set(subjectTerms(EVERYONES));
  return !everyones.has(term.replace(REQUEST_TERM, ''));
}

/** The clauses of a typed sentence that ask for a step of the workflow. */
export function requestsIn(sentence: string): string[] {
  return sentence
    .replaceAll('’', "'")
    .split(JOINT)
    .map((clause) => withoutLeadIn(clause.replace(/[\s\\]+$/, '').trim()).replace(POLITE, ''))
    .filter((clause) => {
      if (!STEP.test(clause) || PARTICULAR.test(clause)) return false;
      const terms = [...new Set(subjectTerms(clause))];
      const isWorkflow = MARKS.practice.test(clause) || ROUTINE_WORK.test(clause);
      return (
        isWorkflow &&
        terms.some(saysHow) &&
        terms.length >= TERMS.least &&
        terms.length <= TERMS.most
      );
    });
}
