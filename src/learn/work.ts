import { episodeRange, threadIdOf } from '../archive/addresses.js';
import { episodesById, type Episode } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import {
  fixesOf,
  markFixed,
  occurrencesOf,
  openFailures,
  recordFailedRun,
  type Failure,
} from '../graph/failures.js';
import { deleteObservations, observationsWithUuid } from '../graph/observations.js';
import { savePattern } from '../graph/patterns.js';
import { factAnswering, rivalStances, type Stance } from '../graph/stances.js';
import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { errorIn, invocationOf, isEnvironmental, onlyLooks, taskOf } from './commands.js';
import type { Finding } from './findings.js';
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

/** The relations of facts that come from commands, and not from anyone's words. */
export const WORK = { command: 'RUNS', fix: 'FIXED_BY', recurring: 'FAILS_WITH' } as const;

export function isFromWork({ relation }: { relation: string }): boolean {
  return Object.values<string>(WORK).includes(relation);
}

/** Below what the user said outright, so that these never crowd that out of Layer 0. */
const RATINGS = { command: 0.58, fix: 0.55, recurring: 0.5 } as const;
/** Further apart than this, too much has happened to say what the fix was. */
const MOST_STEPS_TO_A_FIX = 25;
const RECURRING_IN_THREADS = 3;
const FIXES_TRIED = 5;
const LONGEST_QUOTED_COMMAND = 80;

/** The language's only way to build or test, or a run with settings for one occasion. */
const NOTHING_TO_KNOW =
  /^(?:cargo|go|dotnet|swift|mix) |^(?:GOOS|GOARCH|\w*(?:LIMIT|TIMEOUT|DEBUG|LOG\w*))=/;

/** Notes failures and their fixes, and returns what of that will still be true next month. */
export function learnFromCommand(store: Store, episode: Episode): Finding[] {
  const { command, exitCode } = episode.toolCall ?? {};
  if (command === undefined || exitCode === undefined || onlyLooks(invocationOf(command)))
    return [];
  if (!hasPassed(episode)) return fromFailure(store, episode, command);
  const task = taskOf(invocationOf(command));
  return [
    ...(task && !NOTHING_TO_KNOW.test(task) ? [{ episode, reading: working(task) }] : []),
    ...closeFailures(store, episode, command),
  ];
}

const answering = (question: string, answer = 'yes'): Stance => ({ question, answer, purpose: '' });

function reading(sort: keyof typeof WORK, text: string, stances: readonly Stance[]): Reading {
  return {
    kind: sort === 'command' ? 'pattern' : 'gotcha',
    relation: WORK[sort],
    rating: RATINGS[sort],
    text,
    stances,
    isVerbatim: true,
  };
}

function working(task: string): Reading {
  // So that moving off npm ends "npm test works".
  const uses = stancesOfUsage(readUsage(`We use ${task.replace(/^(?:\w+=\S* )+/, '')}`)).filter(
    ({ purpose }) => purpose !== '',
  );
  const purpose = /test|jest|tox|rspec|e2e/.test(task)
    ? 'run tests'
    : /build/.test(task)
      ? 'build'
      : /(?:fmt|format)(?!.*check)/.test(task)
        ? 'format code'
        : 'check code';
  return reading('command', `\`${task}\` works here to ${purpose}.`, [
    answering(`works:${task}`),
    ...uses,
  ]);
}

function fromFailure(store: Store, episode: Episode, command: string): Finding[] {
  const error = errorIn(outputOf(episode));
  if (error === undefined) return [];
  const failure = { episodeId: episode.id, ...identify(command, error) };
  recordFailedRun(store, failure);

  const invocation = invocationOf(command);
  const task = taskOf(invocation);
  const gone = answering(`works:${task}`, 'no');
  const isGone =
    task !== undefined &&
    /missing script|no rule to make target|unknown (?:task|recipe)/i.test(error);
  if (isGone && rivalStances(store, episode.projectId, gone, episode.saidAt).length > 0) {
    return [
      { episode, reading: reading('fix', `\`${task}\` no longer works here: ${error}`, [gone]) },
    ];
  }
  // A wrong path or name is a slip of the moment, a failed assertion is a test doing its job, and in a chain
  // there is no telling which program failed.
  const isTelling =
    episode.toolCall?.exitCode !== 0 &&
    !/no such file|^(?:Assertion|NameError|ReferenceError)|assert /i.test(error) &&
    !invocation.args.includes(' && ');
  return isTelling
    ? recurring(
        store,
        episode,
        failure,
        `\`${invocation.program}\` has failed in three threads or more with "${error}".`,
      )
    : [];
}

