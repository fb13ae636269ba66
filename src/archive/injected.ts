import type { EventType } from '../api/vocabulary.js';
import { digest } from '../store/ids.js';
import { passageIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { contentTerms } from '../text/stop-words.js';
import { episodesById } from './episodes.js';
import { firstPromptIds } from './prompts.js';
import type { Thread } from './threads.js';

// The very words that a session was given, for a person to check. Nothing is recalled from here.

export interface Injected {
  readonly at: number;
  readonly event: EventType;
  readonly text: string;
}

/** Layer 0, as the server gave it. A server is not told which session it serves. */
export interface Served extends Omit<Injected, 'event'> {
  readonly client: string;
}

const FORGOTTEN_LINE = '- [forgotten]';
/** Our own words, which no memory is in. */
const FRAME_LINE = /^(?:<\/?threadlore>|Notes (?:recalled|from other) .*|[A-Z][a-z ]+:)$/;
/** Of a line's words, for it to count as a copy. Labels and dates make up the rest. */
const COPIED_SHARE = 0.5;
const RETOLD_SHARE = 0.7;
/** A client titles a session by how it starts. */
const PROMPTS_COMPARED = 5;
const MENTIONS_US =
  /threadlore\W{1,3}(?:\w+ )?(?:notes?|memory|recall|index|context|hook)|notes (?:recalled )?from (?:earlier|other) sessions/i;

export function sessionKey(threadName: string): string {
  return digest('session', threadName);
}

export function logInjected(store: Store, session: string, event: string, text: string): void {
  store.run('INSERT INTO injected (session, at, event, text) VALUES (?, ?, ?, ?)', [
    session,
    Date.now(),
    event,
    text,
  ]);
}

/** It is filed under its project, with the client in place of the event. */
export function logServed(store: Store, project: string, client: string, text: string): void {
  logInjected(store, digest('server', project), client, text);
}

/** The latest first, up to a time. */
export function servedIn(store: Store, project: string, until: number, limit: number): Served[] {
  return store.all(
    'SELECT at, event AS client, text FROM injected WHERE session = ? AND at <= ? ORDER BY at DESC, id DESC LIMIT ?',
    [digest('server', project), until, limit],
  );
}

export function injectedInto(
  store: Store,
  threadName: string,
  [from, to]: readonly [number, number],
  limit: number,
): Injected[] {
  return store.all(
    'SELECT at, event, text FROM injected WHERE session = ? AND at >= ? AND at < ? ORDER BY at, id LIMIT ?',
    [sessionKey(threadName), from, to, limit],
  );
}

/** A summary of a session without its lines that retell our own notes, so that memory does not feed on itself. */
export function withoutInjected(store: Store, threadName: string, summary: string): string {
  const told = store
    .column<string>('SELECT text FROM injected WHERE session = ?', sessionKey(threadName))
    .flatMap((text) => text.split('\n'))
    .filter((line) => line.startsWith('- '))
    .map((line) => [...new Set(contentTerms(line))]);
  const retells = (line: string): boolean => {
    if (MENTIONS_US.test(line)) return true;
    const own = new Set(told.length > 0 ? contentTerms(line) : []);
    return told.some((terms) => {
      const shared = terms.filter((term) => own.has(term)).length;
      return shared > 1 && shared >= Math.min(terms.length, own.size) * RETOLD_SHARE;
    });
  };
  return summary
    .split('\n')
    .filter((line) => !retells(line))
    .join('\n');
}

/** Whether a title retells our notes. One on the subject that the user raised may well resemble them. */
export function isTitleInjected(store: Store, thread: Thread, title: string): boolean {
  if (withoutInjected(store, thread.name, title) !== '') return false;
  const prompts = episodesById(store, firstPromptIds(store, thread.id, PROMPTS_COMPARED));
  const raised = new Set(prompts.flatMap(({ content }) => contentTerms(content)));
  const terms = contentTerms(title);
  return terms.filter((term) => raised.has(term)).length < terms.length * COPIED_SHARE;
}

export function pruneInjected(store: Store, before: number): void {
  store.run('DELETE FROM injected WHERE at < ?', before);
}

export function dropInjectedInto(store: Store, threadName: string): void {
  store.run('DELETE FROM injected WHERE session = ?', sessionKey(threadName));
}

/** Collects what is being forgotten, and then takes the copies of it out of the log. */
export class Copies {
  private readonly terms = new Set<string>();
  private readonly isNeeded: boolean;

  constructor(private readonly store: Store) {
    this.isNeeded = Boolean(store.value('SELECT 1 FROM injected LIMIT 1'));
  }

  of(text: string): void {
    if (this.isNeeded) for (const term of contentTerms(text)) this.terms.add(term);
  }

  /** A line goes if it is mostly the forgotten words, or has one that the archive no longer holds. */
  remove(): void {
    const { store, terms } = this;
    if (terms.size === 0) return;
    const isCopy = (line: string): boolean => {
      const own = contentTerms(line.replace(/ \([^()]*\)$/, ''));
      const shared = [...new Set(own)].filter((term) => terms.has(term));
      if (shared.length === 0) return false;
      const isMostly = line.startsWith('- ') && shared.length >= new Set(own).size * COPIED_SHARE;
      return isMostly || passageIndex.known(store, shared).length < shared.length;
    };
    const verdicts = new Map<string, string>();
    const cleaned = (line: string): string => {
      if (!verdicts.has(line))
        verdicts.set(line, !FRAME_LINE.test(line) && isCopy(line) ? FORGOTTEN_LINE : line);
      return verdicts.get(line) ?? line;
    };
    for (const { id, text } of store.all<{ id: number; text: string }>(
      'SELECT id, text FROM injected',
    )) {
      const kept = text.split('\n').map(cleaned).join('\n');
      if (kept !== text) store.run('UPDATE injected SET text = ? WHERE id = ?', kept, id);
    }
  }
}
