import { episodeRange, threadIdOf } from '../archive/addresses.js';
import { episodesById, type Episode } from '../archive/episodes.js';
import { markFixed, occurrencesOf, openFailures, recordFailedRun } from '../graph/failures.js';
import { factAnswering, rivalStances, type Stance } from '../graph/stances.js';
import type { Store } from '../store/store.js';
import { errorIn, invocationOf, isEnvironmental, onlyLooks, taskOf } from './commands.js';
import {
  hasPassed,
  identify,
  isEmpty,
  isSameAttempt,
  outputOf,
  remedyBetween,
  type Remedy,
} from './fixes.js';
import type { Reading } from './readers/reader.js';
import { readUsage } from './usage.js';
import { stancesOfUsage } from './usage-stances.js';

/** A fact that commands have shown, with the episode that shows it. */
export interface Finding {
  readonly reading: Reading;
  readonly episode: Episode;
}

/** Further apart than this, too much has happened to say what the fix was. */
const MOST_STEPS_TO_A_FIX = 25;
const RECURRING_IN_THREADS = 3;
const LONGEST_QUOTED_COMMAND = 80;
/** Below what the user said outright, so that these never crowd that out of Layer 0. */
const RATINGS = { command: 0.58, fix: 0.55, recurring: 0.5 } as const;

/** Notes failures and their fixes, and returns what of that will still be true next month. */
export function learnFromCommand(store: Store, episode: Episode): Finding[] {
  const { command, exitCode } = episode.toolCall ?? {};
  if (command === undefined || exitCode === undefined || onlyLooks(invocationOf(command)))
    return [];
  if (!hasPassed(episode)) return fromFailure(store, episode, command);

  const task = taskOf(invocationOf(command));
  const readings = [...(task ? [working(task)] : []), ...closeFailures(store, episode, command)];
  return readings.map((reading) => ({ reading, episode }));
}

const works = (task: string, answer: 'yes' | 'no'): Stance => ({
  question: `works:${task}`,
  answer,
  purpose: '',
});

function working(task: string): Reading {
  // So that moving off npm ends "npm test works".
  const uses = stancesOfUsage(readUsage(`We use ${task.replace(/^(?:\w+=\S* )+/, '')}`)).filter(
    ({ purpose }) => purpose !== '',
  );
  const purpose = /test|jest|tox|rspec|e2e/.test(task)
    ? 'run tests'
    : /build/.test(task)
      ? 'build'
      : /fmt|format/.test(task)
        ? 'format code'
        : 'check code';
  return {
    kind: 'pattern',
    relation: 'RUNS',
    rating: RATINGS.command,
    text: `\`${task}\` works here to ${purpose}.`,
    stances: [works(task, 'yes'), ...uses],
    isVerbatim: true,
  };
}

function fromFailure(store: Store, episode: Episode, command: string): Finding[] {
  const error = errorIn(outputOf(episode));
  if (error === undefined) return [];
  const failure = { episodeId: episode.id, ...identify(command, error) };
  recordFailedRun(store, failure);

  const invocation = invocationOf(command);
  const task = taskOf(invocation);
  const isGone =
    task !== undefined &&
    /missing script|no rule to make target|unknown (?:task|recipe)/i.test(error);
  if (
    isGone &&
    rivalStances(store, episode.projectId, works(task, 'no'), episode.saidAt).length > 0
  ) {
    return [
      {
        episode,
        reading: {
          kind: 'gotcha',
          rating: RATINGS.fix,
          text: `\`${task}\` no longer works here: ${error}`,
          stances: [works(task, 'no')],
          isVerbatim: true,
        },
      },
    ];
  }

  // A wrong path is a slip of the moment, and a failed assertion is a test doing its job.
  if (/no such file|^Assertion|assert /i.test(error)) return [];
  const first = occurrencesOf(store, failure, episode.projectId, RECURRING_IN_THREADS + 1);
  if (first.length < RECURRING_IN_THREADS) return [];
  const reading = {
    kind: 'gotcha',
    relation: 'FAILS_WITH',
    rating: RATINGS.recurring,
    text: `Recurring failure: \`${invocation.program}\` has failed in three threads or more with "${error}"`,
    stances: [
      { question: `recurs:${failure.signature}:${failure.program}`, answer: 'yes', purpose: '' },
    ],
    isVerbatim: true,
  } as const;
  const known = factAnswering(store, episode.projectId, reading.stances[0].question)?.text;
  const shown =
    known === undefined ? episodesById(store, [...new Set([...first, episode.id])]) : [episode];
  return shown.map((each) => ({
    episode: each,
    reading: { ...reading, text: known ?? reading.text },
  }));
}

function closeFailures(store: Store, passed: Episode, command: string): Reading[] {
  const from = Math.max(episodeRange(threadIdOf(passed.id))[0], passed.id - MOST_STEPS_TO_A_FIX);
  return episodesById(store, openFailures(store, from, passed.id)).flatMap((failed) => {
    const [before = '', error] = [failed.toolCall?.command, errorIn(outputOf(failed))];
    if (
      error === undefined ||
      !isSameAttempt(before, command) ||
      errorIn(outputOf(passed)) === error
    )
      return [];
    const remedy = remedyBetween(store, failed, passed);
    // With nothing done in between, it was chance.
    if (isEmpty(remedy)) return [];
    markFixed(store, failed.id, passed.id);
    const text = lastingFix(error, before, remedy);
    return text
      ? {
          kind: 'gotcha' as const,
          relation: 'FIXED_BY',
          rating: RATINGS.fix,
          text,
          isVerbatim: true,
        }
      : [];
  });
}

/** A fix is a fact only if it has one clear cause that is not an edit: an edit stays made. */
function lastingFix(
  error: string,
  failed: string,
  { variant, setUp, files }: Remedy,
): string | undefined {
  if (files.length > 0 || /no such file/i.test(error)) return undefined;
  const [step, ...others] = setUp;
  if (variant === undefined) {
    const isClear =
      step !== undefined &&
      others.length === 0 &&
      step.length <= LONGEST_QUOTED_COMMAND &&
      isEnvironmental(error);
    return isClear ? `"${error}" went away after \`${step}\`.` : undefined;
  }
  const [before, after] = [invocationOf(failed), invocationOf(variant)];
  const isOtherLauncher =
    before.args === after.args &&
    before.launcher !== after.launcher &&
    after.launcher.length <= LONGEST_QUOTED_COMMAND;
  return isOtherLauncher && step === undefined
    ? `"${error}" went away with \`${after.launcher}\` in place of \`${before.launcher}\`.`
    : undefined;
}