function recurring(store: Store, episode: Episode, failure: Failure, said: string): Finding[] {
  const stance = answering(`recurs:${failure.signature}:${failure.program}`);
  const known = factAnswering(store, episode.projectId, stance.question);
  const pattern = `${invocationOf(episode.toolCall?.command ?? '').program} keeps failing`;
  if (known?.text.includes(' It went away '))
    return [{ episode, reading: { ...reading('recurring', known.text, [stance]), pattern } }];
  const first = occurrencesOf(store, failure, episode.projectId, RECURRING_IN_THREADS);
  if (first.length < RECURRING_IN_THREADS) return [];

  const [fix] = fixesOf(store, failure, [episode.projectId], FIXES_TRIED).flatMap(
    ({ failedId, passedId }) => {
      const [failed, passed] = episodesById(store, [failedId, passedId]);
      const cure = failed && passed && cureOf(failed, remedyBetween(store, failed, passed));
      return cure ? { cure, passedId } : [];
    },
  );
  const project = projectById(store, episode.projectId)?.uuid ?? '';
  const uncured = stableUuid('pattern', project, stance.question);
  const episodeIds = [...first, episode.id];
  if (!fix) {
    // An error with no cure tells the next session nothing, and so is no fact.
    savePattern(store, episode.projectId, {
      uuid: uncured,
      name: pattern,
      category: 'recurring',
      priority: 1,
      saidAt: episode.saidAt,
      episodeIds,
      summary: `Recurring failure: ${said}`,
    });
    return [];
  }
  deleteObservations(store, observationsWithUuid(store, uncured));
  const found = reading('recurring', `Recurring failure: ${said} It went away ${fix.cure}.`, [
    stance,
  ]);
  return episodesById(store, [...episodeIds, fix.passedId]).map((each) => ({
    episode: each,
    reading: { ...found, pattern },
  }));
}

function closeFailures(store: Store, passed: Episode, command: string): Finding[] {
  const from = Math.max(episodeRange(threadIdOf(passed.id))[0], passed.id - MOST_STEPS_TO_A_FIX);
  return episodesById(store, openFailures(store, from, passed.id)).flatMap((failed) => {
    const error = errorIn(outputOf(failed));
    if (
      error === undefined ||
      !isSameAttempt(failed.toolCall?.command ?? '', command) ||
      errorIn(outputOf(passed)) === error
    )
      return [];
    const remedy = remedyBetween(store, failed, passed);
    // With nothing done in between, it was chance.
    if (isEmpty(remedy)) return [];
    markFixed(store, failed.id, passed.id);

    const cure = cureOf(failed, remedy);
    if (cure === undefined) return [];
    // One cure is one fact, however many errors it cures.
    const stance = answering(`cure:${cure}`);
    const text =
      factAnswering(store, passed.projectId, stance.question)?.text ??
      `"${error}" went away ${cure}.`;
    return [failed, passed].map((episode) => ({
      episode,
      reading: reading('fix', text, [stance]),
    }));
  });
}

/** A fix is worth a fact only if it has one clear cause that is not an edit: an edit stays made. */
function cureOf(failed: Episode, { variant, setUp, files }: Remedy): string | undefined {
  const error = errorIn(outputOf(failed)) ?? '';
  if (files.length > 0 || /no such file/i.test(error)) return undefined;
  const [step, ...others] = setUp;
  if (variant === undefined) {
    return step !== undefined &&
      others.length === 0 &&
      step.length <= LONGEST_QUOTED_COMMAND &&
      isEnvironmental(error)
      ? `after \`${step}\``
      : undefined;
  }
  const [before, after] = [invocationOf(failed.toolCall?.command ?? ''), invocationOf(variant)];
  if (
    step !== undefined ||
    before.args !== after.args ||
    before.launcher === after.launcher ||
    after.launcher.length > LONGEST_QUOTED_COMMAND
  )
    return undefined;
  // What both runs had in front of the program was not the cure.
  const added = after.launcher
    .split(' ')
    .filter((word) => !before.launcher.split(' ').includes(word) || word.endsWith(after.program));
  return `with \`${added.join(' ')}\` in place of \`${before.program}\``;
}
