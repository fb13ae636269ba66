import { inCatalog } from '../graph/catalog.js';
import {
  distinctEntities,
  entityNamed,
  fileNamed,
  isFilePath,
  type EntityName,
} from '../graph/names.js';
import { forAnyScript } from '../text/plain.js';
import { isStopWord } from '../text/stop-words.js';

/** What a noun phrase stands for. */
export interface Thing {
  readonly entity: EntityName;
  /** Written as a name (known, capitalised, an identifier), and not as ordinary words. */
  readonly isNamed: boolean;
  readonly version?: string;
  /** What narrows a name to a part of the thing: "enums" in "TypeScript enums". */
  readonly part: string;
  /** The text after it. */
  readonly rest: string;
}

const WORD = forAnyScript(
  String.raw`\x60[^\x60\n]{1,80}\x60|[\p{L}\p{N}_@.~/\\[][\p{L}\p{N}_@.~/\\[\]+#:-]{0,299}`,
  'g',
);
const IDENTIFIER =
  /^@[\w-]+\/|^[A-Za-z]\w*[a-z](?:[A-Z]|_[A-Za-z])\w*$|^[A-Z][A-Z\d]*_[A-Z\d_]+$|^[a-z][a-z-]+-\d+$/;
const CAPITALISED = forAnyScript(String.raw`^[\p{Lu}][\p{L}\p{N}.+#-]+$`);
const ENDS_A_PHRASE =
  /^(?:instead|rather|anymore|today|yesterday|last|since|everywhere|going|exclusively|always|never|without|via|like|across|whenever|unless|next)$/i;
/** After a name, these say what it is and narrow nothing: "the Postgres database". */
const WHAT_IT_IS =
  /^(?:database|db|server|library|framework|package|tool|runner|cluster|\w+ly|replaces?d?|has|altogether|too)$/i;
const CALENDAR =
  /^(?:(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)days?|January|February|March|April|June|July|August|September|October|November|December)$/;
const LONGEST_NAME_IN_WORDS = 4;
const MOST_NAMES = 20;

interface Word {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

function wordsIn(text: string): Word[] {
  return [...text.matchAll(WORD(text))].map(({ 0: match, index: start }) => {
    // A link's text is no path with a bracket in it, as `[id].tsx` is.
    const opening = Number(/^\[[^\]]*\]?$/.test(match) && match.length > 2);
    const word = match.slice(opening).replace(/(?::\d+){0,2}[.:\]-]{0,4}$/, '') || match;
    return { text: word, start: start + opening, end: start + opening + word.length };
  });
}

/** The words from `at` on that only single spaces divide. */
function runFrom(text: string, words: readonly Word[], at: number): Word[] {
  const run = words.slice(at, at + LONGEST_NAME_IN_WORDS);
  const broken = run.findIndex(
    (word, index) => index > 0 && text.slice(run[index - 1]?.end, word.start) !== ' ',
  );
  return broken < 0 ? run : run.slice(0, broken);
}

const spell = (words: readonly Word[]): string => words.map(({ text }) => text).join(' ');

/** The longest well-known name that a run of words starts with, in words. */
function knownLength(run: readonly Word[], trustOrdinaryWords: boolean): number {
  for (let length = run.length; length > 0; length--) {
    const spelling = spell(run.slice(0, length));
    const entry = inCatalog(spelling);
    if (entry && (trustOrdinaryWords || !entry.ordinary.includes(spelling.toLowerCase())))
      return length;
  }
  return 0;
}

function leading(run: readonly Word[], test: (word: string) => boolean): number {
  const stop = run.findIndex((word) => !test(word.text));
  return stop < 0 ? run.length : stop;
}

const isOrdinary = (word: string): boolean => !isStopWord(word) && !ENDS_A_PHRASE.test(word);
const isProperNoun = (word: string): boolean =>
  CAPITALISED(word).test(word) && !isStopWord(word) && !CALENDAR.test(word);

/** The thing that a text starts with, where a verb has led us to expect one. */
export function leadingThing(phrase: string): Thing | undefined {
  const text = phrase.replace(/^\s*(?:(?:the|an?|our|only|just|plain|using) )*["“']?/i, '');
  const run = runFrom(text, wordsIn(text.slice(0, 400)), 0);
  const first = run[0];
  if (!first || first.start > 0) return undefined;
  const hasArticle = /^\s*(?:the|an?) /i.test(phrase);
  const isOneWordName =
    first.text.startsWith('`') || isFilePath(first.text) || IDENTIFIER.test(first.text);
  const named = knownLength(run, !hasArticle) || (isOneWordName ? 1 : leading(run, isProperNoun));
  const length = named || leading(run, isOrdinary);
  if (length === 0) return undefined;
  const after = text.slice(run[length - 1]?.end).replace(/^["”']/, '');
  const version = named ? /^ v?(\d+(?:\.[\dx]+)*)\b/.exec(after) : null;
  const rest = after.slice(version?.[0].length);
  const following =
    named && /^ [\w`]/.test(rest) ? runFrom(rest, wordsIn(rest.slice(0, 100)), 0) : [];
  const part = spell(
    following.slice(
      0,
      leading(following, (word) => isOrdinary(word) && !WHAT_IT_IS.test(word)),
    ),
  );
  return {
    entity: entityNamed(spell(run.slice(0, length))),
    isNamed: named > 0,
    version: version?.[1],
    part,
    rest,
  };
}

/**
 * The files and well-known names in a sentence. With `loosely`, also whatever is written like a
 * name: right for a fact, where each word was meant, and too much for all that is said.
 */
export function namesIn(sentence: string, loosely: boolean): EntityName[] {
  const words = wordsIn(sentence);
  const found: EntityName[] = [];
  for (let at = 0, word = words[0]; word && found.length < MOST_NAMES; word = words[at]) {
    const run = runFrom(sentence, words, at);
    const bare = word.text.replaceAll('`', '');
    // A capital says nothing at the start of a sentence.
    const isInside = at > 0 && !/[.!?:] *$/.test(sentence.slice(words[at - 1]?.end, word.start));
    const known = knownLength(run, isInside && CAPITALISED(word.text).test(word.text));
    const proper = loosely && isInside ? leading(run, isProperNoun) : 0;
    let length = 1;
    if (isFilePath(bare)) found.push(fileNamed(bare));
    else if (known) found.push(entityNamed(spell(run.slice(0, (length = known)))));
    else if (
      bare !== word.text
        ? inCatalog(bare) || (loosely && /^[\w@.-][\w@./ -]{2,40}$/.test(bare))
        : loosely && IDENTIFIER.test(bare)
    )
      found.push(entityNamed(bare));
    else if (proper && word.text !== 'REDACTED')
      found.push(entityNamed(spell(run.slice(0, (length = proper)))));
    else if (
      /^[\w-]{3,}$/.test(bare) &&
      !isStopWord(bare) &&
      /^(?:service|microservice)$/.test(run[1]?.text ?? '') &&
      /^(?:the|our)$/i.test(words[at - 1]?.text ?? '')
    ) {
      found.push(entityNamed(`${bare} service`, 'Service'));
    }
    at += length;
  }
  return distinctEntities(found);
}
