import { sentences } from '../../text/sentences.js';

// How a candidate is worded as a fact, and how those words are taken apart again.

const OCCASION = / \(From ".*"\)$/;
const REQUEST = /^The user often asks: "(.+)"\.$/;
/** In bytes: about fifty tokens. */
const BRIEF = 230;

/** `occasion` is the commit's subject or the plan's title that says what the sentence is about. */
export function withOccasion(sentence: string, occasion: string): string {
  return `${sentence} (From "${occasion}")`;
}

export function withoutOccasion(text: string): string {
  return text.replace(OCCASION, '');
}

export function asHabit(request: string): string {
  return `The user often asks: "${request}".`;
}

export function requestIn(text: string): string | undefined {
  return REQUEST.exec(text)?.[1];
}

/** A fact in whole sentences that fit on a line of Layer 0, if its first one does. */
export function briefly(text: string): string | undefined {
  const whole = withoutOccasion(text);
  return [whole, ...sentences(whole.slice(0, 2 * BRIEF)).slice(0, 1)].find(
    (each) => Buffer.byteLength(each) <= BRIEF,
  );
}
