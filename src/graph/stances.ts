import { GLOBAL_PROJECT_ID } from '../archive/projects.js';
import type { Store } from '../store/store.js';
import { factsById, isValidAt, type Fact, type View } from './facts.js';
import { topicKey } from './wording.js';

/**
 * How a fact answers a question that has one answer at a time: a topic, where someone lives, or
 * whether the project uses Redis. Two facts are rivals only if they answer one question differently.
 */
export interface Stance {
  readonly question: string;
  readonly answer: string;
  /** The terms, joined by spaces, of what it is limited to ("for the job queue"), or empty. */
  readonly purpose: string;
}

/** Whether `later` ends `earlier`, given that they answer the same question. */
export function overrules(later: Stance, earlier: Stance): boolean {
  if (later.answer === earlier.answer) return false;
  if (later.purpose === earlier.purpose) return true;
  // Giving a thing up ends every use of it; taking it up for one purpose undoes nothing else.
  if (later.purpose === '' || earlier.purpose === '') return later.answer === 'no';
  // "for tests" covers "for unit tests", but "for unit tests" and "for browser tests" are apart.
  const [one, other] = [later.purpose.split(' '), earlier.purpose.split(' ')];
  return one.every((term) => other.includes(term)) || other.every((term) => one.includes(term));
}

export function topicStance(topic: string, factKey: string): Stance {
  return { question: `topic:${topicKey(topic)}`, answer: factKey, purpose: '' };
}

export function isTopicStance({ question }: Stance): boolean {
  return question.startsWith('topic:');
}

export function replaceStances(store: Store, factId: number, stances: readonly Stance[]): void {
  store.run('DELETE FROM stances WHERE fact_id = ?', factId);
  addStances(store, factId, stances);
}

/** Returns how many were new. */
export function addStances(store: Store, factId: number, stances: readonly Stance[]): number {
  let added = 0;
  for (const stance of stances) {
    added += store.run(
      `INSERT OR IGNORE INTO stances (fact_id, question, answer, purpose)
       VALUES (@factId, @question, @answer, @purpose)`,
      { ...stance, factId },
    );
  }
  return added;
}

export function stancesOf(store: Store, factId: number): Stance[] {
  return store.all('SELECT question, answer, purpose FROM stances WHERE fact_id = ?', factId);
}

/** The other answers to a question, from the facts of a project that had not ended before `since`. */
export function rivalStances(
  store: Store,
  projectId: number,
  stance: Stance,
  since: number,
): (Stance & { factId: number })[] {
  return store.all(
    `SELECT s.fact_id AS factId, s.question, s.answer, s.purpose
     FROM stances s CROSS JOIN facts f ON f.id = s.fact_id
     WHERE s.question = @question AND (s.answer < @answer OR s.answer > @answer)
       AND f.project_id = @projectId AND (f.invalid_at IS NULL OR f.invalid_at >= @since)`,
    { question: stance.question, answer: stance.answer, projectId, since },
  );
}

/** Whether the project in view holds its own, other answer to a question that a global fact answers. */
export function isOverridden(store: Store, fact: Fact, { projectIds, at }: View): boolean {
  const [projectId, ...others] = projectIds.filter((id) => id !== fact.projectId);
  if (fact.projectId !== GLOBAL_PROJECT_ID || projectId === undefined || others.length > 0)
    return false;
  return stancesOf(store, fact.id).some((stance) => {
    const rivals = rivalStances(store, projectId, stance, at).filter((own) =>
      overrules(own, stance),
    );
    return factsById(
      store,
      rivals.map(({ factId }) => factId),
    ).some((own) => isValidAt(own, at));
  });
}

export function factIdsAnswering(store: Store, projectId: number, question: string): number[] {
  return store.column(
    `SELECT f.id FROM stances s CROSS JOIN facts f ON f.id = s.fact_id
     WHERE s.question = ? AND f.project_id = ?`,
    question,
    projectId,
  );
}

export function factAnswering(store: Store, projectId: number, question: string): Fact | undefined {
  return factsById(store, factIdsAnswering(store, projectId, question).slice(0, 1))[0];
}
