import { dirname } from 'node:path';
import { threadIdOf } from '../archive/addresses.js';
import { Injections, type Recalled } from '../archive/injections.js';
import { shortThreadName, threadById, threadNamed } from '../archive/threads.js';
import type { HookEvent } from '../clients/client.js';
import { ourCommand } from '../config/command.js';
import { findHome } from '../config/settings.js';
import { factIdsPromptedIn, firstEvidence } from '../graph/evidence.js';
import { factById, factsById, type Fact } from '../graph/facts.js';
import { SHORTEST_PREFIX } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { clip, oneLine } from '../text/clip.js';
import { shellOrPowerShellCommand, withVariable } from '../text/shell.js';
import { DAY, formatDay } from '../time.js';
import type { Answer } from './hook-answer.js';

/** The characters that quotations share in one line. */
const QUOTED = 100;
const FACTS_NAMED = 3;
/** What a terminal obeys, and what turns the direction of text or hides it. */
// eslint-disable-next-line no-control-regex
const NOT_TEXT = /[\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** One line for the user on what a hook learnt and recalled, each with the command that deletes it. */
export function noticeOf(store: Store, event: HookEvent, answer: Answer): string | undefined {
  const parts = [
    answer.mayHaveLearnt ? describeLearnt(store, newlyLearnt(store, event)) : undefined,
    describeRecalled(store, answer.recalled ?? []),
  ].filter((part) => part !== undefined);
  return parts.length > 0 ? parts.join(' | ').replace(NOT_TEXT, '\ufffd') : undefined;
}

/** The facts that this session's recent prompts were the first to state, whichever process learnt them. Each is given once. */
function newlyLearnt(store: Store, { threadId: name }: HookEvent): Fact[] {
  const thread = threadNamed(store, name);
  if (!thread) return [];
  const facts = factsById(store, factIdsPromptedIn(store, thread.id, Date.now() - DAY)).filter(
    ({ id, invalidAt }) =>
      invalidAt === null && threadIdOf(firstEvidence(store, id)?.episodeId ?? 0) === thread.id,
  );
  if (facts.length === 0) return [];
  const told = new Injections(store, name);
  const itemOf = ({ key }: Fact): string => `notice ${key}`;
  const fresh = facts.filter((fact) => !told.hasText(itemOf(fact)));
  told.add([], fresh.map(itemOf));
  if (fresh.length > 0) told.save();
  return fresh;
}

function describeLearnt(store: Store, facts: readonly Fact[]): string | undefined {
  const named = facts.slice(0, FACTS_NAMED);
  if (named.length === 0) return undefined;
  const listed = named.map(({ kind, text }) => `the ${kind} ${quoted(text, named.length)}`);
  return `Threadlore learnt ${listed.join(', ')}${andMore(facts.length - named.length)}. Undo: ${forgetting(store, named.map(shortId))}`;
}

/** Only the first is named, and the command deletes only that. */
function describeRecalled(
  store: Store,
  [first, ...others]: readonly Recalled[],
): string | undefined {
  if (!first) return undefined;
  const more = andMore(others.length);
  if (first.kind === 'fact') {
    const fact = factById(store, first.id);
    return (
      fact &&
      `Threadlore recalled the ${fact.kind} ${quoted(fact.text)}${more}. Forget it: ${forgetting(store, [shortId(fact)])}`
    );
  }
  const thread = shortThreadName(store, threadById(store, first.threadId)?.name ?? '');
  const what = first.kind === 'task' ? 'the work' : 'a fix for';
  return `Threadlore recalled ${what} ${quoted(first.title)} (${formatDay(first.at)})${more}. Forget that session: ${forgetting(store, ['--thread', thread])}`;
}

function quoted(text: string, sharedBy = 1): string {
  return `"${clip(oneLine(text).replace(/\.$/, ''), Math.floor(QUOTED / Math.sqrt(sharedBy)))}"`;
}

function andMore(count: number): string {
  return count > 0 ? ` and ${count} more` : '';
}

function shortId({ uuid }: Fact): string {
  return uuid.slice(0, SHORTEST_PREFIX);
}

/** A hook is told its home, which the user's shell may not know. */
function forgetting(store: Store, words: readonly string[]): string {
  const command = ourCommand(shellOrPowerShellCommand(['forget', ...words]));
  const home = dirname(store.path);
  return home === findHome() ? command : withVariable('THREADLORE_HOME', home, command);
}
