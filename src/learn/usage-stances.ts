import { inCatalog } from '../graph/catalog.js';
import { entityKey } from '../graph/names.js';
import type { Stance } from '../graph/stances.js';
import { purposeKey } from '../graph/wording.js';
import type { Thing } from './things.js';
import type { Usage } from './usage.js';

/** Saying that a package manager is for packages limits nothing. */
export const PACKAGE_WORDS = new Set(
  purposeKey('package manager dependencies install installation').split(' '),
);

/** The positions that a usage takes, by which a later statement can end it. */
export function stancesOfUsage({ adopted, retired, subject, purpose }: Usage): Stance[] {
  const whole = (thing: Thing, who = subject): string => `uses:${who}:${entityKey(thing.entity)}`;
  // Giving up "TypeScript enums" is not giving up TypeScript.
  const exact = (thing: Thing): string => `${whole(thing)} ${purposeKey(thing.part)}`.trim();
  const stances = retired.map((thing) => ({
    question: exact(thing),
    answer: isAllItIsFor(purpose, thing) ? 'no' : 'not there',
    purpose,
  }));
  // A fact about several things is still partly true when one of them goes.
  const [thing] = adopted;
  if (!thing || adopted.length > 1) return stances;

  stances.push({ question: exact(thing), answer: 'yes', purpose });
  // When the whole project gives a whole thing up, each narrower use of it ends too.
  if (subject || thing.part) {
    stances.push({
      question: whole(thing, ''),
      answer: 'yes',
      purpose: `${subject} ${purposeKey(thing.part)} ${purpose}`.trim(),
    });
  }
  if (thing.version)
    stances.push({ question: `version:${exact(thing)}`, answer: thing.version, purpose });
  const choice = inCatalog(thing.entity.name)?.alternativeFor;
  if (choice && !thing.part) {
    const limit = purpose.split(' ').filter((term) => !PACKAGE_WORDS.has(term));
    stances.push({
      question: `choice:${subject}:${choice}`,
      answer: thing.entity.name,
      purpose: limit.join(' '),
    });
  }
  return stances;
}

/** Dropping Jest "for tests" drops Jest. Dropping Postgres "in tests" leaves it in use. */
function isAllItIsFor(purpose: string, { entity }: Thing): boolean {
  const usual = purposeKey(inCatalog(entity.name)?.categories.join(' ') ?? '').split(' ');
  return purpose === '' || purpose.split(' ').some((term) => usual.includes(term));
}
