import {
  taskHeads,
  tasksWithTerm,
  taskTermsFrom,
  termOfHandle,
  type TaskHead,
} from '../graph/tasks.js';
import type { Store } from '../store/store.js';
import { handlesIn, isTrunk, type Handle } from '../text/handles.js';
import { inflectionsOf, type Vocabulary } from '../text/inflection.js';
import { isForeign, subjectOf, termsOfSubject, type TellingWords } from '../text/subject-words.js';
import { isOneToken } from '../text/tokens.js';
import { rarity } from './keywords.js';
import { rarityInEnglish } from './query.js';
import { INFLECTIONS, RELATED, UNASKED } from './weights.js';

const IDENTIFIER = /[a-z][A-Z]|[_\d]|^[A-Z]{2,}$/;

/** Where a prompt was typed. */
export interface Occasion {
  readonly projectIds: readonly number[];
  /** Its own thread, which the model has before it. */
  readonly threadId: number | undefined;
  readonly branch: string | undefined;
}

export interface Related extends Pick<TaskHead, 'id' | 'threadId'> {
  /** How much of the prompt's subject the task dwells on, from 0 to 1. */
  readonly match: number;
  /** The same, as a number of words that no other task has. */
  readonly evidence: number;
  readonly isOnBranch: boolean;
  /** The handles of the prompt that the task has. */
  readonly handles: readonly Handle[];
  readonly score: number;
}

/** Earlier tasks by how they bear on a prompt, the best first. None, if it says too little for any to be offered. */
export function relatedTasks(store: Store, prompt: string, occasion: Occasion): Related[] {
  const { projectIds, threadId, branch } = occasion;
  const subject = subjectOf(prompt);
  const [terms, handlesNamed] = [termsOfPrompt(subject), handlesOfPrompt(prompt)];
  const hasBranch = branch !== undefined && !isTrunk(branch);
  const mostEvidence = terms.reduce((all, { emphasis }) => all + emphasis, 0);
  const least = hasBranch ? UNASKED.evidenceOnBranch : UNASKED.evidence;
  if (mostEvidence < least && handlesNamed.length === 0) return [];
  const tasks = taskHeads(store, projectIds, Date.now(), RELATED.tasks).filter(
    (task) => task.threadId !== threadId,
  );
  if (tasks.length === 0) return [];
  const ages = new Map<number, number>();
  tasks.forEach(({ id }, age) => ages.set(id, age));
  const having = (term: string): Map<number, number> => {
    const counts = tasksWithTerm(store, projectIds, term, RELATED.rows);
    counts.forEach((_, id) => ages.has(id) || counts.delete(id));
    return counts;
  };

  const vocabulary: Vocabulary = (beginning) => taskTermsFrom(store, projectIds, beginning);

  // Rarity is counted by task, so a user's habits weigh nothing, in whatever language.
  const total = Math.max(tasks.length, RELATED.fewestTasks);
  // A word that all of four tasks have is commoner than one that four of twenty have.
  const stretch = Math.sqrt(total / tasks.length);
  const words = terms
    .map(({ term, emphasis, foreign }, at) => {
      const counts = having(term);
      const forms =
        foreign && at < INFLECTIONS.mostWords
          ? inflectionsOf(foreign, subject.languages, vocabulary)
          : [];
      for (const form of forms)
        having(form).forEach((count, id) => counts.set(id, (counts.get(id) ?? 0) + count));
      const matches =
        counts.size >= RELATED.rows ? total / 2 : 1 + Math.max(0, counts.size - 1) * stretch;
      return { counts, weight: (emphasis * rarity(matches, total)) / rarity(1, total) };
    })
    .sort((a, b) => b.weight - a.weight);
  const known = words.filter(({ counts }) => counts.size > 0).slice(0, RELATED.words.scored);
  const lightest = known.length < RELATED.words.scored ? 0 : (known.at(-1)?.weight ?? 0);
  // A word that no task has is a sign of a new subject.
  const unknown = words.filter(({ counts, weight }) => counts.size === 0 && weight >= lightest);
  const whole = sum(known) + RELATED.unknownWord * sum(unknown) + RELATED.damping;

  const onBranch = hasBranch ? having(termOfHandle({ kind: 'branch', name: branch })) : undefined;
  const named = handlesNamed.map((handle) => ({
    handle,
    ids: having(termOfHandle(handle)),
  }));
  const typicalSize = tasks.reduce((all, { size }) => all + size, 0) / tasks.length || 1;
  const { k1, b } = RELATED.bm25;
  // A hook's code runs cold, so this goes over the words' rows, and never over every task for every word.
  const evidences = new Map<number, number>();
  for (const rows of [onBranch, ...named.map((each) => each.ids)])
    rows?.forEach((_, id) => evidences.set(id, 0));
  for (const { counts, weight } of known) {
    counts.forEach((count, id) => {
      const damping = k1 * (1 - b + (b * (tasks[ages.get(id) ?? 0]?.size ?? 0)) / typicalSize);
      evidences.set(id, (evidences.get(id) ?? 0) + (weight * count) / (count + damping));
    });
  }
  const related: Related[] = [];
  tasks.forEach(({ id, threadId, kind }, age) => {
    const evidence = evidences.get(id);
    if (evidence === undefined || kind === 'empty') return;
    const match = evidence / whole;
    const isOnBranch = onBranch?.has(id) ?? false;
    const handles = named.filter((each) => each.ids.has(id)).map(({ handle }) => handle);
    const recency = RELATED.halfRecent / (RELATED.halfRecent + age);
    const score =
      match * (1 + RELATED.recency * recency) +
      RELATED.branch * Number(isOnBranch) +
      RELATED.handle * Number(handles.length > 0);
    related.push({ id, threadId, match, evidence, isOnBranch, handles, score });
  });
  return related.sort((one, other) => other.score - one.score);
}

/** `foreign` is the word as it was typed, if the term is not its stem. */
function termsOfPrompt({
  words,
  languages,
}: TellingWords): { term: string; emphasis: number; foreign?: string }[] {
  const seen = new Map<string, { count: number; rarity: number; foreign?: string }>();
  const isEnglish = languages.length === 0;
  const rarityOf = (word: string): number =>
    isEnglish || IDENTIFIER.test(word)
      ? rarityInEnglish(word)
      : Math.min(rarityInEnglish(word), RELATED.foreignWord[isOneToken(word) ? 'common' : 'other']);
  for (const word of words) {
    for (const term of termsOfSubject(word)) {
      const known = seen.get(term) ?? {
        count: 0,
        rarity: rarityOf(word),
        foreign: isForeign(word, isEnglish) ? word : undefined,
      };
      seen.set(term, { ...known, count: known.count + 1 });
    }
  }
  return [...seen]
    .map(([term, { count, rarity, foreign }]) => ({
      term,
      foreign,
      emphasis: (1 + Math.log(count)) * rarity,
    }))
    .sort((a, b) => b.emphasis - a.emphasis)
    .slice(0, RELATED.words.lookedUp);
}

/** In a line that was typed, a bare number is most often an issue's. In a log it is anything. */
function handlesOfPrompt(prompt: string): Handle[] {
  const bare =
    prompt.length < RELATED.typedCharacters
      ? prompt.match(/(?<![\w.:#/-])\d{3,6}\b(?![.:]\d)/g)
      : [];
  return handlesIn(`${prompt} ${(bare ?? []).map((number) => `#${number}`).join(' ')}`).slice(
    0,
    RELATED.handles,
  );
}

function sum(words: readonly { weight: number }[]): number {
  return words.reduce((all, { weight }) => all + weight, 0);
}
